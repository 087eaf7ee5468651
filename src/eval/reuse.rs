//! What the cache holds of a simulation, and which of that serves when its grid changes.
//!
//! A cell's *inputs* are its axes, the files that it reads, and the values that were computed for it
//! before any draw, such as its critical value. The rest of a simulation is its *design*. The cache has
//! a [`Batch`] for each grid that was run under a design, and a list of the latest. A cell's totals
//! depend on the design and on its own inputs alone, so they serve any grid.
//!
//! Messages are counted once for each slot, however many cells read it. So a slot that had something to
//! say binds its readers together: they serve only if they all do, and no new cell reads it.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::Key;
use super::cursor::Cursor;
use super::grid::Sheet;
use super::layout::own_axes;
use super::log::Log;
use super::memo::{Places, digest};
use super::replications::{Cell, Plan};
use super::tally::{Slot, Tally, Totals};
use crate::check::program::{Node, Op};

/// The grids of one design that are searched for cells.
const MOST_GRIDS: usize = 8;

/// Half of a hash, which names a slot or a cell in any grid. A set is named by the sum of its members.
type Name = u128;

fn name_of(parts: &impl Serialize) -> Name {
    digest(parts).and_then(|key| key.first_chunk().copied()).map_or(0, Name::from_le_bytes)
}

/// The first replications of some cells.
#[derive(Serialize, Deserialize)]
struct Batch {
    replications: u64,
    cells: Vec<(Name, Totals)>,
    /// Each with its slot, and the set of the cells that may read that.
    logs: Vec<(Name, Name, Log)>,
}

/// The cells that may read a slot.
#[derive(Default)]
struct Readers {
    cells: Vec<usize>,
    /// Whether one of them does, whichever way its conditions go.
    is_sure: bool,
}

/// The place in the cache of a range of a simulation's replications.
pub(super) struct Archive<'a> {
    sheet: &'a Sheet<'a>,
    design: Key,
    places: Places,
    /// Of each value of each axis.
    axes: Vec<Vec<Name>>,
    /// For each local that a cell needs: the locals that it may read, and whether it always does.
    sources: HashMap<usize, Vec<(usize, bool)>>,
    /// Of the value of each slot that is an input.
    inputs: HashMap<Slot, Name>,
}

impl<'a> Archive<'a> {
    /// `None` if there is no cache, or something that the simulation depends on cannot be hashed.
    pub(super) fn new(
        cursor: &Cursor,
        plan: &Plan<'a>,
        range: &impl Serialize,
        node: &Node,
    ) -> Option<Self> {
        let (sheet, scope) = (plan.sheet, &plan.sheet.scope);
        let (block, layout) =
            scope.machine.world.has_cache().then_some((scope.block, sheet.layout))?;
        let mut given = block.always_needed();
        for (is_given, local) in given.iter_mut().zip(&block.locals) {
            *is_given &= local.varies.simulations < plan.depth;
        }
        let mut sources = HashMap::new();
        for cell in &plan.cells {
            sources.entry(cell.local).or_insert_with(|| block.sources_of(cell.local, &given));
        }
        let needed: BTreeSet<usize> = sources.values().flatten().map(|own| own.0).collect();
        let locals: Vec<(usize, &Node)> = needed
            .iter()
            .filter(|&&own| !given[own])
            .map(|&own| (own, &block.locals[own]))
            .collect();
        let captured =
            locals.iter().flat_map(|own| own.1.parts()).filter_map(|part| match part.op {
                Op::Captured(index) => Some(index),
                _ => None,
            });
        let captures =
            captured.collect::<BTreeSet<_>>().into_iter().map(|index| &scope.captures[index]);
        let names: Vec<&String> = block.axes.iter().map(|axis| &axis.0).collect();
        let places = Places::within(node, locals.iter().map(|own| own.1));
        let parts = (&locals, Vec::from_iter(captures), block.first_axis, names, range);
        let design = cursor.key(node, &places, &parts)?;

        let hashed = |value| digest(value).map(|key| name_of(&key));
        let axes = layout.axes.iter().map(|axis| axis.values.iter().map(hashed).collect());
        let mut inputs = HashMap::new();
        for local in needed {
            if given[local]
                || matches!(&block.locals[local].op, Op::Call(call) if call.step.reads_files())
            {
                for &row in &layout.classes(local).first_rows {
                    // A file that fails to load matters only if it is used, later.
                    let read = sheet.cursor(scope, row, None, cursor.worker).local(local).ok();
                    inputs.insert((local, row), name_of(&digest(&read)?));
                }
            }
        }
        Some(Self { sheet, design, places, axes: axes.collect::<Option<_>>()?, sources, inputs })
    }

    /// The slots that a cell may read, its own included.
    fn slots(&self, cell: &Cell) -> impl Iterator<Item = (Slot, bool)> {
        let slot = |local| (local, self.sheet.layout.first_row(local, cell.row));
        self.sources[&cell.local].iter().map(move |&(local, is_sure)| (slot(local), is_sure))
    }

    fn name_of_slot(&self, (local, row): Slot) -> Name {
        let block = self.sheet.scope.block;
        let varied = own_axes(block, block.locals[local].varies);
        let places = self.sheet.layout.rows[row].iter().zip(&self.axes).enumerate();
        let own = places.filter(|(axis, _)| varied >> axis & 1 == 1);
        name_of(&(local, Vec::from_iter(own.map(|(_, (&place, names))| names[place as usize]))))
    }

