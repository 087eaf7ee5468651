//! Runs lists of instructions, for several runs at once.
//!
//! Each instruction is done in every *active* lane before the next one starts. A lane is inactive
//! in the arm of a branch that it does not take, and for good once its run has *exited*, which it
//! does as soon as a number is not finite or the host reports a failure. Lanes never exchange
//! numbers, so a run gives the same bits whatever runs beside it.

use std::ops::Range;

use fracpipe_stats::numeric::lanes::LANES;
use fracpipe_stats::numeric::{dot, sum};

use crate::instruction::{Instruction, Instructions, Operation};
use crate::memory::Location;
use crate::{Itemwise, List, Operand, are_finite};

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
    registers: &'a [Location],
    lane: usize,
    memory: Around<'a>,
}

impl<'a> Iterator for Inputs<'a> {
    type Item = &'a [f64];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [f64]> {
        let operand = *self.operands.next()?;
        Some(self.memory.read(self.registers[operand.register as usize].range(operand, self.lane)))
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
    fn split(memory: &'a mut [f64], result: Range<usize>) -> (Self, &'a mut [f64]) {
        let (rest, after) = memory.split_at_mut(result.end);
        let (before, written) = rest.split_at_mut(result.start);
        (Self { before, after, after_start: result.end }, written)
    }

    #[inline(always)]
    fn read(self, range: Range<usize>) -> &'a [f64] {
        match range.start.checked_sub(self.after_start) {
            Some(start) => &self.after[start..start + range.len()],
            None => &self.before[range],
        }
    }
}

/// A program, and the memory that it works in.
pub struct Machine {
    lists: Vec<Instructions>,
    registers: Vec<Location>,
    memory: Vec<f64>,
    /// For each list that runs once, the lanes in which it has run.
    finished: Vec<LaneSet>,
    lanes: usize,
}

impl Machine {
    /// Lays out the memory. The `registers` have their places for a single lane, of `lane_size`
    /// numbers, or else among the `constants`.
    pub(crate) fn new(
        lists: Vec<Instructions>,
        mut registers: Vec<Location>,
        constants: &[f64],
        lane_size: usize,
        lanes: usize,
    ) -> Self {
        let constants_size = constants.len().next_multiple_of(LANES);
        let mut memory = vec![0.0; LANES + constants_size + lanes * lane_size];
        // Vectors are loaded and stored faster if they start at a multiple of their size.
        let first = memory.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES);
        memory[first..first + constants.len()].copy_from_slice(constants);
        for Location { start, stride } in &mut registers {
            *start = first + if *stride == 0 { *start } else { constants_size + lanes * *start };
        }
        Self { finished: vec![0; lists.len()], lists, registers, memory, lanes }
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
        let Self { lists, registers, memory, finished, .. } = self;
        let mut execution =
            Execution { lists, registers, memory, finished, host, count, keeps_inactive: false };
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
    registers: &'a [Location],
    memory: &'a mut [f64],
    finished: &'a mut [LaneSet],
    host: &'a mut dyn Host,
    /// The number of lanes in use.
    count: usize,
    /// True if inactive lanes hold earlier results of the current list, which must stay.
    keeps_inactive: bool,
}

