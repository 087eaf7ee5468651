//! Caches the totals of a script's simulation on disk cell by cell, so that an interrupted run can
//! resume, and so that adding a value to a loop computes only the new cells.
//!
//! A simulation's *grid* has a *row* for each combination of the values of its *axes* (loop
//! variables). A *local* is any named or intermediate value of its body (*block*), and a *slot*
//! holds one local for all the rows that share its value. A *cell* is the slot of a named random
//! variable, whose values are totalled over the *replications* (draws).
//!
//! A cell's *inputs* are its axis values, the files that it reads, and the values that were
//! computed for it before any draw, such as its critical value. The rest of the simulation, with
//! its seed and its range of replications, is its *design*. A cell's totals depend only on the
//! design and on its inputs, so they are valid in any grid. The cache has one [`StoredCells`] for
//! each grid that was run under a design, and a list of the latest such grids.
//!
//! Each slot has a *log* of the messages that arose in computing it, and of the published works
//! that were cited. A message is counted once for each slot, however many cells read that slot. So
//! the cells that read a slot with a message are reused together or not at all, and only if no new
//! cell reads it. Otherwise the message would be counted twice.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::CacheKey;
use super::evaluator::Evaluator;
use super::grid::GridRun;
use super::layout::block_axes;
use super::log::Log;
use super::memo::{SpanTable, digest};
use super::replications::{SimulationPlan, SummaryCell};
use super::store::SlotId;
use super::tally::{CellTotals, SimulationTally};
use crate::check::program::{Dependency, Node, Op};

/// The number of the latest grids of one design that are searched for cells to reuse.
const MOST_GRIDS: usize = 8;

/// A 128-bit hash that identifies a cell, a slot or a value, whatever grid it appears in. The id of
/// a set of cells is the wrapping sum of their ids.
type CacheId = u128;

/// The first 128 bits of the SHA-256 of a value's serialised form.
fn id_of(parts: &impl Serialize) -> CacheId {
    digest(parts).and_then(|key| key.first_chunk().copied()).map_or(0, CacheId::from_le_bytes)
}

/// One entry of the cache: the totals of some cells over the first replications of a range.
#[derive(Serialize, Deserialize)]
struct StoredCells {
    replications: u64,
    cells: Vec<(CacheId, CellTotals)>,
    logs: Vec<StoredLog>,
}

/// The messages and citations that arose in computing one slot, as the cache holds them.
#[derive(Serialize, Deserialize)]
struct StoredLog {
    slot: CacheId,
    /// The id of the set of cells that could read the slot when the log was stored.
    readers: CacheId,
    log: Log,
}

/// The cells that may read a slot.
#[derive(Default)]
struct Readers {
    /// The indices of the cells.
    cells: Vec<usize>,
    /// True if at least one of these cells reads the slot whichever way its conditions (`if`,
    /// `and`, `or`) go.
    always_read: bool,
}

/// Computes the cache keys of one simulation's cells, for one range of replications.
pub(super) struct SimulationCache<'a> {
    grid_run: &'a GridRun<'a>,
    /// The hash of the simulation's design, under which the cache lists the grids that were run.
    design: CacheKey,
    /// The places in the script that messages may point at. A stored message holds an index into
    /// this table, so that it survives an edit that moves the code.
    spans: SpanTable,
    /// For each axis, the id of each of its values.
    axes: Vec<Vec<CacheId>>,
    /// For the local of each cell, the locals that it may read, itself included.
    dependencies: HashMap<usize, Vec<Dependency>>,
    /// The id of the value in each slot that is an input.
    inputs: HashMap<SlotId, CacheId>,
}

