//! Runs a `simulate` block: decides which replications to compute, saves progress, and summarises.

use std::ops::Range;
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::cursor::Cursor;
use super::grid::Sheet;
use super::log::Sort;
use super::replications::{Cell, Plan};
use super::reuse::{Archive, Entry, Held};
use super::share::Lookup;
use super::tally::Tally;
use super::{Outcome, Share, fatal};
use crate::check::program::{Node, Simulation, Stage};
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
        self.worker.log().borrow_mut().merge(tally.log);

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
        let machine = self.scope.machine;
        let compute = |range: Range<u64>| self.replicate(plan, range, simulation, node);
        let name = self.shard_name(simulation, node.varies);
        let feeds_others = machine.program.unsplit.contains(simulation.number);
        let own_stage = if feeds_others { Stage::Early(simulation.stage) } else { Stage::Last };
        let stored = machine.share.lookup(&name, simulation.stage, feeds_others);
        let run_in_merge = |reason: &str| {
            self.record(
                Sort::Note,
                node.varies,
                node.error(format!("{reason}, so the merge runs it")),
            );
            compute(0..reps)
        };
        let mut tally = match machine.share {
            _ if let Lookup::Found(tally) = stored
                && tally.replications == reps
                && tally.cells.len() == plan.cells.len() =>
            {
                tally.clone()
            }
            _ if matches!(stored, Lookup::Ambiguous) => run_in_merge(
                "the shards may have mixed up the cells of this simulation, or of one that feeds it",
            )?,
            Share::Shard { stage, .. } if own_stage > *stage => {
                machine.has_parts.store(true, Ordering::Relaxed);
                Tally::new(plan.cells.len())
            }
            Share::Shard { index, count, stage, tallies, .. } if own_stage == *stage => {
                let part = compute((index - 1) * reps / count..index * reps / count)?;
                tallies
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .insert(name.current(), part.clone());
                machine.has_parts.store(true, Ordering::Relaxed);
                if machine.completes.load(Ordering::Relaxed) { compute(0..reps)? } else { part }
            }
            // A shard may have taken another branch, on the strength of its own replications.
            Share::Merged(_) | Share::MergedFormat1(_) if own_stage == Stage::Last => {
                run_in_merge("the shards do not hold all of this simulation")?
            }
            _ => compute(0..reps)?,
        };
        tally.settle();
        if tally.replications == reps {
            refuse_hopeless(plan, &tally, true)?;
        }
        Ok(tally)
    }

    /// The totals of a range of replications, going on from whatever the cache holds.
    fn replicate(
        &self,
        plan: &Plan,
        range: Range<u64>,
        simulation: &Simulation,
        node: &Node,
    ) -> Outcome<Tally> {
        let name = simulation.path.rsplit_once('/').map_or("", |(bindings, _)| bindings);
        let is_idle = plan.cells.is_empty() || range.is_empty();
        let archive = (!is_idle).then(|| Archive::new(self, plan, &range, node)).flatten();
        let entry = archive.as_ref().map(|archive| archive.of(&plan.cells));
        let saved = entry.as_ref().and_then(Entry::saved);
        let held = entry.as_ref().filter(|_| saved.is_none()).and_then(Entry::borrowed);
        let mut tally = match held.zip(archive.as_ref()) {
            Some((held, archive)) => {
                let tally = self.beside(held, plan, &range, name, archive)?;
                entry.iter().for_each(|entry| entry.save(&tally));
                tally
            }
            None => self.resume(saved, plan, &range, name, entry.as_ref())?,
        };
        entry.iter().for_each(Entry::publish);
        tally.settle();
        Ok(tally)
    }

    /// Runs only the cells that are not `held`.
    fn beside(
        &self,
        Held { cells: held, logs }: Held,
        plan: &Plan,
        range: &Range<u64>,
        name: &str,
        archive: &Archive,
    ) -> Outcome<Tally> {
        let lacking = plan.cells.iter().zip(&held).filter(|own| own.1.is_none());
        let rest = Plan::new(plan.sheet, plan.depth, lacking.map(|own| *own.0).collect());
        self.scope.machine.world.reuses(name, held.len() - rest.cells.len(), held.len());
        let entry = archive.of(&rest.cells);
        let mut tally = self.resume(entry.saved(), &rest, range, name, Some(&entry))?;
        let mut new = std::mem::take(&mut tally.cells).into_iter();
        tally.cells = held.into_iter().filter_map(|own| own.or_else(|| new.next())).collect();
        tally.add_logs(logs);
        Ok(tally)
    }

    /// Runs the replications that were not `saved`, and saves its progress to `entry`.
    fn resume(
        &self,
        saved: Option<Tally>,
        plan: &Plan,
        range: &Range<u64>,
        name: &str,
        entry: Option<&Entry>,
    ) -> Outcome<Tally> {
        let (world, total) = (self.scope.machine.world, range.end - range.start);
        let mut tally = saved.unwrap_or_else(|| Tally::new(plan.cells.len()));
        if plan.cells.is_empty() {
            tally.replications = total;
        }
        let progress = (tally.replications < total)
            .then(|| world.count_replications(name, tally.replications, total));
        let mut time = CHECKPOINT;
        while let Some(progress) = progress.as_ref().filter(|_| tally.replications < total) {
            plan.run(range.start + tally.replications..range.end, time, &mut tally, progress)?;
            if range.start == 0 && tally.replications >= PATIENCE {
                refuse_hopeless(plan, &tally, false)?;
            }
            let began = Instant::now();
            entry.iter().for_each(|entry| entry.save(&tally));
            time = CHECKPOINT.max(began.elapsed() * 30);
        }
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
