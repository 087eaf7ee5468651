//! Runs a script's `simulate` block: decides which replications to compute, saves progress, and
//! summarises.
//!
//! The block's *bindings* are the variables that it names, and its *locals* are those and its
//! intermediate values. It gives a *grid*: a table with a column for each binding, and a row for
//! each combination of the values of its loop variables. A *replication* is one draw of the random
//! bindings. Each of those is summarised once for each *class* of rows that share its value. A
//! binding and one of its classes make a *cell*, and a [`SimulationPlan`] lists the cells.
//!
//! A *tally* holds the exact running totals of every cell. A draw is a *success* if it is a number
//! or true/false, and counts among the `others` if it is, say, a series.
//!
//! The tally may come from this run, from the *cache* of earlier runs on disk, or from the files of
//! *shards*, each of which computed a part of the replications. A run that uses those files in
//! place of its own draws is a *merge*. Shards run in *stages* (rounds): a simulation whose result
//! another one uses has a numbered early stage, and the rest have the last.

use std::ops::Range;
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::evaluator::Evaluator;
use super::grid::GridRun;
use super::log::MessageKind;
use super::replications::{SimulationPlan, SummaryCell};
use super::reuse::{CacheEntry, ReusedCells, SimulationCache};
use super::share::ShardLookup;
use super::tally::SimulationTally;
use super::{EvalResult, ShardMode, fatal};
use crate::check::program::{BlockBinding, Node, ShardStage, Simulation, SimulationBindingId};
use crate::limits;
use crate::value::{IntoValue, SUMMARY, Value};

/// The shortest time between two saves of a simulation's progress to the cache.
const CHECKPOINT: Duration = Duration::from_secs(1);
/// Between two saves, the simulation runs at least this many times as long as the last save took.
const WORK_PER_SAVE: u32 = 30;
/// A cell that fails in each of this many first replications stops the run, since that shows a
/// mistake in the script and not bad luck.
pub(super) const EARLY_REPLICATIONS: u64 = 200;

