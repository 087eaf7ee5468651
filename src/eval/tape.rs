//! One replication as a list of loops over bare numbers, which [`super::trace`] records.
//!
//! A tape gives the interpreter's very bits, or gives up. It knows no messages: a replication in which
//! a number is not finite, or a condition goes another way, is left to the interpreter.

use std::ops::Range;

use super::position::Position;
use crate::data::{are_finite, combine_into};
use crate::stats::numeric::lanes::LANES;
use crate::stats::numeric::{dot, sum};
use crate::steps::Kernel;
use crate::value::{Operator, WithFunction};

/// A stretch of a tape's memory.
pub(super) type Numbers = Range<usize>;

pub(super) enum Work {
    /// A side that is one number long goes with every number of the other.
    Combine(Operator, Numbers, Numbers),
    Sum(Numbers),
    /// The sum of a product, which has the same bits without the product being stored.
    Dot(Numbers, Numbers),
    /// With the key of its streams, if it draws.
    Compute(Kernel, Numbers, Option<u64>),
    Gather(Vec<Numbers>),
    /// A condition, and the way that it went when the tape was recorded.
    Require(usize, bool),
}

/// Each piece of work reads only what lies before its own result.
#[derive(Default)]
pub(super) struct Tape {
    pub(super) memory: Vec<f64>,
    work: Vec<(Work, Numbers)>,
}

impl Work {
    fn inputs(&self) -> Vec<Numbers> {
        match self {
            Self::Combine(_, a, b) | Self::Dot(a, b) => vec![a.clone(), b.clone()],
            Self::Sum(x) | Self::Compute(_, x, _) => vec![x.clone()],
            Self::Gather(all) => all.clone(),
            Self::Require(at, _) => std::iter::once(*at..at + 1).collect(),
        }
    }
}

impl Tape {
    /// Its numbers, with each piece of work counted as some.
    pub(super) fn size(&self) -> usize {
        self.memory.len() + 64 * self.work.len()
    }

    /// The lengths of its memory and of its work, to go back to with [`Self::truncate`].
    pub(super) fn lengths(&self) -> [usize; 2] {
        [self.memory.len(), self.work.len()]
    }

    pub(super) fn truncate(&mut self, [memory, work]: [usize; 2]) {
        self.memory.truncate(memory);
        self.work.truncate(work);
    }

    pub(super) fn constant(&mut self, numbers: &[f64]) -> Numbers {
        self.memory.extend_from_slice(numbers);
        self.memory.len() - numbers.len()..self.memory.len()
    }

    /// Adds work whose result has this length, and gives its place.
    pub(super) fn push(&mut self, work: Work, length: usize) -> Numbers {
        // A series that starts on a whole vector is stored more quickly.
        let start = self.memory.len().next_multiple_of(if length < LANES { 1 } else { LANES });
        let result = start..start + length;
        self.memory.resize(result.end, 0.0);
        self.work.push((work, result.clone()));
        result
    }

    /// Sums each product that nothing else reads without storing it. `outputs` are read from outside.
    pub(super) fn fuse(&mut self, outputs: impl Iterator<Item = usize>) {
        let mut readers = vec![0; self.work.len()];
        let writer = |work: &[(Work, Numbers)], at: usize| {
            let index = work.partition_point(|own| own.1.end <= at);
            work.get(index).filter(|own| own.1.contains(&at)).map(|_| index)
        };
        let inputs = self.work.iter().flat_map(|own| own.0.inputs()).map(|input| input.start);
        inputs
            .chain(outputs)
            .filter_map(|at| writer(&self.work, at))
            .for_each(|own| readers[own] += 1);
        let mut is_needed = vec![true; self.work.len()];
        for index in 0..self.work.len() {
            if let Work::Sum(terms) = &self.work[index].0
                && let Some(source) =
                    writer(&self.work, terms.start).filter(|&own| readers[own] == 1)
                && let (Work::Combine(Operator::Multiply, a, b), product) = &self.work[source]
                && product == terms
                && a.len() == b.len()
            {
                self.work[index].0 = Work::Dot(a.clone(), b.clone());
                is_needed[source] = false;
            }
        }
        let mut is_needed = is_needed.into_iter();
        self.work.retain(|_| is_needed.next() == Some(true));
    }

    /// Runs a replication, and says whether the memory now holds its numbers.
    pub(super) fn run(&mut self, position: Position) -> bool {
        self.work.iter().all(|(work, place)| {
            let (known, rest) = self.memory.split_at_mut(place.start);
            let (of, result) =
                (|numbers: &Numbers| &known[numbers.clone()], &mut rest[..place.len()]);
            match work {
                Work::Combine(operator, a, b) => {
                    return operator.on_numbers(Loop(of(a), of(b), result));
                }
                Work::Require(at, holds) => return (known[*at] != 0.0) == *holds,
                Work::Sum(x) => result[0] = sum(of(x)),
                Work::Dot(a, b) => result[0] = dot(of(a), of(b)),
                Work::Compute(kernel, x, stream) => {
                    kernel(of(x), stream.map_or(0, |stream| position.seed(stream)), result);
                }
                Work::Gather(all) => {
                    result
                        .iter_mut()
                        .zip(all.iter().flat_map(of))
                        .for_each(|(own, number)| *own = *number);
                }
            }
            if let [only] = result { only.is_finite() } else { are_finite(result) }
        })
    }
}

/// Two sides and the place of their result. It says whether all of that is finite.
struct Loop<'a>(&'a [f64], &'a [f64], &'a mut [f64]);

impl WithFunction for Loop<'_> {
    type Output = bool;

    #[inline]
    fn run(self, f: impl Fn(f64, f64) -> f64 + Copy) -> bool {
        match self {
            Loop(&[a], &[b], [result]) => {
                *result = f(a, b);
                result.is_finite()
            }
            Loop(left, &[b], results) => combine_into(left, left, results, |a, _| f(a, b)),
            Loop(&[a], right, results) => combine_into(right, right, results, |_, b| f(a, b)),
            Loop(left, right, results) => combine_into(left, right, results, f),
        }
    }
}
