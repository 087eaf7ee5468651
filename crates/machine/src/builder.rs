//! Collects the instructions of a program, and makes a [`Machine`] of them.
//!
//! Each method adds an instruction to the *current* list, and returns the operand that will hold
//! its result. An instruction that repeats an earlier one is not added again.

use std::ops::RangeInclusive;

use fracpipe_stats::numeric::lanes::LANES;
use rustc_hash::FxHashMap;

use crate::instruction::{Instruction, Instructions, Operation};
use crate::itemwise::Formula;
use crate::memory::{Location, place};
use crate::simplify::simplify;
use crate::{Itemwise, Kernel, LaneSet, List, Machine, Operand};

/// The lanes together should use about this many numbers, which fit in the fastest cache.
const CACHED_NUMBERS: usize = 1 << 12;
/// With a recursion they may use this many, since each of its steps then serves many runs.
const NUMBERS_WITH_RECURSION: usize = 1 << 19;

/// Identifies a computation whose result depends on its inputs alone.
#[derive(PartialEq, Eq, Hash)]
enum Computation {
    Itemwise(Itemwise),
    RoundingError,
    Sum,
    /// A kernel, by a hash that its maker gives.
    Kernel(u64),
}

/// The operands of a computation, of which there are at most three.
type Inputs = [Option<Operand>; 3];

/// A program under construction.
pub struct Builder {
    lists: Vec<Instructions>,
    /// The list to which instructions are added.
    pub current: List,
    registers: Vec<Location>,
    constants: Vec<f64>,
    /// The constant that holds each single number, by its bits.
    numbers: FxHashMap<u64, Operand>,
    /// The result of each computation on its inputs, and the list that computes it.
    computed: FxHashMap<(Computation, Inputs), (Operand, List)>,
    /// For each register, whether the instruction that writes it can be left out if none reads it.
    is_optional: Vec<bool>,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            lists: vec![Instructions::default()],
            current: List::default(),
            registers: Vec::new(),
            constants: Vec::new(),
            numbers: FxHashMap::default(),
            computed: FxHashMap::default(),
            is_optional: Vec::new(),
        }
    }
}

impl Builder {
    /// The size of the instructions and constants so far, measured in numbers.
    pub fn size(&self) -> usize {
        self.constants.len() + size_of::<Instruction>() / size_of::<f64>() * self.registers.len()
    }

    /// Starts an empty list, which may use the results that `parent` has so far.
    pub fn new_list(&mut self, parent: List) -> List {
        self.lists.push(Instructions { parent, ..Instructions::default() });
        List(self.lists.len() - 1)
    }

    /// True if the list has no instruction.
    pub fn is_empty(&self, list: List) -> bool {
        self.lists[list.0].instructions.is_empty()
    }

    fn register(&mut self, location: Location, length: usize) -> Operand {
        self.registers.push(location);
        self.is_optional.push(false);
        let (register, stride) = (self.registers.len() as u32 - 1, location.stride as u32);
        Operand { register, offset: 0, length: length as u32, stride }
    }

    /// An array that is the same in every run.
    pub fn constant(&mut self, numbers: &[f64]) -> Operand {
        let bits = if let [single] = numbers { Some(single.to_bits()) } else { None };
        if let Some(known) = bits.and_then(|bits| self.numbers.get(&bits)) {
            return *known;
        }
        let start = self.constants.len().next_multiple_of(numbers.len().clamp(1, LANES));
        self.constants.resize(start, 0.0);
        self.constants.extend_from_slice(numbers);
        let constant = self.register(Location { start, stride: 0 }, numbers.len());
        self.numbers.extend(bits.map(|bits| (bits, constant)));
        constant
    }

    /// A number that [`Self::recursion`] sets before each of its steps.
    pub fn variable(&mut self) -> Operand {
        self.register(Location::unplaced(1), 1)
    }

    fn push(&mut self, operation: Operation, inputs: &[Operand], length: usize) -> Operand {
        let result = self.register(Location::unplaced(length), length);
        let instruction = Instruction { operation, inputs: inputs.into(), result };
        self.lists[self.current.0].instructions.push(instruction);
        result
    }

    /// The result of an earlier computation of the same, if every run has it at this point, and
    /// otherwise what `add` returns.
    fn reuse_or(
        &mut self,
        computation: Computation,
        inputs: &[Operand],
        add: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let key = (computation, [0, 1, 2].map(|index| inputs.get(index).copied()));
        let parent = |list: &List| (list.0 > 0).then(|| self.lists[list.0].parent);
        if let Some(&(result, list)) = self.computed.get(&key)
            && std::iter::successors(Some(self.current), parent).any(|known| known == list)
        {
            return result;
        }
        let result = add(self);
        self.computed.insert(key, (result, self.current));
        result
    }

    /// Applies a function item by item. The inputs have one length, or are single numbers.
    pub fn itemwise(&mut self, function: Itemwise, inputs: &[Operand]) -> Operand {
        if function == Itemwise::Power && self.numbers.get(&2_f64.to_bits()) == Some(&inputs[1]) {
            return self.itemwise(Itemwise::Multiply, &[inputs[0]; 2]);
        }
        let length = inputs.iter().map(|input| input.length()).max().unwrap_or(1);
        let operation = Operation::Itemwise(Formula { first: function, second: None });
        self.reuse_or(Computation::Itemwise(function), inputs, |builder| {
            builder.push(operation, inputs, length)
        })
    }

