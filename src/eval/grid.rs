//! Runs a script's `for` loop, and the part of a `simulate` loop that is not random.
//!
//! Such a *block* gives a *grid*: a table with one row for each combination of the values of its
//! *axes* (loop variables), and one column for each axis and each *binding* (named value). A
//! *local* is a binding or an intermediate value of the block. It is computed on first use, once
//! for each combination of only those axes that it varies with, and kept in a *slot*. *Captures*
//! are the values that the block takes from the code around it.
//!
//! A *replication* is one draw of a simulation; those are left to `simulation.rs`. A *scope* is
//! what all rows of a block share. Its flag `is_repeated` marks one of many short runs, as within a
//! replication, which stays on one thread. A *worker* is the state of one thread, with its log of
//! warnings.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::captures::Capture;
use super::evaluator::{BlockScope, Evaluator};
use super::layout::GridLayout;
use super::store::{ScratchSlots, SharedSlots, SlotStore};
use super::worker::Worker;
use super::{EvalResult, fatal};
use crate::caution::Cautions;
use crate::check::program::{CheckedBlock, NestedBlock, Node, Varies};
use crate::limits;
use crate::value::{Grid, GridColumn, OriginCautions, Value};

/// The rows of a loop are divided into this many parts for each thread, so that the threads finish
/// at about the same time.
const PARTS_PER_THREAD: usize = 16;

/// One run of a block: its rows, and the values of its locals as they are computed.
pub(super) struct GridRun<'a> {
    pub(super) scope: BlockScope<'a>,
    /// The values of each axis, each row as one index into each of those lists, and the slots.
    pub(super) layout: &'a GridLayout,
    /// The values of the locals that are not new in each replication, which all threads share.
    shared: SharedSlots,
}

impl<'a> GridRun<'a> {
    pub(super) fn new(scope: &BlockScope<'a>, layout: &'a GridLayout) -> Self {
        Self { scope: scope.with_rows(layout), layout, shared: SharedSlots::new(layout.slots) }
    }

    /// An evaluator at one row. `scope` is this run's scope, or that scope within a replication; in
    /// a replication, `scratch` holds the random locals.
    pub(super) fn evaluator<'b>(
        &'b self,
        scope: &'b BlockScope,
        row: usize,
        scratch: Option<&'b ScratchSlots>,
        worker: &'b Worker,
    ) -> Evaluator<'b> {
        let store = SlotStore::Rows { layout: self.layout, row, shared: &self.shared, scratch };
        Evaluator { scope, value_indices: &self.layout.rows[row], store, worker }
    }

    /// Calls `compute` with an evaluator at each of the `rows`, and gives the results or the error
    /// of the earliest row. This uses all cores, unless the block is one of many short runs, or
    /// holds a simulation, which will use them itself. Neighbouring rows share a state, which
    /// `start` makes from their number. `unit` names the rows in the progress line.
    pub(super) fn map_rows<S, T: Send>(
        &self,
        (rows, unit): (&[usize], &'static str),
        worker: &Worker,
        start: impl Fn(usize) -> S + Sync,
        compute: impl Fn(&mut S, &Evaluator) -> EvalResult<T> + Sync,
    ) -> EvalResult<Vec<T>> {
        let environment = self.scope.interpreter.environment;
        let progress =
            (!self.scope.is_repeated).then(|| environment.count_progress(unit, rows.len() as u64));
        // The rows after one that failed are skipped.
        let first_failure = AtomicUsize::new(usize::MAX);
        let run = |rows: &[usize], worker: &Worker| -> EvalResult<Vec<T>> {
            let mut state = start(rows.len());
            let wanted =
                rows.iter().take_while(|&&row| row < first_failure.load(Ordering::Relaxed));
            let results = wanted.map(|&row| {
                let result = compute(&mut state, &self.evaluator(&self.scope, row, None, worker));
                progress.iter().for_each(|count| count(1));
                result.inspect_err(|_| _ = first_failure.fetch_min(row, Ordering::Relaxed))
            });
            results.collect()
        };
        if rows.len() < 2 || self.scope.is_repeated || self.scope.block.simulates {
            return run(rows, worker);
        }
        let run_apart = |rows| {
            let worker = Worker::default();
            (run(rows, &worker), worker.into_log())
        };
        let length = rows.len().div_ceil(PARTS_PER_THREAD * rayon::current_num_threads());
        let mut results = Vec::with_capacity(rows.len());
        for (part, log) in rows.par_chunks(length).map(run_apart).collect::<Vec<_>>() {
            worker.log().borrow_mut().merge(log);
            results.append(&mut part?);
        }
        Ok(results)
    }

    /// A local's value in every row.
    fn column(&self, local: usize, worker: &Worker) -> EvalResult<Vec<Value>> {
        (0..self.layout.rows.len())
            .map(|row| self.evaluator(&self.scope, row, None, worker).local(local).cloned())
            .collect()
    }

    /// Computes the column of each binding whose node is `wanted`. The result is indexed by local,
    /// and has `None` for every other local.
    pub(super) fn columns(
        &self,
        wanted: impl Fn(&Node) -> bool,
        worker: &Worker,
    ) -> EvalResult<Vec<Option<Vec<Value>>>> {
        let block = self.scope.block;
        if !self.scope.is_repeated {
            // Computing one local at a time keeps two threads from both computing a value that
            // their rows share. A local that only some branch of an `if` needs waits for its use.
            for (local, needed) in block.always_needed().into_iter().enumerate() {
                if needed && wanted(&block.locals[local]) {
                    let rows = (&self.layout.classes(local).first_rows[..], "rows");
                    self.map_rows(rows, worker, drop, |(), evaluator| {
                        evaluator.local(local).map(drop)
                    })?;
                }
            }
        }
        let mut order: Vec<usize> = block.bindings.iter().map(|binding| binding.local).collect();
        order.sort_unstable();
        let mut columns = vec![None; block.locals.len()];
        for local in order.into_iter().filter(|&local| wanted(&block.locals[local])) {
            columns[local] = Some(self.column(local, worker)?);
        }
        Ok(columns)
    }

    /// The warnings of the results of which some bindings hold a field. The bindings must have been
    /// computed, and with them those results.
    fn origins(&self) -> Vec<OriginCautions> {
        let origins = self.scope.block.bindings.iter().filter_map(|binding| {
            let origin = binding.origin?;
            let in_row = |row| match origin.is_doubtable {
                true => {
                    self.shared.peek(self.layout.slot(origin.local, row))?.as_ref().ok()?.cautions()
                }
                false => Some(Cautions::default()),
            };
            let cautions = (0..self.layout.rows.len()).map(in_row).collect();
            Some(OriginCautions { column: binding.name.clone(), cautions })
        });
        origins.collect()
    }

    /// Builds the grid from the axes and from `columns`, which is indexed by local. A binding that
    /// has no column is left out.
    pub(super) fn finish(&self, mut columns: Vec<Option<Vec<Value>>>, node: &Node) -> EvalResult {
        let (block, rows) = (self.scope.block, &self.layout.rows);
        let axes = block.axes.iter().zip(&self.layout.axes).enumerate().map(
            |(index, (declared, axis))| GridColumn {
                name: declared.name.clone(),
                values: rows.iter().map(|row| axis.values[row[index] as usize].clone()).collect(),
            },
        );
        let bindings = block.bindings.iter().filter_map(|binding| {
            Some(GridColumn { name: binding.name.clone(), values: columns[binding.local].take()? })
        });
        let grid = Grid::new(axes.collect(), bindings.collect(), rows.len());
        let grid = Value::Grid(Arc::new(grid.with_origins(self.origins())));
        grid.require_size_within_limits().map_err(|message| fatal(node.error(message)))?;
        Ok(grid)
    }
}