impl<'a> SimulationCache<'a> {
    /// Hashes the design and the inputs of the simulation at `node`, whose cells `plan` lists.
    /// Gives `None` if there is no cache, or if something that the simulation depends on cannot be
    /// hashed.
    pub(super) fn new(
        evaluator: &Evaluator,
        plan: &SimulationPlan<'a>,
        range: &impl Serialize,
        node: &Node,
    ) -> Option<Self> {
        let (grid_run, scope) = (plan.grid_run, &plan.grid_run.scope);
        let (block, layout) =
            scope.interpreter.environment.has_cache().then_some((scope.block, grid_run.layout))?;
        // The locals that were computed before any draw: those that are needed whichever way
        // conditions go, and are not new in each replication, which shows in `varies.simulations`
        // being less than this simulation's depth of nesting. Their values are hashed, and not
        // their code.
        let mut is_input = block.always_needed();
        for (flag, local) in is_input.iter_mut().zip(&block.locals) {
            *flag &= local.varies.simulations < plan.depth;
        }
        let mut dependencies = HashMap::new();
        for cell in &plan.cells {
            dependencies
                .entry(cell.local)
                .or_insert_with(|| block.dependencies_of(cell.local, &is_input));
        }
        // The design is the code of the other locals that the cells may read, the values that this
        // code takes from outside the block (its captures), the names of the axes, and the range.
        // `cache_key` adds the seed.
        let needed: BTreeSet<usize> =
            dependencies.values().flatten().map(|dependency| dependency.local).collect();
        let locals: Vec<(usize, &Node)> = needed
            .iter()
            .filter(|&&local| !is_input[local])
            .map(|&local| (local, &block.locals[local]))
            .collect();
        let captured =
            locals.iter().flat_map(|(_, node)| node.parts()).filter_map(|part| match part.op {
                Op::Captured(index) => Some(index),
                _ => None,
            });
        let captures =
            captured.collect::<BTreeSet<_>>().into_iter().map(|index| &scope.captures[index]);
        let names: Vec<&String> = block.axes.iter().map(|axis| &axis.name).collect();
        let spans = SpanTable::within(node, locals.iter().map(|&(_, node)| node));
        let parts = (&locals, Vec::from_iter(captures), block.first_axis, names, range);
        let design = evaluator.cache_key(node, &spans, &parts)?;

        // The ids of the inputs: of each value of an axis, and of each slot that was computed
        // before any draw or is read from a file.
        let hashed = |value| digest(value).map(|key| id_of(&key));
        let axes = layout.axes.iter().map(|axis| axis.values.iter().map(hashed).collect());
        let mut inputs = HashMap::new();
        for local in needed {
            if is_input[local]
                || matches!(&block.locals[local].op, Op::Call(call) if call.step.reads_files())
            {
                // One row for each slot of the local.
                for &row in &layout.classes(local).first_rows {
                    // A file that fails to load matters only if it is used, later.
                    let read =
                        grid_run.evaluator(scope, row, None, evaluator.worker).local(local).ok();
                    inputs.insert(SlotId { local, first_row: row }, id_of(&digest(&read)?));
                }
            }
        }
        Some(Self {
            grid_run,
            design,
            spans,
            axes: axes.collect::<Option<_>>()?,
            dependencies,
            inputs,
        })
    }

    /// The slots that a cell may read, the one with its value included, each with whether the cell
    /// reads it on every branch of its conditions.
    fn slots(&self, cell: &SummaryCell) -> impl Iterator<Item = (SlotId, bool)> {
        let slot =
            |local| SlotId { local, first_row: self.grid_run.layout.first_row(local, cell.row) };
        let dependencies = self.dependencies[&cell.local].iter();
        dependencies.map(move |dependency| (slot(dependency.local), dependency.always_read))
    }

    /// The id of a slot: a hash of its local, and of the values of the axes that the local varies
    /// with.
    fn id_of_slot(&self, SlotId { local, first_row }: SlotId) -> CacheId {
        let block = self.grid_run.scope.block;
        // `varied` has a bit for each axis, and a row has the index of its value on each axis.
        let varied = block_axes(block, block.locals[local].varies);
        let all_axes = self.grid_run.layout.rows[first_row].iter().zip(&self.axes).enumerate();
        let varying = all_axes.filter(|(axis, _)| varied >> axis & 1 == 1);
        id_of(&(local, Vec::from_iter(varying.map(|(_, (&index, ids))| ids[index as usize]))))
    }

    /// The cache entry for exactly these cells. A cell's id covers its slot, its inputs, and
    /// whether its single draws are kept beside the totals.
    pub(super) fn entry_for<'b>(&'b self, cells: &[SummaryCell]) -> CacheEntry<'b> {
        let (mut ids, mut readers) = (Vec::new(), HashMap::<SlotId, Readers>::new());
        for (index, cell) in cells.iter().enumerate() {
            let inputs =
                Vec::from_iter(self.slots(cell).filter_map(|(slot, _)| self.inputs.get(&slot)));
            ids.push(id_of(&(
                self.id_of_slot(SlotId { local: cell.local, first_row: cell.row }),
                inputs,
                cell.keeps_draws,
            )));
            for (slot, always_read) in self.slots(cell) {
                let slot_readers = readers.entry(slot).or_default();
                slot_readers.cells.push(index);
                slot_readers.always_read |= always_read;
            }
        }
        let key = digest(&(self.design, &ids)).unwrap_or_default();
        CacheEntry { cache: self, key, ids, readers }
    }
}

/// Saves and finds the totals of a particular list of cells in the cache.
pub(super) struct CacheEntry<'a> {
    cache: &'a SimulationCache<'a>,
    key: CacheKey,
    /// The id of each cell.
    ids: Vec<CacheId>,
    /// For each slot, the cells that may read it.
    readers: HashMap<SlotId, Readers>,
}

/// What the cache can supply of a list of cells.
pub(super) struct ReusedCells {
    /// The totals of each cell, or `None` for one that must be computed.
    pub(super) cells: Vec<Option<CellTotals>>,
    /// The logs of the slots that the reused cells read.
    pub(super) logs: Vec<(SlotId, Log)>,
}

