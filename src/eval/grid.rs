//! Runs a `for` block, and the part of a simulation that is not random.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::captures::Capture;
use super::cursor::{Cursor, Scope};
use super::layout::Layout;
use super::log::Log;
use super::store::{Scratch, Shared, Store};
use super::worker::Worker;
use super::{Outcome, fatal};
use crate::check::program::{Block, Nested, Node};
use crate::limits;
use crate::value::{Column, Grid, Value};

/// A block with its rows laid out.
pub(super) struct Sheet<'a> {
    pub(super) scope: Scope<'a>,
    pub(super) layout: &'a Layout,
    shared: Shared,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(scope: &Scope<'a>, layout: &'a Layout) -> Self {
        let scope =
            Scope { axes: &layout.axes, weight: scope.weight * layout.rows.len().max(1), ..*scope };
        Self { scope, layout, shared: Shared::new(layout.slots) }
    }

    /// `scope` is the sheet's own, or that in some replication.
    pub(super) fn cursor<'b>(
        &'b self,
        scope: &'b Scope,
        row: usize,
        scratch: Option<&'b Scratch>,
        worker: &'b Worker,
    ) -> Cursor<'b> {
        let store = Store::Rows { layout: self.layout, row, shared: &self.shared, scratch };
        Cursor { scope, places: &self.layout.rows[row], store, worker }
    }

    /// Computes a local once for each combination of its axes, on all cores unless it simulates.
    fn fill(&self, local: usize, worker: &Worker) -> Outcome<()> {
        let rows = &self.layout.classes(local).first_rows;
        let one = |row: usize, worker: &Worker| {
            self.cursor(&self.scope, row, None, worker).local(local).map(drop)
        };
        // A function that a step applies has one binding, without a name.
        let is_function = self.scope.block.bindings.iter().any(|binding| binding.0.is_empty());
        let unit = if is_function { "windows" } else { "rows" };
        let progress = self.scope.machine.world.count_progress(unit, rows.len() as u64);
        let is_parallel = rows.len() > 1 && !self.scope.block.simulates;
        if is_parallel {
            let first_failure = AtomicUsize::new(usize::MAX);
            let visit = |worker: Worker, &row: &usize| {
                if row < first_failure.load(Ordering::Relaxed) && one(row, &worker).is_err() {
                    first_failure.fetch_min(row, Ordering::Relaxed);
                }
                progress(1);
                worker
            };
            let logs: Vec<Log> =
                rows.par_iter().fold(Worker::default, visit).map(Worker::into_log).collect();
            logs.into_iter().for_each(|own| worker.log().borrow_mut().merge(own));
        }
        // Where the pool did the work, this only finds the first failure.
        rows.iter().try_for_each(|&row| one(row, worker).map(|()| progress((!is_parallel).into())))
    }

    /// A local's value in every row.
    fn column(&self, local: usize, worker: &Worker) -> Outcome<Vec<Value>> {
        (0..self.layout.rows.len())
            .map(|row| self.cursor(&self.scope, row, None, worker).local(local).cloned())
            .collect()
    }

    /// The values of those bindings that `wanted` picks, by their local. Each is computed after those it needs.
    pub(super) fn columns(
        &self,
        wanted: impl Fn(&Node) -> bool,
        worker: &Worker,
    ) -> Outcome<Vec<Option<Vec<Value>>>> {
        let block = self.scope.block;
        if !self.scope.is_repeated {
            // So that no two threads set out to compute what their rows share.
            for (local, needed) in block.always_needed().into_iter().enumerate() {
                if needed && wanted(&block.locals[local]) {
                    self.fill(local, worker)?;
                }
            }
        }
        let mut order: Vec<usize> = block.bindings.iter().map(|binding| binding.1).collect();
        order.sort_unstable();
        let mut columns = vec![None; block.locals.len()];
        for local in order.into_iter().filter(|&local| wanted(&block.locals[local])) {
            columns[local] = Some(self.column(local, worker)?);
        }
        Ok(columns)
    }

    pub(super) fn finish(&self, mut columns: Vec<Option<Vec<Value>>>, node: &Node) -> Outcome {
        let (block, rows) = (self.scope.block, &self.layout.rows);
        let axes = block.axes.iter().zip(&self.layout.axes).enumerate().map(
            |(index, ((name, _), axis))| Column {
                name: name.clone(),
                values: rows.iter().map(|row| axis.values[row[index] as usize].clone()).collect(),
            },
        );
        let bindings = block.bindings.iter().filter_map(|(name, local)| {
            Some(Column { name: name.clone(), values: columns[*local].take()? })
        });
        let grid = Value::Grid(Arc::new(Grid::new(axes.collect(), bindings.collect(), rows.len())));
        grid.require_modest().map_err(|message| fatal(node.error(message)))?;
        Ok(grid)
    }
}

impl<'a> Cursor<'a> {
    /// Runs `run` in the scope of a block within the current one.
    pub(super) fn enter<T>(
        &self,
        block: &Block,
        captures: &[Capture],
        run: impl FnOnce(&Scope) -> T,
    ) -> T {
        let outer: Vec<_> = self.fixed_axes().take(block.first_axis).collect();
        run(&Scope { block, captures, outer: &outer, axes: &[], ..*self.scope })
    }

    pub(super) fn block(&self, nested: &'a Nested, node: &Node) -> Outcome {
        let enclosing_axes = self.scope.enclosing_axes | node.varies.axes;
        let cursor = Cursor { scope: &Scope { enclosing_axes, ..*self.scope }, ..*self };
        self.with_captures(nested, |captures| cursor.run_block(nested, node, captures))
    }

    fn run_block(&self, nested: &'a Nested, node: &Node, captures: &[Capture]) -> Outcome {
        let block = &nested.block;
        let laid_out = |cursor: &Cursor, run: &dyn Fn(&Sheet) -> Outcome| {
            cursor.enter(block, captures, |scope| {
                run(&Sheet::new(scope, &Layout::new(scope, node.span, cursor.worker)?))
            })
        };
        if let Some(simulation) = &nested.simulation {
            let reps = crate::check::replications(&*self.value(&simulation.reps)?)
                .map_err(|message| self.fault(node.varies, simulation.reps.error(message)))?;
            let replications = self.scope.replications.saturating_mul(reps);
            if replications > limits::NESTED_REPLICATIONS {
                return Err(fatal(node.error(format!(
                    "with those of the simulations around it, this has more than {} replications",
                    limits::NESTED_REPLICATIONS
                ))));
            }
            let is_repeated = self.scope.is_repeated || simulation.is_inner;
            let scope = &Scope { replications, is_repeated, ..*self.scope };
            let simulate = |sheet: &Sheet| self.simulate(sheet, simulation, reps, node);
            return laid_out(&Cursor { scope, ..*self }, &simulate);
        }
        let run = |cursor: &Cursor| {
            laid_out(cursor, &|sheet| sheet.finish(sheet.columns(|_| true, cursor.worker)?, node))
        };
        if self.scope.is_repeated || block.reads || block.simulates {
            return run(self);
        }
        self.cached(node, &(block, captures), Some(block), run)
    }
}