    /// The entry of these cells.
    pub(super) fn of<'b>(&'b self, cells: &[Cell]) -> Entry<'b> {
        let (mut names, mut readers) = (Vec::new(), HashMap::<Slot, Readers>::new());
        for (index, cell) in cells.iter().enumerate() {
            let inputs = Vec::from_iter(self.slots(cell).filter_map(|own| self.inputs.get(&own.0)));
            names.push(name_of(&(
                self.name_of_slot((cell.local, cell.row)),
                inputs,
                cell.keeps_draws,
            )));
            for (slot, is_sure) in self.slots(cell) {
                let own = readers.entry(slot).or_default();
                own.cells.push(index);
                own.is_sure |= is_sure;
            }
        }
        let key = digest(&(self.design, &names)).unwrap_or_default();
        Entry { archive: self, key, names, readers }
    }
}

/// The place in the cache of some cells.
pub(super) struct Entry<'a> {
    archive: &'a Archive<'a>,
    key: Key,
    names: Vec<Name>,
    readers: HashMap<Slot, Readers>,
}

/// The totals of the cells that the cache holds, by their index, and the logs of what they read.
pub(super) struct Held {
    pub(super) cells: Vec<Option<Totals>>,
    pub(super) logs: Vec<(Slot, Log)>,
}

impl Entry<'_> {
    fn recall<T: for<'de> Deserialize<'de>>(&self, key: &Key) -> Option<T> {
        postcard::from_bytes(&self.archive.sheet.scope.machine.world.recall(key)?).ok()
    }

    fn remember(&self, key: &Key, what: &impl Serialize) {
        let world = self.archive.sheet.scope.machine.world;
        postcard::to_stdvec(what).iter().for_each(|bytes| world.remember(key, bytes));
    }

    fn set<'b>(&self, cells: impl Iterator<Item = &'b usize>) -> Name {
        cells.fold(0, |sum, &index| sum.wrapping_add(self.names[index]))
    }

    pub(super) fn save(&self, tally: &Tally) {
        let log = |(&slot, log): (&Slot, &Log)| {
            let readers = self.set(self.readers.get(&slot)?.cells.iter());
            Some((self.archive.name_of_slot(slot), readers, self.archive.places.stored(log)))
        };
        let cells = Vec::from_iter(self.names.iter().zip(&tally.cells));
        // The fields of a `Batch`, without a copy of the draws.
        let logs = Vec::from_iter(tally.by_slot.iter().filter_map(log));
        self.remember(&self.key, &(tally.replications, cells, logs));
    }

    /// Offers these cells, whose replications are all saved, to other grids.
    pub(super) fn publish(&self) {
        let mut grids: Vec<Key> = self.recall(&self.archive.design).unwrap_or_default();
        if !grids.contains(&self.key) {
            grids.insert(0, self.key);
            grids.truncate(MOST_GRIDS);
            self.remember(&self.archive.design, &grids);
        }
    }

    /// What was saved of these very cells.
    pub(super) fn saved(&self) -> Option<Tally> {
        let batch: Batch = self.recall(&self.key)?;
        let (replications, Held { cells, logs }) = (batch.replications, self.held(batch));
        let (cells, by_slot) =
            (cells.into_iter().collect::<Option<_>>()?, logs.into_iter().collect());
        Some(Tally { replications, cells, by_slot, ..Tally::default() })
    }

    /// The most of these cells that another grid has.
    pub(super) fn borrowed(&self) -> Option<Held> {
        let grids: Vec<Key> = self.recall(&self.archive.design)?;
        let all = grids.iter().filter_map(|key| Some(self.held(self.recall(key)?)));
        let count = |held: &Held| held.cells.iter().flatten().count();
        all.max_by_key(count).filter(|held| count(held) > 0)
    }

    fn held(&self, batch: Batch) -> Held {
        let mut stored: HashMap<Name, Totals> = batch.cells.into_iter().collect();
        let mut cells: Vec<Option<Totals>> =
            self.names.iter().map(|name| stored.remove(name)).collect();
        let slots: HashMap<Name, Slot> =
            self.readers.keys().map(|&slot| (self.archive.name_of_slot(slot), slot)).collect();
        let present = |(name, readers, log)| Some((*slots.get(&name)?, readers, log));
        let mut logs: Vec<(Slot, Name, Log)> = batch.logs.into_iter().filter_map(present).collect();
        // A cell that goes may leave another slot without one of its readers.
        loop {
            let before = logs.len();
            logs.retain(|(slot, then, log)| {
                let Readers { cells: readers, is_sure } = &self.readers[slot];
                let kept = Vec::from_iter(readers.iter().filter(|&&index| cells[index].is_some()));
                let has_all = self.set(kept.iter().copied()) == *then;
                // Citations alone do no harm if repeated, but must not outlast the cells that made them.
                let serves = match log.is_silent() {
                    true => has_all || *is_sure && !kept.is_empty(),
                    false => has_all && kept.len() == readers.len(),
                };
                readers.iter().filter(|_| !serves).for_each(|&index| cells[index] = None);
                serves
            });
            if logs.len() == before {
                break;
            }
        }
        let restored = |(slot, _, log)| (slot, self.archive.places.restored(&log));
        Held { cells, logs: logs.into_iter().map(restored).collect() }
    }
}
