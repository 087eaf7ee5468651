//! Tracks which *replication* (draw) of each enclosing simulation the interpreter is computing.
//!
//! Simulations can be nested, so this is a short list of numbers. They go into the seed of every
//! random draw, which is why a replication has the same draws on whichever thread or machine it
//! runs.
//!
//! A `Varies` describes a value of the script. Its field `simulations` counts the nested
//! simulations, from the outermost, in each of whose replications the value is new. The value is
//! *random* if that count is not 0.

use crate::check::program::Varies;
use crate::limits;
use crate::stream_key::join;

/// The current replication of each of the simulations around an expression.
#[derive(Clone, Copy, Default)]
pub(super) struct ReplicationPosition {
    /// The number, from 0, of the replication of each simulation, the outermost first.
    numbers: [u32; limits::SIMULATION_DEPTH],
    /// How many simulations are running, and so how many of `numbers` are in use.
    depth: u8,
}

impl ReplicationPosition {
    /// This position within the given replication of the simulation at `depth`, where 1 is the
    /// outermost.
    pub(super) fn at(mut self, depth: u8, replication: u64) -> Self {
        (self.numbers[usize::from(depth) - 1], self.depth) = (replication as u32, depth);
        self
    }

    /// The position that is this many replications of the innermost simulation further on.
    pub(super) fn later(mut self, replications: usize) -> Self {
        self.numbers[usize::from(self.depth.max(1)) - 1] += replications as u32;
        self
    }

    pub(super) fn depth(self) -> u8 {
        self.depth
    }

    /// The replication that a message about a value should name: that of the outermost simulation,
    /// or `None` if the value is not random.
    pub(super) fn for_message(self, varies: Varies) -> Option<u64> {
        (varies.is_random() && self.depth > 0).then_some(self.numbers[0].into())
    }

    /// Whether this is the first replication of every simulation that a value varies with.
    pub(super) fn is_first(self, varies: Varies) -> bool {
        self.numbers[..usize::from(varies.simulations)].iter().all(|&number| number == 0)
    }

    /// The seed of a draw in this replication. `stream` is a hash that identifies the call that
    /// draws, and the current values of the loop variables. `join` mixes one more number into a
    /// hash: each replication counted from 1, or a single 0 outside any simulation.
    pub(super) fn seed(self, stream: u64) -> u64 {
        match &self.numbers[..usize::from(self.depth)] {
            [] => join(stream, 0),
            numbers => numbers.iter().fold(stream, |key, &number| join(key, u64::from(number) + 1)),
        }
    }
}
