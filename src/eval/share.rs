//! Says which replications of its simulations a run computes, and which totals it takes from files.
//!
//! A study can be split into *shards*, each of which computes a part of the *replications* (draws)
//! of every simulation, and stores their exact totals as a *tally* in a file. A *merge* then runs
//! the script with the summed tallies in place of the replications. Shards run in *stages*
//! (rounds): a simulation whose result another one uses is split in an earlier stage.
//!
//! A simulation within a `for` runs once for each *cell* (combination of the values of the loop
//! variables), and each such run has its own name in the files. The second half of this file serves
//! only the old *format 1* of those files, in which two cells could get the same name. A merge of
//! such files may evaluate the whole script several times, and each time is a *pass*.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::identity::ShardName;
use super::tally::SimulationTally;
use crate::check::program::ShardStage;

/// The totals of each simulation, under its name in shard files.
pub(crate) type Tallies = BTreeMap<String, SimulationTally>;

/// Which replications a run computes.
pub(crate) enum ShardMode {
    /// Every replication, as in an ordinary run.
    All,
    /// Part number `index`, from 1, of `count` parts of the replications of the simulations in one
    /// stage.
    Shard {
        index: u64,
        count: u64,
        stage: ShardStage,
        /// The totals of the earlier stages. A simulation of an earlier stage that is not here is
        /// run in full.
        earlier: Tallies,
        /// The totals that this shard has computed.
        tallies: Mutex<Tallies>,
    },
    /// No replications, because the shards have computed these totals.
    Merged(Tallies),
    /// A merge of shard files of format 1. It computes only the simulations whose stored totals are
    /// ambiguous.
    MergedFormat1(Format1Tallies),
}

/// What shard files hold for one run of a simulation.
pub(super) enum ShardLookup<'a> {
    Found(&'a SimulationTally),
    Absent,
    /// The totals may be those of another cell, or may have been computed from such totals.
    Ambiguous,
}

impl ShardMode {
    /// The totals that finished shards hold under this name. `feeds_others` says whether another
    /// simulation uses the result of this one. `stage` is 1 plus the length of the longest chain of
    /// simulations whose results this one uses.
    pub(super) fn lookup(
        &self,
        name: &ShardName,
        stage: usize,
        feeds_others: bool,
    ) -> ShardLookup<'_> {
        match self {
            Self::All => ShardLookup::Absent,
            Self::Shard { earlier: tallies, .. } | Self::Merged(tallies) => {
                tallies.get(&name.current()).map_or(ShardLookup::Absent, ShardLookup::Found)
            }
            Self::MergedFormat1(tallies) => tallies.lookup(name, stage, feeds_others),
        }
    }

    /// Ends one pass. True if it used totals that have since proved ambiguous, so that the script
    /// must be evaluated again without them.
    pub(super) fn needs_another_pass(&self, has_failed: bool) -> bool {
        matches!(self, Self::MergedFormat1(tallies) if tallies.end_pass(has_failed))
    }
}

/// The totals in shards of format 1, where two cells could get one name and the later overwrote the
/// earlier. A collision shows only when a second cell asks for a name that another has used.
pub(crate) struct Format1Tallies {
    tallies: Tallies,
    claims: Mutex<Claims>,
}

/// Which cells have asked for which names of format 1, and which names have proved ambiguous.
#[derive(Default)]
struct Claims {
    /// The first cell that used each name in this pass.
    by_name: BTreeMap<String, Claim>,
    /// The names that two different cells have asked for, or that may have made a pass fail.
    ambiguous: BTreeSet<String>,
    /// The earliest stage of an ambiguous simulation whose result others use. No totals of a later
    /// stage can be trusted.
    tainted_stage: Option<usize>,
    /// Whether this pass has added to `ambiguous`.
    has_changed: bool,
}

/// One cell's request for the totals under a name.
#[derive(Clone, Copy)]
struct Claim {
    /// A hash of the cell's whole values, which differs between different cells.
    fingerprint: u64,
    /// Whether another cell could have the same name.
    may_collide: bool,
    /// The simulation's stage, if another simulation uses its result.
    feeding_stage: Option<usize>,
}

impl Claims {
    /// Marks a name as ambiguous. If other simulations use its result, this also taints the stages
    /// after its own.
    fn distrust(&mut self, name: String, claim: Claim) {
        self.has_changed |= self.ambiguous.insert(name);
        self.tainted_stage = self.tainted_stage.into_iter().chain(claim.feeding_stage).min();
    }
}

impl Format1Tallies {
    pub(crate) fn new(tallies: Tallies) -> Self {
        Self { tallies, claims: Mutex::default() }
    }

    fn claims(&self) -> MutexGuard<'_, Claims> {
        self.claims.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Finds the totals under either of the two spellings that old releases had for `name`, and
    /// notes which cell asked for them.
    fn lookup(&self, name: &ShardName, stage: usize, feeds_others: bool) -> ShardLookup<'_> {
        let spellings = name.in_format_1();
        let Some((stored_name, tally)) =
            spellings.iter().find_map(|spelling| self.tallies.get_key_value(spelling))
        else {
            return ShardLookup::Absent;
        };
        let claim = Claim {
            fingerprint: name.fingerprint,
            may_collide: name.may_collide,
            feeding_stage: feeds_others.then_some(stage),
        };
        let mut claims = self.claims();
        let first = *claims.by_name.entry(stored_name.clone()).or_insert(claim);
        if first.fingerprint != claim.fingerprint {
            claims.distrust(stored_name.clone(), claim);
        }
        let is_fed_wrongly = claims.tainted_stage.is_some_and(|tainted| tainted < stage);
        if is_fed_wrongly || claims.ambiguous.contains(stored_name) {
            ShardLookup::Ambiguous
        } else {
            ShardLookup::Found(tally)
        }
    }

    /// Ends a pass over the program, and says whether it found a new ambiguous name. Another cell's
    /// totals can make a pass fail before that cell is reached, so after a failure no name that
    /// could have collided is trusted.
    fn end_pass(&self, has_failed: bool) -> bool {
        let mut claims = self.claims();
        let used = std::mem::take(&mut claims.by_name);
        for (name, claim) in used.into_iter().filter(|(_, claim)| has_failed && claim.may_collide) {
            claims.distrust(name, claim);
        }
        std::mem::take(&mut claims.has_changed)
    }
}