impl Evaluator<'_> {
    /// Calls `run` with the scope of a block that is nested in the current one. The scope has no
    /// axes of its own yet.
    pub(super) fn enter<T>(
        &self,
        block: &CheckedBlock,
        captures: &[Capture],
        run: impl FnOnce(&BlockScope) -> T,
    ) -> T {
        // The current values of the variables of the loops around the block.
        let outer: Vec<_> = self.bound_axes().take(block.first_axis).collect();
        let supplier = Varies::default();
        run(&BlockScope { block, captures, outer: &outer, axes: &[], supplier, ..*self.scope })
    }

    /// Evaluates the `for` or `simulate` at `node` to a grid. The only operand of a simulation is
    /// its number of replications. A `for` may come from the cache on disk of earlier results,
    /// unless it is one of many short runs, reads files or holds a simulation.
    pub(super) fn block(
        &self,
        nested: &NestedBlock,
        node: &Node,
        operands: &[&Value],
        captures: &[Capture],
    ) -> EvalResult {
        // A bit for each outer axis along which this block, or one around it, is run anew. These
        // tell the runs of a simulation apart when their results are written to files.
        let scope = &BlockScope {
            enclosing_axes: self.scope.enclosing_axes | node.varies.axes,
            ..*self.scope
        };
        let block = &nested.block;
        // Enters the block, works out its rows, and hands the run to `run`.
        let with_rows = |evaluator: &Evaluator, run: &dyn Fn(&GridRun) -> EvalResult| {
            evaluator.enter(block, captures, |scope| {
                run(&GridRun::new(scope, &GridLayout::new(scope, node.span, evaluator.worker)?))
            })
        };
        if let Some(simulation) = &nested.simulation {
            // `reps` is the number of replications that the script asks for, once validated.
            let reps = crate::check::replications(operands[0])
                .map_err(|message| self.fault(node.varies, simulation.reps.error(message)))?;
            let replications = self.scope.replications.saturating_mul(reps);
            if replications > limits::NESTED_REPLICATIONS {
                return Err(fatal(node.error(format!(
                    "with those of the simulations around it, this has more than {} replications",
                    limits::NESTED_REPLICATIONS
                ))));
            }
            // An inner simulation stands within another, or within a function that a built-in
            // applies, and so is run many times.
            let is_repeated = self.scope.is_repeated || simulation.is_inner;
            let scope = &BlockScope { replications, is_repeated, ..*scope };
            let simulate = |grid_run: &GridRun| self.simulate(grid_run, simulation, reps, node);
            return with_rows(&Evaluator { scope, ..*self }, &simulate);
        }
        let run = |evaluator: &Evaluator| {
            with_rows(evaluator, &|grid_run| {
                grid_run.finish(grid_run.columns(|_| true, evaluator.worker)?, node)
            })
        };
        let evaluator = Evaluator { scope, ..*self };
        if scope.is_repeated || block.reads_files || block.simulates {
            return run(&evaluator);
        }
        evaluator.cached(node, &(block, captures), Some(block), run)
    }
}
