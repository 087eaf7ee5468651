//! Runs a `simulate` block: decides which replications to compute, saves progress, and summarises.

use std::ops::Range;
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::cursor::Cursor;
use super::grid::Sheet;
use super::log::Sort;
use super::memo::Places;
use super::replications::{Cell, Plan};
use super::tally::Tally;
use super::{Key, Outcome, Share, fatal};
use crate::check::program::{Node, Op, Simulation};
use crate::limits;
use crate::value::{IntoValue, SUMMARY, Value};

/// How often finished work is saved, at most.
const CHECKPOINT: Duration = Duration::from_secs(1);
/// A cell that fails in each of this many first replications is a mistake, not bad luck.
pub(super) const PATIENCE: u64 = 200;

impl Cursor<'_> {
    pub(super) fn simulate(
        &self,
        sheet: &Sheet,
        simulation: &Simulation,
        reps: u64,
        node: &Node,
    ) -> Outcome {
        let (machine, block) = (self.scope.machine, sheet.scope.block);
        let is_random = |local: &Node| local.varies.simulations == simulation.depth;
        let mut columns = sheet.columns(|local| !is_random(local), self.worker)?;
        let random: Vec<_> =
            block.bindings.iter().filter(|(_, local)| is_random(&block.locals[*local])).collect();
        let cells = random.iter().flat_map(|&&(ref name, local)| {
            let keeps_draws = machine.program.kept.contains(&(simulation.number, name.clone()));
            sheet.layout.classes(local).first_rows.iter().map(move |&row| Cell {
                local,
                row,
                keeps_draws,
            })
        });
        let plan = Plan::new(sheet, simulation.depth, cells.collect());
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

        let tally = match simulation.is_inner {
            true => self.inner_tally(&plan, reps, node)?,
            false => self.tally(&plan, simulation, reps, node)?,
        };
        self.worker.log.borrow_mut().merge(tally.log);

        let mut totals = tally.cells.into_iter();
        for &&(ref name, local) in &random {
            let classes = sheet.layout.classes(local);
            let own: Vec<_> = totals.by_ref().take(classes.first_rows.len()).collect();
            if own.iter().all(|totals| totals.others == 0) {
                let summaries: Vec<Value> =
                    own.into_iter().map(|totals| totals.summary().into_value()).collect();
                columns[local] = Some(
                    classes.of_row.iter().map(|&class| summaries[class as usize].clone()).collect(),
                );
            } else if own.iter().any(|totals| totals.successes() > 0) {
                let message = format!(
                    "`{name}` is a number in some replications and not in others, so it cannot be summarised"
                );
                return Err(fatal(block.locals[local].error(message)));
            }
        }
        sheet.finish(columns, node)
    }

    /// The totals of a simulation, or of this machine's share of it.
    fn tally(
        &self,
        plan: &Plan,
        simulation: &Simulation,
        reps: u64,
        node: &Node,
    ) -> Outcome<Tally> {
        let (machine, scope) = (self.scope.machine, &plan.sheet.scope);
        let kept: Vec<bool> = plan.cells.iter().map(|cell| cell.keeps_draws).collect();
        let read = self.files_read(plan.sheet);
        let compute = |range: Range<u64>| {
            let inputs = (scope.block, scope.captures, &read, &kept, &range);
            let key = self.key(node, Some(scope.block), &inputs);
            self.replicate(plan, range, key, simulation, node)
        };
        let name = self.name_in_shards(simulation, node);
        let is_split = !machine.program.unsplit.contains(simulation.number);
        let mut tally = match machine.share {
            Share::Shard { index, count, tallies } if is_split => {
                let part = compute((index - 1) * reps / count..index * reps / count)?;
                tallies.lock().unwrap_or_else(PoisonError::into_inner).insert(name, part.clone());
                if machine.completes.load(Ordering::Relaxed) { compute(0..reps)? } else { part }
            }
            Share::Merged(tallies) if is_split => {
                let fits = |tally: &&Tally| {
                    tally.replications == reps && tally.cells.len() == plan.cells.len()
                };
                match tallies.get(&name).filter(fits) {
                    Some(tally) => tally.clone(),
                    // A shard may have taken another branch, on the strength of its own replications.
                    None => {
                        let note =
                            "the shards do not hold all of this simulation, so the merge runs it";
                        self.record(Sort::Note, node.varies, node.error(note));
                        compute(0..reps)?
                    }
                }
            }
            _ => compute(0..reps)?,
        };
        tally.settle();
        if tally.replications == reps {
            refuse_hopeless(plan, &tally, true)?;
        }
        Ok(tally)
    }

    /// Values of an axis can share a key, as a series and its logarithm do, and are then numbered.
    fn name_in_shards(&self, simulation: &Simulation, node: &Node) -> String {
        let name = format!("{} {:016x}", simulation.path, self.axes_key(node.varies));
        let numbers: Vec<u32> = self.varying_axes(node.varies).map(|axis| axis.namesakes).collect();
        if numbers.iter().all(|&number| number == 0) { name } else { format!("{name} {numbers:?}") }
    }

    /// What the block's own steps read from files. A file that fails to load matters only if it is used, later.
    fn files_read(&self, sheet: &Sheet) -> Vec<Option<Value>> {
        let locals = sheet.scope.block.locals.iter().enumerate();
        let readers = locals
            .filter(|(_, local)| matches!(&local.op, Op::Call(call) if call.step.reads_files()));
        let at_rows = readers.flat_map(|(local, _)| {
            sheet.layout.classes(local).first_rows.iter().map(move |&row| (local, row))
        });
        at_rows
            .map(|(local, row)| {
                sheet.cursor(&sheet.scope, row, None, self.worker).local(local).ok().cloned()
            })
            .collect()
    }

    /// The totals of a range of replications, going on from whatever the cache holds.
    fn replicate(
        &self,
        plan: &Plan,
        range: Range<u64>,
        key: Option<Key>,
        simulation: &Simulation,
        node: &Node,
    ) -> Outcome<Tally> {
        let world = self.scope.machine.world;
        let total = range.end - range.start;
        let places = Places::of(node, Some(plan.sheet.scope.block));
        let stored = key
            .and_then(|key| world.recall(&key))
            .and_then(|bytes| postcard::from_bytes::<Tally>(&bytes).ok());
        let mut tally = match stored {
            Some(stored)
                if stored.cells.len() == plan.cells.len() && stored.replications <= total =>
            {
                Tally { log: places.restored(&stored.log), ..stored }
            }
            _ => Tally::new(plan.cells.len()),
        };
        if plan.cells.is_empty() {
            tally.replications = total;
        }
        let name = simulation.path.rsplit_once('/').map_or("", |(bindings, _)| bindings);
        let progress =
            (tally.replications < total).then(|| world.progress(name, tally.replications, total));
        let mut time = CHECKPOINT;
        while let Some(progress) = progress.as_ref().filter(|_| tally.replications < total) {
            plan.run(range.start + tally.replications..range.end, time, &mut tally, progress)?;
            if range.start == 0 && tally.replications >= PATIENCE {
                refuse_hopeless(plan, &tally, false)?;
            }
            if let Some(key) = &key {
                let began = Instant::now();
                let stored = places.stored(&tally.log);
                let log = std::mem::replace(&mut tally.log, stored);
                postcard::to_stdvec(&tally).iter().for_each(|bytes| world.remember(key, bytes));
                tally.log = log;
                time = CHECKPOINT.max(began.elapsed() * 30);
            }
        }
        tally.settle();
        Ok(tally)
    }
}

/// Stops at a cell that has no summary to give, with the cause.
fn refuse_hopeless(plan: &Plan, tally: &Tally, is_complete: bool) -> Outcome<()> {
    for (cell, totals) in
        plan.cells.iter().zip(&tally.cells).filter(|(_, totals)| totals.others == 0)
    {
        let (replication, note) = match totals.first_success {
            Some(first) if first < PATIENCE && is_complete && totals.successes() == 1 => {
                (u64::from(first == 0), "this fails in all replications but one".to_owned())
            }
            Some(first) if first < PATIENCE => continue,
            _ => (
                0,
                format!(
                    "this fails in each of the first {} replications",
                    tally.replications.min(PATIENCE)
                ),
            ),
        };
        return Err(fatal(plan.cause(cell, replication).note(note)));
    }
    Ok(())
}
