//! A *tape*: one replication (draw) of a simulation, as a list of loops over plain numbers.
//!
//! Interpreting a statistic that a script writes itself spends most of its time on dates, names and
//! allocation. So `trace.rs` records one replication as a tape, with every length fixed, and later
//! replications run from that. A tape gives exactly the interpreter's bits, or gives up. It has no
//! messages: a replication in which a number is not finite, or a condition goes another way, is
//! left to the interpreter.

use std::ops::Range;

use super::position::ReplicationPosition;
use crate::data::{are_finite, combine_into};
use crate::stats::numeric::lanes::LANES;
use crate::stats::numeric::{dot, sum};
use crate::steps::Kernel;
use crate::value::{Operator, WithFunction};

/// A range of indices in a tape's memory.
pub(super) type TapeRange = Range<usize>;

/// One operation on a tape. Its ranges say where its inputs are.
pub(super) enum Instruction {
    /// Applies an operator item by item. A side that is one number long is paired with every number
    /// of the other.
    Combine(Operator, TapeRange, TapeRange),
    Sum(TapeRange),
    /// The sum of the products of two ranges, which has the same bits as multiplying and then
    /// summing.
    Dot(TapeRange, TapeRange),
    /// Runs a built-in function's *kernel*, a closure `(input, seed, output)` on plain numbers, on
    /// a range. A function that draws random numbers has a hash that identifies the call, from
    /// which each replication derives its seed.
    Compute(Kernel, TapeRange, Option<u64>),
    /// Copies several ranges, one after another.
    Gather(Vec<TapeRange>),
    /// Gives up unless the condition at this index in memory, where 0 is false, has the value that
    /// it had when the tape was recorded.
    Require(usize, bool),
}

/// An instruction counts as this many numbers in the size of a tape.
const INSTRUCTION_SIZE: usize = 64;

/// The instructions of one replication, and the memory that they work in.
#[derive(Default)]
pub(super) struct Tape {
    /// The constants, and the result of each instruction in the latest replication.
    pub(super) memory: Vec<f64>,
    /// Each instruction with the range of its result. It reads only what lies before that range.
    instructions: Vec<(Instruction, TapeRange)>,
}

impl Instruction {
    fn inputs(&self) -> Vec<TapeRange> {
        match self {
            Self::Combine(_, a, b) | Self::Dot(a, b) => vec![a.clone(), b.clone()],
            Self::Sum(x) | Self::Compute(_, x, _) => vec![x.clone()],
            Self::Gather(all) => all.clone(),
            Self::Require(at, _) => std::iter::once(*at..at + 1).collect(),
        }
    }
}

impl Tape {
    /// The size of the tape, measured in numbers.
    pub(super) fn size(&self) -> usize {
        self.memory.len() + INSTRUCTION_SIZE * self.instructions.len()
    }

    /// The lengths of the memory and of the list of instructions, to return to with
    /// [`Self::truncate`].
    pub(super) fn lengths(&self) -> [usize; 2] {
        [self.memory.len(), self.instructions.len()]
    }

    pub(super) fn truncate(&mut self, [memory, instructions]: [usize; 2]) {
        self.memory.truncate(memory);
        self.instructions.truncate(instructions);
    }

    /// Puts constants in the memory, and gives their range.
    pub(super) fn constant(&mut self, numbers: &[f64]) -> TapeRange {
        self.memory.extend_from_slice(numbers);
        self.memory.len() - numbers.len()..self.memory.len()
    }

    /// Adds an instruction whose result has this length, and gives the range of the result.
    pub(super) fn push(&mut self, instruction: Instruction, length: usize) -> TapeRange {
        // A result that starts on the boundary of a SIMD vector, of `LANES` numbers, is stored more
        // quickly.
        let start = self.memory.len().next_multiple_of(if length < LANES { 1 } else { LANES });
        let result = start..start + length;
        self.memory.resize(result.end, 0.0);
        self.instructions.push((instruction, result.clone()));
        result
    }

