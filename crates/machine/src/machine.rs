//! Runs lists of instructions, for several runs at once.
//!
//! Each instruction is done in every *active* lane before the next one starts. A lane is inactive
//! in the arm of a branch that it does not take, and for good once its run has *exited*, which it
//! does as soon as a number is not finite or the host reports a failure. Lanes never exchange
//! numbers, so a run gives the same bits whatever runs beside it.

use fracpipe_stats::numeric::lanes::*;
use fracpipe_stats::numeric::{dot, sum};

use crate::instruction::{Instruction, Instructions, Operation};
use crate::itemwise::Formula;
use crate::memory::Location;
use crate::{List, Operand, are_finite};

const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// A set of lanes, with bit i for lane i.
pub type LaneSet = u32;

/// What a machine asks of the program that runs it.
pub trait Host {
    /// Performs the action with this number for one lane, and returns false if the run must exit.
    fn act(&mut self, action: usize, lane: usize, inputs: Inputs, result: &mut [f64]) -> bool;
    /// The seed of a lane's draws from the stream that has this key.
    fn seed(&self, stream: u64, lane: usize) -> u64;
}

/// The inputs of an instruction in one lane, in order.
pub struct Inputs<'a> {
    operands: std::slice::Iter<'a, Operand>,
    lane: usize,
    memory: Around<'a>,
}

impl<'a> Iterator for Inputs<'a> {
    type Item = &'a [f64];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [f64]> {
        let operand = *self.operands.next()?;
        Some(self.memory.read(operand.start(self.lane), operand.length()))
    }
}

/// The memory on either side of the result that is being written.
#[derive(Clone, Copy)]
struct Around<'a> {
    before: &'a [f64],
    after: &'a [f64],
    /// The index in memory at which `after` starts.
    after_start: usize,
}

impl<'a> Around<'a> {
    #[inline(always)]
    fn split(memory: &'a mut [f64], start: usize, length: usize) -> (Self, &'a mut [f64]) {
        let (before, rest) = memory.split_at_mut(start);
        let (written, after) = rest.split_at_mut(length);
        (Self { before, after, after_start: start + length }, written)
    }

    #[inline(always)]
    fn read(self, start: usize, length: usize) -> &'a [f64] {
        match start.checked_sub(self.after_start) {
            Some(start) => &self.after[start..][..length],
            None => &self.before[start..][..length],
        }
    }
}

/// A program, and the memory that it works in.
pub struct Machine {
    lists: Vec<Instructions>,
    memory: Vec<f64>,
    /// For each list that runs once, the lanes in which it has run.
    finished: Vec<LaneSet>,
    lanes: usize,
}

impl Machine {
    /// Lays out the memory. The `registers` have their places for a single lane, of `lane_size`
    /// numbers, or else among the `constants`.
    pub(crate) fn new(
        mut lists: Vec<Instructions>,
        registers: &[Location],
        constants: &[f64],
        lane_size: usize,
        lanes: usize,
    ) -> Self {
        let constants_size = constants.len().next_multiple_of(LANES);
        let mut memory = vec![0.0; LANES + constants_size + lanes * lane_size];
        // Vectors are loaded and stored faster if they start at a multiple of their size.
        let first = memory.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES);
        memory[first..first + constants.len()].copy_from_slice(constants);
        for Instruction { inputs, result, .. } in
            lists.iter_mut().flat_map(|list| &mut list.instructions)
        {
            for operand in inputs.iter_mut().chain([result]) {
                let Location { start, stride } = registers[operand.register as usize];
                operand.offset += (first
                    + if stride == 0 { start } else { constants_size + lanes * start })
                    as u32;
            }
        }
        Self { finished: vec![0; lists.len()], lists, memory, lanes }
    }

    /// Has the lists that run once for each start of `parent` run again. Their results last from
    /// one run to the next if no instruction starts `parent`.
    pub fn restart(&mut self, parent: List) {
        self.lists[parent.0].run_once.iter().for_each(|child| self.finished[child.0] = 0);
    }

    /// The most runs that [`Self::run`] can do at once.
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// The size of the machine's memory, in numbers.
    pub fn size(&self) -> usize {
        self.memory.len()
    }

    /// Runs the program in the first `count` lanes, and returns those that reached its end.
    pub fn run(&mut self, count: usize, host: &mut dyn Host) -> LaneSet {
        assert!((1..=self.lanes).contains(&count), "the machine has a lane for each run");
        let Self { lists, memory, finished, .. } = self;
        let mut execution =
            Execution { lists, memory, finished, host, count, keeps_inactive: false };
        execution.list(List::default(), LaneSet::MAX >> (LaneSet::BITS as usize - count))
    }
}

