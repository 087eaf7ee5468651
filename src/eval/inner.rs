//! Runs an *inner* simulation: one that is itself run many times, such as a bootstrap within a
//! study of its size, or a simulation in the function of a rolling window.
//!
//! All its replications run on the thread that reaches it, and it is neither cached nor split over
//! machines. Its result is a *tally*: running totals for each *summary cell*, which is one random
//! binding at one combination of the loop variables.

use std::sync::Arc;

use super::evaluator::Evaluator;
use super::replications::SimulationPlan;
use super::runner::Runner;
use super::simulation::EARLY_REPLICATIONS;
use super::tally::{CellTotals, SimulationTally};
use super::{EvalError, EvalResult};
use crate::check::program::Node;

impl Evaluator<'_> {
    /// Runs all `reps` replications of an inner simulation, and gives their totals. If a summary
    /// cell has fewer than two successful draws, the inner simulation fails as a whole, which costs
    /// a simulation around it one replication.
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
        let (outer_log, mut runner) = (self.worker.log().take(), Runner::new(plan, self.worker));
        let fewer_than =
            |least| move |totals: &CellTotals| totals.others == 0 && totals.successes() < least;
        let mut outcome = runner.run(0..reps.min(EARLY_REPLICATIONS), &mut tally.cells);
        if outcome.is_ok() && !tally.cells.iter().any(fewer_than(1)) {
            outcome = runner.run(reps.min(EARLY_REPLICATIONS)..reps, &mut tally.cells);
        }
        let inner_log = self.worker.log().replace(outer_log);
        let hopeless = tally.cells.iter().position(fewer_than(2)).filter(|_| outcome.is_ok());
        let Some(index) = hopeless else {
            self.worker.log().borrow_mut().merge(inner_log);
            tally.normalise();
            return outcome.map(|()| tally);
        };
        // The number of a replication that failed: the first, or the second if the first succeeded.
        let failing = u64::from(tally.cells[index].first_success == Some(0));
        let diagnostic = plan
            .cause(&plan.cells[index], failing)
            .note("this leaves the inner simulation too few replications to summarise");
        self.count_failure(node.varies, &diagnostic);
        Err(Arc::new(EvalError { diagnostic, depth: node.varies.simulations }))
    }
}