impl Evaluator<'_> {
    /// Runs a simulation of `reps` replications, and gives its grid, in which each random number or
    /// true/false binding has become a summary. Other random bindings are left out. `grid_run` has
    /// the block's rows and computes its locals, and errors point at `node`.
    pub(super) fn simulate(
        &self,
        grid_run: &GridRun,
        simulation: &Simulation,
        reps: u64,
        node: &Node,
    ) -> EvalResult {
        let (interpreter, block) = (self.scope.interpreter, grid_run.scope.block);
        // `varies.simulations` is the nesting depth of the simulation whose draws a local follows,
        // or 0 if there is none. The columns that are not random are computed first.
        let is_random = |local: &Node| local.varies.simulations == simulation.depth;
        let mut columns = grid_run.columns(|local| !is_random(local), self.worker)?;
        let random: Vec<_> = block
            .bindings
            .iter()
            .filter(|binding| is_random(&block.locals[binding.local]))
            .collect();
        let cells = random.iter().flat_map(|&&BlockBinding { ref name, local, .. }| {
            let binding = SimulationBindingId { simulation: simulation.number, name: name.clone() };
            // The single draws are kept only if the script uses them, as for a quantile.
            let keeps_draws = interpreter.program.kept.contains(&binding);
            grid_run.layout.classes(local).first_rows.iter().map(move |&row| SummaryCell {
                local,
                row,
                keeps_draws,
            })
        });
        let plan = SimulationPlan::new(grid_run, simulation.depth, cells.collect());
        if plan.cells.len() * SUMMARY.fields.len() > limits::ITEMS {
            let message = format!("the summaries would hold more than {} values", limits::ITEMS);
            return Err(fatal(node.error(message)));
        }
        if plan.cells.iter().filter(|cell| cell.keeps_draws).count() as u64 * reps
            > limits::KEPT_DRAWS
        {
            let error = node.error(format!(
                "this simulation would keep more than {} draws",
                limits::KEPT_DRAWS
            ));
            return Err(fatal(error.hint(
                "draws are kept for quantiles and histograms; take those from a smaller simulation",
            )));
        }

        // An inner simulation is itself run many times, as a bootstrap within another simulation
        // is. It runs on this thread, without the cache or shards.
        let tally = match simulation.is_inner {
            true => self.inner_tally(&plan, reps, node)?,
            false => self.tally(&plan, simulation, reps, node)?,
        };
        self.worker.log().borrow_mut().merge(tally.log);

        // The tally has the cells binding by binding. Each row gets the summary of its class.
        let mut totals = tally.cells.into_iter();
        for &&BlockBinding { ref name, local, .. } in &random {
            let classes = grid_run.layout.classes(local);
            let of_binding: Vec<_> = totals.by_ref().take(classes.first_rows.len()).collect();
            if of_binding.iter().all(|totals| totals.others == 0) {
                let summaries: Vec<Value> =
                    of_binding.into_iter().map(|totals| totals.summary().into_value()).collect();
                columns[local] = Some(
                    classes.of_row.iter().map(|&class| summaries[class as usize].clone()).collect(),
                );
            } else if of_binding.iter().any(|totals| totals.successes() > 0) {
                let message = format!(
                    "`{name}` is a number in some replications and not in others, so it cannot be summarised"
                );
                return Err(fatal(block.locals[local].error(message)));
            }
        }
        grid_run.finish(columns, node)
    }

    /// The totals of a simulation that is not an inner one: from shard files if they hold it, or
    /// else computed. A shard computes only its part of a simulation of its own stage, and nothing
    /// of a later stage.
    fn tally(
        &self,
        plan: &SimulationPlan,
        simulation: &Simulation,
        reps: u64,
        node: &Node,
    ) -> EvalResult<SimulationTally> {
        let interpreter = self.scope.interpreter;
        let compute = |range: Range<u64>| self.replicate(plan, range, simulation, node);
        let name = self.shard_name(simulation, node.varies);
        // `unsplit` lists the simulations that shards of the last stage need in full, above all
        // because other simulations use their results.
        let feeds_others = interpreter.program.unsplit.contains(simulation.number);
        let simulation_stage =
            if feeds_others { ShardStage::Early(simulation.stage) } else { ShardStage::Last };
        let stored = interpreter.share.lookup(&name, simulation.stage, feeds_others);
        let run_in_merge = |reason: &str| {
            self.log_message(
                MessageKind::Note,
                node.varies,
                node.error(format!("{reason}, so the merge runs it")),
            );
            compute(0..reps)
        };
        let mut tally = match interpreter.share {
            _ if let ShardLookup::Found(tally) = stored
                && tally.replications == reps
                && tally.cells.len() == plan.cells.len() =>
            {
                tally.clone()
            }
            // Shard files of an old format could hold two runs of a simulation under one name.
            _ if matches!(stored, ShardLookup::Ambiguous) => run_in_merge(
                "the shards may have mixed up the cells of this simulation, or of one that feeds it",
            )?,
            ShardMode::Shard { stage, .. } if simulation_stage > *stage => {
                interpreter.has_partial_results.store(true, Ordering::Relaxed);
                SimulationTally::new(plan.cells.len())
            }
            // This is shard `index`, from 1, of `count`. Its part goes into `tallies`, for its
            // file. If the script has failed on partial results and is being retried
            // (`runs_in_full`), the script gets all the replications.
            ShardMode::Shard { index, count, stage, tallies, .. } if simulation_stage == *stage => {
                let part = compute((index - 1) * reps / count..index * reps / count)?;
                tallies
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .insert(name.current(), part.clone());
                interpreter.has_partial_results.store(true, Ordering::Relaxed);
                if interpreter.runs_in_full.load(Ordering::Relaxed) {
                    compute(0..reps)?
                } else {
                    part
                }
            }
            // The shards may have missed this simulation, if a condition went another way on their
            // part of the replications.
            ShardMode::Merged(_) | ShardMode::MergedFormat1(_)
                if simulation_stage == ShardStage::Last =>
            {
                run_in_merge("the shards do not hold all of this simulation")?
            }
            _ => compute(0..reps)?,
        };
        // This makes the tally independent of the order in which its parts were added.
        tally.normalise();
        if tally.replications == reps {
            require_successes(plan, &tally, true)?;
        }
        Ok(tally)
    }

    /// The totals of a range of replications. Whatever the cache holds is used: an earlier run of
    /// the same cells, finished or not, or else the cells that this run has in common with one
    /// whose loop variables had other values.
    fn replicate(
        &self,
        plan: &SimulationPlan,
        range: Range<u64>,
        simulation: &Simulation,
        node: &Node,
    ) -> EvalResult<SimulationTally> {
        // The name for the progress line is `size` if the path is `size/simulate#1`.
        let name = simulation.path.rsplit_once('/').map_or("", |(bindings, _)| bindings);
        let is_idle = plan.cells.is_empty() || range.is_empty();
        let cache = (!is_idle).then(|| SimulationCache::new(self, plan, &range, node)).flatten();
        let entry = cache.as_ref().map(|cache| cache.entry_for(&plan.cells));
        let saved = entry.as_ref().and_then(CacheEntry::saved);
        let reused = entry
            .as_ref()
            .filter(|_| saved.is_none())
            .and_then(CacheEntry::reusable_from_other_grids);
        let mut tally = match reused.zip(cache.as_ref()) {
            Some((reused, cache)) => {
                let tally = self.compute_missing_cells(reused, plan, &range, name, cache)?;
                entry.iter().for_each(|entry| entry.save(&tally));
                tally
            }
            None => self.resume(saved, plan, &range, name, entry.as_ref())?,
        };
        // Publishing the finished entry lets runs with other values of the loop variables find it.
        entry.iter().for_each(CacheEntry::publish);
        tally.normalise();
        Ok(tally)
    }

    /// Computes the cells that the cache could not supply, and gives the totals of all cells in the
    /// order of `plan`.
    fn compute_missing_cells(
        &self,
        ReusedCells { cells: reused, logs }: ReusedCells,
        plan: &SimulationPlan,
        range: &Range<u64>,
        name: &str,
        cache: &SimulationCache,
    ) -> EvalResult<SimulationTally> {
        let lacking = plan.cells.iter().zip(&reused).filter(|(_, totals)| totals.is_none());
        let rest = SimulationPlan::new(
            plan.grid_run,
            plan.depth,
            lacking.map(|(cell, _)| *cell).collect(),
        );
        self.scope.interpreter.environment.report_reuse(
            name,
            reused.len() - rest.cells.len(),
            reused.len(),
        );
        let entry = cache.entry_for(&rest.cells);
        let mut tally = self.resume(entry.saved(), &rest, range, name, Some(&entry))?;
        let mut new = std::mem::take(&mut tally.cells).into_iter();
        tally.cells =
            reused.into_iter().filter_map(|totals| totals.or_else(|| new.next())).collect();
        tally.add_logs(logs);
        Ok(tally)
    }

    /// Runs the replications of `range` that the `saved` totals do not cover, and saves the totals
    /// to `entry` from time to time.
    fn resume(
        &self,
        saved: Option<SimulationTally>,
        plan: &SimulationPlan,
        range: &Range<u64>,
        name: &str,
        entry: Option<&CacheEntry>,
    ) -> EvalResult<SimulationTally> {
        let (environment, total) = (self.scope.interpreter.environment, range.end - range.start);
        let mut tally = saved.unwrap_or_else(|| SimulationTally::new(plan.cells.len()));
        if plan.cells.is_empty() {
            tally.replications = total;
        }
        let progress = (tally.replications < total)
            .then(|| environment.count_replications(name, tally.replications, total));
        let (mut time, mut threads) = (CHECKPOINT, plan.threads(total - tally.replications));
        while let Some(progress) = progress.as_ref().filter(|_| tally.replications < total) {
            plan.run(
                &mut threads,
                range.start + tally.replications..range.end,
                time,
                &mut tally,
                progress,
            )?;
            if range.start == 0 && tally.replications >= EARLY_REPLICATIONS {
                require_successes(plan, &tally, false)?;
            }
            let began = environment.now();
            entry.iter().for_each(|entry| entry.save(&tally));
            time = CHECKPOINT.max(environment.time_since(began) * WORK_PER_SAVE);
            // The threads wait for one another at each stop, so they stop only for a reason.
            if entry.is_none() && tally.replications >= EARLY_REPLICATIONS {
                time = Duration::MAX;
            }
        }
        Ok(tally)
    }
}

/// Fails, with the cause, if a cell cannot be summarised: if it failed in each of the first
/// [`EARLY_REPLICATIONS`], or if the simulation `is_complete` and the cell succeeded only once.
fn require_successes(
    plan: &SimulationPlan,
    tally: &SimulationTally,
    is_complete: bool,
) -> EvalResult<()> {
    for (cell, totals) in
        plan.cells.iter().zip(&tally.cells).filter(|(_, totals)| totals.others == 0)
    {
        let (replication, note) = match totals.first_success {
            Some(first) if first < EARLY_REPLICATIONS && is_complete && totals.successes() == 1 => {
                (u64::from(first == 0), "this fails in all replications but one".to_owned())
            }
            Some(first) if first < EARLY_REPLICATIONS => continue,
            _ => (
                0,
                format!(
                    "this fails in each of the first {} replications",
                    tally.replications.min(EARLY_REPLICATIONS)
                ),
            ),
        };
        return Err(fatal(plan.cause(cell, replication).note(note)));
    }
    Ok(())
}