impl Execution<'_> {
    #[inline(always)]
    fn location(&self, operand: Operand) -> Location {
        let location = self.registers[operand.register as usize];
        Location { start: location.start + operand.offset as usize, ..location }
    }

    /// The first number of an operand in a lane.
    #[inline(always)]
    fn number(&self, operand: Operand, lane: usize) -> f64 {
        let Location { start, stride } = self.location(operand);
        self.memory[start + lane * stride]
    }

    fn list(&mut self, list: List, mut active: LaneSet) -> LaneSet {
        let Instructions { instructions, run_once, .. } = &self.lists[list.0];
        run_once.iter().for_each(|child| self.finished[child.0] &= !active);
        for instruction @ Instruction { operation, inputs, result } in instructions {
            if active == 0 {
                break;
            }
            active = match *operation {
                Operation::Itemwise(function) if result.length == 1 => {
                    self.on_numbers(function, inputs, *result, active)
                }
                Operation::Pick => self.pick([inputs[0], inputs[1]], *result, active),
                Operation::Branch([then, otherwise]) => {
                    let holds = those(active, |lane| self.number(inputs[0], lane) != 0.0);
                    self.list(then, holds) | self.list(otherwise, active & !holds)
                }
                Operation::Once(list) => self.once(list, active),
                Operation::Recursion(body) => self.recursion(body, inputs, *result, active),
                _ => self.lane_by_lane(instruction, active),
            };
        }
        active
    }

    /// Applies a function to single numbers, in one vector loop over the lanes if it can.
    #[inline(always)]
    fn on_numbers(
        &mut self,
        function: Itemwise,
        inputs: &[Operand],
        result: Operand,
        active: LaneSet,
    ) -> LaneSet {
        let last = inputs.len() - 1;
        let inputs = [0, last.min(1), last].map(|index| self.location(inputs[index]));
        let start = self.location(result).start;
        let is_worthwhile = self.count >= LANES && 4 * active.count_ones() as usize >= self.count;
        if !is_worthwhile || self.keeps_inactive || inputs.iter().any(|input| input.stride > 1) {
            return those(active, |lane| {
                let numbers = inputs.map(|input| self.memory[input.start + lane * input.stride]);
                let value = function.at(numbers);
                self.memory[start + lane] = value;
                value.is_finite()
            });
        }
        let (memory, results) = Around::split(self.memory, start..start + self.count);
        let last_lane = self.count - 1;
        let inputs = inputs.map(|at| memory.read(at.start..at.start + 1 + last_lane * at.stride));
        match function.over(&inputs, results) {
            true => active,
            false => those(active, |lane| results[lane].is_finite()),
        }
    }

    fn pick(
        &mut self,
        [items, position]: [Operand; 2],
        result: Operand,
        active: LaneSet,
    ) -> LaneSet {
        let (from, to) = (self.location(items), self.location(result).start);
        those(active, |lane| {
            let position = self.number(position, lane);
            let index = (position as i32).wrapping_sub(1);
            let exists = (index as u32) < items.length && f64::from(index + 1) == position;
            if exists {
                self.memory[to + lane] =
                    self.memory[from.start + lane * from.stride + index as usize];
            }
            exists
        })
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

    fn recursion(
        &mut self,
        body: List,
        inputs: &[Operand],
        result: Operand,
        mut active: LaneSet,
    ) -> LaneSet {
        let [items, start, previous, item, next] =
            [0, 1, 2, 3, 4].map(|at| self.location(inputs[at]));
        let results = self.location(result);
        for step in 0..result.length() {
            let before = if step == 0 { start } else { next };
            for lane in each(active) {
                self.memory[previous.start + lane] =
                    self.memory[before.start + lane * before.stride];
                self.memory[item.start + lane] =
                    self.memory[items.start + lane * items.stride + step];
            }
            active = self.list(body, active);
            for lane in each(active) {
                self.memory[results.start + lane * results.stride + step] =
                    self.memory[next.start + lane * next.stride];
            }
        }
        active
    }

    /// Does an instruction on arrays, or an action of the host.
    #[inline(always)]
    fn lane_by_lane(&mut self, instruction: &Instruction, active: LaneSet) -> LaneSet {
        let (registers, target) = (self.registers, instruction.result);
        those(active, |lane| {
            let range = registers[target.register as usize].range(target, lane);
            let (memory, result) = Around::split(self.memory, range);
            let mut inputs =
                Inputs { operands: instruction.inputs.iter(), registers, lane, memory };
            let mut next = || inputs.next().unwrap_or(&[0.0]);
            match &instruction.operation {
                Operation::Itemwise(function) => {
                    return function.over(&[next(), next(), next()], result);
                }
                Operation::Host(action) => return self.host.act(*action, lane, inputs, result),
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