    /// The second of the `inputs` where the first is true, and otherwise the third. The first must
    /// be true or false.
    pub fn choose(&mut self, inputs: [Operand; 3]) -> Operand {
        let operation = Operation::Itemwise(Formula { first: Itemwise::Choose, second: None });
        self.push_optional(operation, &inputs, inputs[1].length())
    }

    /// Estimates the rounding error of the `result` that a function gave for two operands. `errors`
    /// has that of each, or a negative number if it is exact.
    pub fn rounding_error(
        &mut self,
        function: Itemwise,
        [a, b]: [Operand; 2],
        errors: [Operand; 2],
        result: Operand,
    ) -> Operand {
        let inputs = [a, b, errors[0], errors[1], result];
        self.reuse_or(Computation::RoundingError, &inputs[2..], |builder| {
            builder.push_optional(Operation::RoundingError(function), &inputs, 1)
        })
    }

    /// Adds an instruction that cannot make a run exit, and is left out if nothing reads its
    /// result.
    fn push_optional(
        &mut self,
        operation: Operation,
        inputs: &[Operand],
        length: usize,
    ) -> Operand {
        let result = self.push(operation, inputs, length);
        self.is_optional[result.register as usize] = true;
        result
    }

    /// The sum of the `terms`.
    pub fn sum(&mut self, terms: Operand) -> Operand {
        self.reuse_or(Computation::Sum, &[terms], |builder| {
            builder.push(Operation::Sum, &[terms], 1)
        })
    }

    /// The `parts`, one after another.
    pub fn join(&mut self, parts: &[Operand]) -> Operand {
        self.push(Operation::Join, parts, parts.iter().map(|part| part.length()).sum())
    }

    /// The item at a `position`, counted from 1. A run exits if there is no such item.
    pub fn pick(&mut self, items: Operand, position: Operand) -> Operand {
        self.push(Operation::Pick, &[items, position], 1)
    }

    /// Runs a kernel whose result has this `length`. Kernels with one `identity` must compute the
    /// same. `stream` is the key from which the host derives the seed of any draws.
    pub fn kernel(
        &mut self,
        (kernel, identity): (Kernel, u64),
        inputs: &[Operand],
        stream: Option<u64>,
        length: usize,
    ) -> Operand {
        let add =
            |builder: &mut Self| builder.push(Operation::Kernel(kernel, stream), inputs, length);
        match stream {
            Some(_) => add(self),
            None => self.reuse_or(Computation::Kernel(identity), inputs, add),
        }
    }

    /// Makes a run exit if any of these `numbers` is outside the range.
    pub fn require_within(&mut self, numbers: Operand, range: RangeInclusive<f64>) {
        if range != (f64::MIN..=f64::MAX) {
            let check: Kernel = Box::new(move |[numbers, _], _, result| {
                let is_within = numbers.iter().all(|number| range.contains(number));
                result[0] = if is_within { 0.0 } else { f64::NAN };
            });
            self.push(Operation::Kernel(check, None), &[numbers], 1);
        }
    }

    /// Has the host perform its action with this number, which writes `length` numbers.
    pub fn host(&mut self, action: usize, inputs: &[Operand], length: usize) -> Operand {
        self.push(Operation::Host(action), inputs, length)
    }

    /// Runs the first of the `arms` where the `condition` is true, and the second where it is
    /// false.
    pub fn branch(&mut self, condition: Operand, arms: [List; 2]) {
        self.push(Operation::Branch(arms), &[condition], 0);
    }

    /// Runs a finished `list`, unless it has run since its parent started.
    pub fn once(&mut self, list: List) {
        if !std::mem::replace(&mut self.lists[list.0].is_run_once, true) {
            let parent = self.lists[list.0].parent;
            self.lists[parent.0].run_once.push(list);
        }
        self.push(Operation::Once(list), &[], 0);
    }

    /// Runs `body` for each of the `items`, and collects its results. The body computes `next` from
    /// the two `variables`: the previous result, which at first is `start`, and the item.
    pub fn recursion(
        &mut self,
        [items, start]: [Operand; 2],
        [previous, item]: [Operand; 2],
        body: List,
        next: Operand,
    ) -> Operand {
        self.push(Operation::Recursion(body), &[items, start, previous, item, next], items.length())
    }

    /// Makes the machine, with at most `most_lanes` lanes. `host_numbers` is about how many numbers
    /// the host keeps for each lane. Gives `None` if one lane would take more than `most_numbers`.
    pub fn finish(
        self,
        most_lanes: usize,
        host_numbers: usize,
        most_numbers: usize,
    ) -> Option<Machine> {
        let Self { mut lists, mut registers, constants, is_optional, .. } = self;
        simplify(&mut lists, &is_optional);
        let lane_size = place(&lists, &mut registers);
        let mut instructions = lists.iter().flat_map(|list| &list.instructions);
        let has_recursion =
            instructions.any(|item| matches!(item.operation, Operation::Recursion(_)));
        let room = if has_recursion { NUMBERS_WITH_RECURSION } else { CACHED_NUMBERS };
        let lanes = (room / (lane_size + host_numbers).max(1))
            .min(most_lanes)
            .clamp(1, LaneSet::BITS as usize);
        (lane_size <= most_numbers)
            .then(|| Machine::new(lists, &registers, &constants, lane_size, lanes))
    }
}