    /// Where an item-by-item product is used only to be summed, replaces the two instructions by
    /// one dot product, which need not store the products. `outputs` are the indices in memory that
    /// are read from outside the tape.
    pub(super) fn fuse(&mut self, outputs: impl Iterator<Item = usize>) {
        // How often the result of each instruction is read.
        let mut readers = vec![0; self.instructions.len()];
        // The instruction whose result holds the index `at`, or `None` if a constant is there.
        let writer = |instructions: &[(Instruction, TapeRange)], at: usize| {
            let index = instructions.partition_point(|(_, result)| result.end <= at);
            instructions.get(index).filter(|(_, result)| result.contains(&at)).map(|_| index)
        };
        let inputs = self.instructions.iter().flat_map(|(instruction, _)| instruction.inputs());
        inputs
            .map(|input| input.start)
            .chain(outputs)
            .filter_map(|at| writer(&self.instructions, at))
            .for_each(|source| readers[source] += 1);
        let mut is_needed = vec![true; self.instructions.len()];
        for index in 0..self.instructions.len() {
            if let Instruction::Sum(terms) = &self.instructions[index].0
                && let Some(source) =
                    writer(&self.instructions, terms.start).filter(|&source| readers[source] == 1)
                && let (Instruction::Combine(Operator::Multiply, a, b), product) =
                    &self.instructions[source]
                && product == terms
                && a.len() == b.len()
            {
                self.instructions[index].0 = Instruction::Dot(a.clone(), b.clone());
                is_needed[source] = false;
            }
        }
        let mut is_needed = is_needed.into_iter();
        self.instructions.retain(|_| is_needed.next() == Some(true));
    }

    /// Runs a replication. `position` has its number and those of any simulations around it, which
    /// enter the seeds. Gives false if the tape cannot handle the replication; otherwise the memory
    /// holds its numbers.
    pub(super) fn run(&mut self, position: ReplicationPosition) -> bool {
        self.instructions.iter().all(|(instruction, range)| {
            let (known, rest) = self.memory.split_at_mut(range.start);
            let (read, result) =
                (|numbers: &TapeRange| &known[numbers.clone()], &mut rest[..range.len()]);
            match instruction {
                Instruction::Combine(operator, a, b) => {
                    // `on_numbers` runs the loop with the operator as a function of two numbers.
                    return operator.on_numbers(ElementwiseLoop(read(a), read(b), result));
                }
                Instruction::Require(at, holds) => return (known[*at] != 0.0) == *holds,
                Instruction::Sum(x) => result[0] = sum(read(x)),
                Instruction::Dot(a, b) => result[0] = dot(read(a), read(b)),
                Instruction::Compute(kernel, x, stream) => {
                    kernel(read(x), stream.map_or(0, |stream| position.seed(stream)), result);
                }
                Instruction::Gather(all) => {
                    result
                        .iter_mut()
                        .zip(all.iter().flat_map(read))
                        .for_each(|(target, number)| *target = *number);
                }
            }
            if let [only] = result { only.is_finite() } else { are_finite(result) }
        })
    }
}

/// The left side, the right side and the result of an operator that is applied item by item.
/// Running it says whether all results are finite.
struct ElementwiseLoop<'a>(&'a [f64], &'a [f64], &'a mut [f64]);

impl WithFunction for ElementwiseLoop<'_> {
    type Output = bool;

    #[inline]
    fn run(self, f: impl Fn(f64, f64) -> f64 + Copy) -> bool {
        // A side of one number is captured by the closure, and the other side is passed twice.
        // `combine_into` applies the closure to each pair, and says whether all results are finite.
        match self {
            ElementwiseLoop(&[a], &[b], [result]) => {
                *result = f(a, b);
                result.is_finite()
            }
            ElementwiseLoop(left, &[b], results) => {
                combine_into(left, left, results, |a, _| f(a, b))
            }
            ElementwiseLoop(&[a], right, results) => {
                combine_into(right, right, results, |_, b| f(a, b))
            }
            ElementwiseLoop(left, right, results) => combine_into(left, right, results, f),
        }
    }
}
