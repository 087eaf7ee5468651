//! Which replications a run computes, and which totals it takes from shard files.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::identity::ShardName;
use super::tally::Tally;
use crate::check::program::Stage;

/// The totals of each simulation, under its name in shard files.
pub(crate) type Tallies = BTreeMap<String, Tally>;

/// Which replications a run computes.
pub(crate) enum Share {
    All,
    /// Part `index` of `count`, from 1, of the simulations of one stage.
    Shard {
        index: u64,
        count: u64,
        stage: Stage,
        /// The totals of earlier stages. A simulation that is not here runs whole.
        earlier: Tallies,
        /// The totals that this shard has computed.
        tallies: Mutex<Tallies>,
    },
    /// None: the shards did them.
    Merged(Tallies),
    /// None, unless the shards, which are of format 1, leave it open whose totals they hold.
    MergedFormat1(Format1Tallies),
}

/// What shard files hold for one run of a simulation.
pub(super) enum Lookup<'a> {
    Found(&'a Tally),
    Absent,
    /// The totals may be those of another cell, or may have been computed from such totals.
    Ambiguous,
}

impl Share {
    /// The totals that finished shards hold under this name. `feeds_others` says whether another
    /// simulation uses the result of this one, whose number in the chain of simulations is `stage`.
    pub(super) fn lookup(&self, name: &ShardName, stage: usize, feeds_others: bool) -> Lookup<'_> {
        match self {
            Self::All => Lookup::Absent,
            Self::Shard { earlier: tallies, .. } | Self::Merged(tallies) => {
                tallies.get(&name.current()).map_or(Lookup::Absent, Lookup::Found)
            }
            Self::MergedFormat1(tallies) => tallies.lookup(name, stage, feeds_others),
        }
    }

    /// Ends one evaluation of the program. True if it used totals that have since proved
    /// ambiguous, so that the program must be evaluated again without them.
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

#[derive(Default)]
struct Claims {
    /// The first cell that used each name in this pass.
    by_name: BTreeMap<String, Claim>,
    ambiguous: BTreeSet<String>,
    /// The earliest stage in which an ambiguous simulation feeds others.
    tainted_stage: Option<usize>,
    /// Whether this pass has added to `ambiguous`.
    has_changed: bool,
}

#[derive(Clone, Copy)]
struct Claim {
    fingerprint: u64,
    may_collide: bool,
    /// The simulation's stage, if it feeds others.
    feeding_stage: Option<usize>,
}

impl Claims {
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

    fn lookup(&self, name: &ShardName, stage: usize, feeds_others: bool) -> Lookup<'_> {
        let spellings = name.in_format_1();
        let Some((stored_name, tally)) =
            spellings.iter().find_map(|spelling| self.tallies.get_key_value(spelling))
        else {
            return Lookup::Absent;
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
            Lookup::Ambiguous
        } else {
            Lookup::Found(tally)
        }
    }

    /// Another cell's totals can make a pass fail before that cell is reached. So after a failure,
    /// no name that could have collided is trusted.
    fn end_pass(&self, has_failed: bool) -> bool {
        let mut claims = self.claims();
        let used = std::mem::take(&mut claims.by_name);
        for (name, claim) in used.into_iter().filter(|(_, claim)| has_failed && claim.may_collide) {
            claims.distrust(name, claim);
        }
        std::mem::take(&mut claims.has_changed)
    }
}