/// The lanes of a set, in rising order.
#[inline(always)]
fn each(mut lanes: LaneSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// The lanes of a set for which `test` is true.
#[inline(always)]
fn those(lanes: LaneSet, mut test: impl FnMut(usize) -> bool) -> LaneSet {
    each(lanes).fold(0, |passed, lane| passed | LaneSet::from(test(lane)) << lane)
}

/// One call of [`Machine::run`]. Its methods take the active lanes, and return those that remain.
struct Execution<'a> {
    lists: &'a [Instructions],
    memory: &'a mut [f64],
    finished: &'a mut [LaneSet],
    host: &'a mut dyn Host,
    /// The number of lanes in use.
    count: usize,
    /// True if inactive lanes hold earlier results of the current list, which must stay.
    keeps_inactive: bool,
}

impl Execution<'_> {
    fn list(&mut self, list: List, mut active: LaneSet) -> LaneSet {
        let Instructions { instructions, run_once, .. } = &self.lists[list.0];
        run_once.iter().for_each(|child| self.finished[child.0] &= !active);
        for instruction @ Instruction { operation, inputs, result } in instructions {
            if active == 0 {
                break;
            }
            active = match *operation {
                Operation::Itemwise(function) => {
                    let last = inputs.len() - 1;
                    let inputs = [inputs[0], inputs[last.min(1)], inputs[last]];
                    match result.length {
                        1 => self.on_numbers(function, inputs, *result, active),
                        _ => self.on_arrays(function, inputs, *result, active),
                    }
                }
                Operation::Pick => self.pick([inputs[0], inputs[1]], *result, active),
                Operation::Branch([then, otherwise]) => {
                    let holds = self.where_true(inputs[0], active);
                    self.list(then, holds) | self.list(otherwise, active & !holds)
                }
                Operation::Once(list) => self.once(list, active),
                Operation::Recursion(body) => self.recursion(body, inputs, *result, active),
                _ => self.lane_by_lane(instruction, active),
            };
        }
        active
    }

    /// True if an instruction on single numbers had better be done in all lanes, with no test of
    /// each.
    #[inline(always)]
    fn is_dense(&self, active: LaneSet) -> bool {
        self.count >= LANES
            && !self.keeps_inactive
            && 4 * active.count_ones() as usize >= self.count
    }

    /// Applies a function to single numbers, in one vector loop over the lanes if it can.
    #[inline(always)]
    fn on_numbers(
        &mut self,
        function: Formula,
        [a, b, c]: [Operand; 3],
        result: Operand,
        active: LaneSet,
    ) -> LaneSet {
        if a.stride.max(b.stride).max(c.stride) > 1 || !self.is_dense(active) {
            let memory = &mut *self.memory;
            return those(active, |lane| {
                let value = function.at([
                    memory[a.start(lane)],
                    memory[b.start(lane)],
                    memory[c.start(lane)],
                ]);
                memory[result.start(lane)] = value;
                value.is_finite()
            });
        }
        let (memory, results) = Around::split(self.memory, result.start(0), self.count);
        let lanes = |input: Operand| {
            memory.read(input.start(0), if input.stride == 0 { 1 } else { self.count })
        };
        match function.over([lanes(a), lanes(b), lanes(c)], results) {
            true => active,
            false => those(active, |lane| results[lane].is_finite()),
        }
    }

    #[inline(always)]
    fn on_arrays(
        &mut self,
        function: Formula,
        [a, b, c]: [Operand; 3],
        result: Operand,
        active: LaneSet,
    ) -> LaneSet {
        those(active, |lane| {
            let (memory, results) = Around::split(self.memory, result.start(lane), result.length());
            let read = |input: Operand| memory.read(input.start(lane), input.length());
            function.over([read(a), read(b), read(c)], results)
        })
    }

    /// The active lanes in which a condition holds.
    fn where_true(&self, condition: Operand, active: LaneSet) -> LaneSet {
        let flags = &self.memory[condition.start(0)..];
        if condition.stride != 1 || !self.count.is_multiple_of(LANES) {
            return those(active, |lane| self.memory[condition.start(lane)] != 0.0);
        }
        let false_lanes = vectorised!(|simd| {
            let mut lanes = 0;
            for eight in flags[..self.count].as_chunks().0.iter().rev() {
                lanes = lanes << LANES | load(simd, eight).simd_eq(0.0).to_bitmask();
            }
            lanes
        });
        active & !(false_lanes as LaneSet)
    }

    #[inline(never)]
    fn pick(
        &mut self,
        [items, position]: [Operand; 2],
        result: Operand,
        active: LaneSet,
    ) -> LaneSet {
        let (memory, mut missing) = (&mut *self.memory, 0);
        for lane in each(active) {
            let position = memory[position.start(lane)];
            // Adding 2⁵² leaves the nearest whole number in the lowest bits of the sum.
            let shifted = position + TWO_TO_52;
            let index = shifted.to_bits().wrapping_sub(TWO_TO_52.to_bits() + 1);
            match index < items.length.into() && shifted - TWO_TO_52 == position {
                true => memory[result.start(lane)] = memory[items.start(lane) + index as usize],
                false => missing |= 1 << lane,
            }
        }
        active & !missing
    }

    fn once(&mut self, list: List, active: LaneSet) -> LaneSet {
        let finished = self.finished[list.0];
        if active & !finished == 0 {
            return active;
        }
        let outer = self.keeps_inactive;
        self.keeps_inactive |= finished != 0;
        let remaining = self.list(list, active & !finished);
        self.keeps_inactive = outer;
        self.finished[list.0] |= remaining;
        active & finished | remaining
    }

    /// Copies one number in each active lane, and perhaps in others.
    #[inline(always)]
    fn copy(&mut self, from: Operand, to: Operand, active: LaneSet) {
        let (is_dense, memory) = (self.is_dense(active), &mut *self.memory);
        let copy = |lane: usize| memory[to.start(lane)] = memory[from.start(lane)];
        if is_dense { (0..self.count).for_each(copy) } else { each(active).for_each(copy) }
    }

    #[inline(never)]
    fn recursion(
        &mut self,
        body: List,
        inputs: &[Operand],
        results: Operand,
        mut active: LaneSet,
    ) -> LaneSet {
        let [items, start, previous, item, next] = [0, 1, 2, 3, 4].map(|index| inputs[index]);
        let at = |array: Operand, step: u32| Operand { offset: array.offset + step, ..array };
        self.copy(start, previous, active);
        for step in 0..results.length {
            self.copy(at(items, step), item, active);
            active = self.list(body, active);
            self.copy(next, at(results, step), active);
            match next.stride == 1 && self.count >= LANES {
                true => self
                    .memory
                    .copy_within(next.start(0)..next.start(self.count), previous.start(0)),
                false => self.copy(next, previous, active),
            }
        }
        active
    }

    /// Does an instruction that takes long enough for its lanes to be done one by one.
    #[inline(never)]
    fn lane_by_lane(&mut self, instruction: &Instruction, active: LaneSet) -> LaneSet {
        let Instruction { operation, inputs, result } = instruction;
        let operands = inputs.as_slice();
        those(active, |lane| {
            let (memory, result) = Around::split(self.memory, result.start(lane), result.length());
            let mut inputs = Inputs { operands: operands.iter(), lane, memory };
            let mut next = || inputs.next().unwrap_or_default();
            match operation {
                Operation::Host(action) => return self.host.act(*action, lane, inputs, result),
                Operation::RoundingError(function) => {
                    let [a, b, a_error, b_error] = [next(), next(), next(), next()];
                    let error = |error: &[f64]| Some(error[0]).filter(|error| *error >= 0.0);
                    result[0] =
                        function.rounding_error([(a, error(a_error)), (b, error(b_error))], next());
                }
                Operation::Sum => result[0] = sum(next()),
                Operation::Dot => result[0] = dot(next(), next()),
                Operation::Kernel(kernel, stream) => {
                    let seed = stream.map_or(0, |stream| self.host.seed(stream, lane));
                    kernel([next(), next()], seed, result);
                }
                Operation::Join => {
                    result.iter_mut().zip(inputs.flatten()).for_each(|(to, from)| *to = *from);
                }
                _ => unreachable!("`list` does the other operations"),
            }
            are_finite(result)
        })
    }
}
