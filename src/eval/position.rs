//! Which replication is being computed, of each of the simulations around a node.

use crate::check::program::Varies;
use crate::limits;
use crate::stream_key::join;

#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    /// The replications, from 0, of the outermost simulation first.
    numbers: [u32; limits::SIMULATION_DEPTH],
    depth: u8,
}

impl Position {
    /// The same position, in a replication of the simulation at this depth.
    pub(super) fn at(mut self, depth: u8, replication: u64) -> Self {
        (self.numbers[usize::from(depth) - 1], self.depth) = (replication as u32, depth);
        self
    }

    pub(super) fn depth(self) -> u8 {
        self.depth
    }

    /// The replication that a message about a random value names: that of the outermost simulation.
    pub(super) fn named(self, varies: Varies) -> Option<u64> {
        (varies.is_random() && self.depth > 0).then_some(self.numbers[0].into())
    }

    /// Whether a random value is being computed for the first time.
    pub(super) fn is_first(self, varies: Varies) -> bool {
        self.numbers[..usize::from(varies.simulations)].iter().all(|&number| number == 0)
    }

    /// The seed of a draw here, from the key of its call and cell.
    pub(super) fn seed(self, cell: u64) -> u64 {
        match &self.numbers[..usize::from(self.depth)] {
            [] => join(cell, 0),
            numbers => numbers.iter().fold(cell, |key, &number| join(key, u64::from(number) + 1)),
        }
    }
}
