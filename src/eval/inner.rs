//! Runs a simulation that is itself run many times, such as a bootstrap within a study of its size.
//!
//! It runs whole, on the thread that meets it, and is neither cached nor split into shards.

use std::sync::Arc;

use super::cursor::Cursor;
use super::replications::Plan;
use super::runner::Runner;
use super::simulation::PATIENCE;
use super::tally::{Tally, Totals};
use super::{Fault, Outcome};
use crate::check::program::Node;

impl Cursor<'_> {
    /// A cell that has no summary fails the whole, which costs a simulation around it one replication.
    pub(super) fn inner_tally(&self, plan: &Plan, reps: u64, node: &Node) -> Outcome<Tally> {
        let mut tally = Tally::new(plan.cells.len());
        if plan.cells.is_empty() {
            return Ok(tally);
        }
        let (outside, mut runner) = (self.worker.log().take(), Runner::new(plan, self.worker));
        let fewer_than = |least| move |own: &Totals| own.others == 0 && own.successes() < least;
        let mut outcome = runner.run(0..reps.min(PATIENCE), &mut tally.cells);
        if outcome.is_ok() && !tally.cells.iter().any(fewer_than(1)) {
            outcome = runner.run(reps.min(PATIENCE)..reps, &mut tally.cells);
        }
        let own = self.worker.log().replace(outside);
        let hopeless = tally.cells.iter().position(fewer_than(2)).filter(|_| outcome.is_ok());
        let Some(index) = hopeless else {
            self.worker.log().borrow_mut().merge(own);
            tally.settle();
            return outcome.map(|()| tally);
        };
        let failing = u64::from(tally.cells[index].first_success == Some(0));
        let diagnostic = plan
            .cause(&plan.cells[index], failing)
            .note("this leaves the inner simulation too few replications to summarise");
        self.count_failure(node.varies, &diagnostic);
        Err(Arc::new(Fault { diagnostic, depth: node.varies.simulations }))
    }
}