impl CacheEntry<'_> {
    fn recall<T: for<'de> Deserialize<'de>>(&self, key: &CacheKey) -> Option<T> {
        postcard::from_bytes(&self.cache.grid_run.scope.interpreter.environment.recall(key)?).ok()
    }

    fn remember(&self, key: &CacheKey, value: &impl Serialize) {
        let environment = self.cache.grid_run.scope.interpreter.environment;
        postcard::to_stdvec(value).iter().for_each(|bytes| environment.remember(key, bytes));
    }

    /// The id of the set of the cells with these indices.
    fn id_of_set<'b>(&self, cells: impl Iterator<Item = &'b usize>) -> CacheId {
        cells.fold(0, |sum, &index| sum.wrapping_add(self.ids[index]))
    }

    /// Stores the totals so far, in place of any that were stored for these cells before.
    pub(super) fn save(&self, tally: &SimulationTally) {
        let log = |(&slot, log): (&SlotId, &Log)| {
            let readers = self.id_of_set(self.readers.get(&slot)?.cells.iter());
            let (slot, log) = (self.cache.id_of_slot(slot), self.cache.spans.stored(log));
            Some(StoredLog { slot, readers, log })
        };
        let cells = Vec::from_iter(self.ids.iter().zip(&tally.cells));
        // This tuple is serialised as a `StoredCells` is, and needs no copy of the draws.
        let logs = Vec::from_iter(tally.by_slot.iter().filter_map(log));
        self.remember(&self.key, &(tally.replications, cells, logs));
    }

    /// Adds this entry to the design's list of grids, so that other grids can reuse its cells. Call
    /// it only once all replications are saved.
    pub(super) fn publish(&self) {
        let mut grids: Vec<CacheKey> = self.recall(&self.cache.design).unwrap_or_default();
        if !grids.contains(&self.key) {
            grids.insert(0, self.key);
            grids.truncate(MOST_GRIDS);
            self.remember(&self.cache.design, &grids);
        }
    }

    /// The totals that were saved for exactly these cells, which may cover only the first
    /// replications.
    pub(super) fn saved(&self) -> Option<SimulationTally> {
        let batch: StoredCells = self.recall(&self.key)?;
        let (replications, ReusedCells { cells, logs }) =
            (batch.replications, self.reusable(batch));
        let (cells, by_slot) =
            (cells.into_iter().collect::<Option<_>>()?, logs.into_iter().collect());
        Some(SimulationTally { replications, cells, by_slot, ..SimulationTally::default() })
    }

    /// Searches the latest grids of this design, and gives the cells of the one that can supply the
    /// most.
    pub(super) fn reusable_from_other_grids(&self) -> Option<ReusedCells> {
        let grids: Vec<CacheKey> = self.recall(&self.cache.design)?;
        let all = grids.iter().filter_map(|key| Some(self.reusable(self.recall(key)?)));
        let count = |reused: &ReusedCells| reused.cells.iter().flatten().count();
        all.max_by_key(count).filter(|reused| count(reused) > 0)
    }

    /// The cells of a stored entry that can be reused here, without a message being lost or counted
    /// twice.
    fn reusable(&self, batch: StoredCells) -> ReusedCells {
        let mut stored: HashMap<CacheId, CellTotals> = batch.cells.into_iter().collect();
        let mut cells: Vec<Option<CellTotals>> =
            self.ids.iter().map(|id| stored.remove(id)).collect();
        let slots: HashMap<CacheId, SlotId> =
            self.readers.keys().map(|&slot| (self.cache.id_of_slot(slot), slot)).collect();
        let with_slot = |stored: StoredLog| Some((*slots.get(&stored.slot)?, stored));
        let mut logs: Vec<(SlotId, StoredLog)> =
            batch.logs.into_iter().filter_map(with_slot).collect();
        // Rejecting a cell may leave another slot without one of its readers, so repeat until
        // stable.
        loop {
            let before = logs.len();
            logs.retain(|(slot, StoredLog { readers: stored_readers, log, .. })| {
                let Readers { cells: readers, always_read } = &self.readers[slot];
                let kept = Vec::from_iter(readers.iter().filter(|&&index| cells[index].is_some()));
                let has_all = self.id_of_set(kept.iter().copied()) == *stored_readers;
                // A *silent* log has only citations, which do no harm if they are repeated. It can
                // also be reused without all its former readers, if some cell of this run is sure
                // to read the slot and so would make those citations.
                let is_reusable = match log.is_silent() {
                    true => has_all || *always_read && !kept.is_empty(),
                    false => has_all && kept.len() == readers.len(),
                };
                readers.iter().filter(|_| !is_reusable).for_each(|&index| cells[index] = None);
                is_reusable
            });
            if logs.len() == before {
                break;
            }
        }
        let restored =
            |(slot, stored): (SlotId, StoredLog)| (slot, self.cache.spans.restored(&stored.log));
        ReusedCells { cells, logs: logs.into_iter().map(restored).collect() }
    }
}
