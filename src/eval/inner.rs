//! Runs an *inner* simulation of a script: one that is itself run many times, such as a bootstrap
//! within a Monte Carlo study, or a simulation in the function of a rolling window.
//!
//! All its *replications* (draws) run on the thread that reaches it, and it is neither cached on
//! disk nor split over machines. Its result is a *tally*, with running totals for each *cell*: one
//! random variable of the simulation at one combination of the values of its loop variables. A draw
//! is a *success* if it is a number or true/false.

use std::sync::Arc;

use super::evaluator::Evaluator;
use super::replications::SimulationPlan;
use super::runner::Runner;
use super::simulation::EARLY_REPLICATIONS;
use super::tally::{CellTotals, SimulationTally};
use super::{EvalError, EvalResult};
use crate::check::program::Node;

impl Evaluator<'_> {
    /// Runs all `reps` replications of the inner simulation at `node`, and gives the totals of the
    /// cells that `plan` lists. If a cell has fewer than two successes, the simulation fails as a
    /// whole.
    pub(super) fn inner_tally(
        &self,
        plan: &SimulationPlan,
        reps: u64,
        node: &Node,
    ) -> EvalResult<SimulationTally> {
        let mut tally = SimulationTally::new(plan.cells.len());
        if plan.cells.is_empty() {
            return Ok(tally);
        }
        // Set this thread's messages aside, so that those of the replications can be dropped if the
        // simulation fails.
        let (outer_log, mut runner) = (self.worker.log().take(), Runner::new(plan, reps));
        // `others` counts draws such as series. A cell that has those is not summarised, and so
        // needs no successes.
        let fewer_than =
            |least| move |totals: &CellTotals| totals.others == 0 && totals.successes() < least;
        // The first replications are a trial: the rest run only if every cell has succeeded once.
        let mut outcome =
            runner.run(0..reps.min(EARLY_REPLICATIONS), &mut tally.cells, self.worker);
        if outcome.is_ok() && !tally.cells.iter().any(fewer_than(1)) {
            outcome = runner.run(reps.min(EARLY_REPLICATIONS)..reps, &mut tally.cells, self.worker);
        }
        let inner_log = self.worker.log().replace(outer_log);
        let hopeless = tally.cells.iter().position(fewer_than(2)).filter(|_| outcome.is_ok());
        let Some(index) = hopeless else {
            self.worker.log().borrow_mut().merge(inner_log);
            tally.normalise();
            return outcome.map(|()| tally);
        };
        // Replication 0 failed, or else replication 1 did. `cause` runs it again to get its error.
        let failing = u64::from(tally.cells[index].first_success == Some(0));
        let diagnostic = plan
            .cause(&plan.cells[index], failing)
            .note("this leaves the inner simulation too few replications to summarise");
        // `varies.simulations` is the nesting depth of the simulation around this one whose draws
        // it depends on. That simulation logs and loses one replication. At depth 0 there is none,
        // and the error stops the run.
        self.count_failure(node.varies, &diagnostic);
        Err(Arc::new(EvalError { diagnostic, depth: node.varies.simulations }))
    }
}
