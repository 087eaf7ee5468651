//! The warnings that are listed at the end of a report.
//!
//! While a script runs, a statistical method may warn that a result is doubtful, for example
//! because a sample is too short. The `study` module collects each such warning as a
//! [`ReportedWarning`]. The report shows them in one table, whose rows [`warning_rows`] makes. A
//! *binding* is a top-level `name = value` of the script, and a *cell* is one combination of the
//! values of loop variables.

use crate::diagnostic::{
    FEW_GROUPS, WarningDetails, WarningGroup, WarningText, is_worded_alike, topics,
};
use crate::document::RichText;

/// The headings of the table of warnings.
pub(super) const WARNING_HEADS: [&str; 2] = ["Where", "Warning"];
/// The most rows that fit on a page, at about four lines each. A table that would have more gets
/// one row for each kind of warning, in place of one for each piece of advice.
const MOST_ROWS: usize = 12;
/// The characters that the names of cells may take in the whole table: about half a page of their
/// column. The bindings share them equally, and each names at least one cell.
const CELLS_WIDTH: usize = 700;

/// A warning about a result, with the place in the script where it arose.
#[derive(Clone)]
pub(crate) struct ReportedWarning {
    /// The source text of the call that gave the warning.
    pub(crate) call: String,
    pub(crate) message: String,
    /// Advice on what to do about the warning.
    pub(crate) hint: Option<String>,
    /// The kind of warning (`caution`), and the top-level variable of the script whose computation
    /// gave it (`binding`). Within a loop, it also lists the *cells* concerned, which are
    /// combinations of values of the loop variables.
    pub(crate) doubt: WarningDetails,
}

impl ReportedWarning {
    /// The warning as one sentence: "In `variable`, at `call`: message; hint (`kind`)." Within a
    /// loop, a phrase such as "in the cell [k: 0]" follows the variable.
    pub(super) fn sentences(&self) -> RichText {
        let code = RichText::code;
        let mut text = RichText::plain("In ").then(&code(&self.doubt.binding));
        if let Some(cells) = self.doubt.describe_cells() {
            text = text.then_text(&format!(", {cells}"));
        }
        text = text.then_text(", at ").then(&code(&self.call)).then_text(": ");
        text = text.then(&self.message_and_hint());
        text.then_text(" (").then(&code(self.doubt.caution.name())).then_text(").")
    }

    /// The message and the advice. Text between backticks is set as code. Nothing else counts as
    /// markup, since a message may quote data.
    fn message_and_hint(&self) -> RichText {
        let parts: Vec<&str> =
            [&self.message].into_iter().chain(&self.hint).map(|part| &**part).collect();
        let append = |text: RichText, (index, part): (usize, &str)| match index % 2 {
            0 => text.then_text(part),
            _ => text.then(&RichText::code(part)),
        };
        parts.join("; ").split('`').enumerate().fold(RichText::default(), append)
    }
}

/// A row of the report's table of warnings.
pub(super) struct WarningRow {
    /// The name of the kind of warning.
    pub(super) name: &'static str,
    /// The bindings that have the warning, each with its cells.
    pub(super) places: RichText,
    /// The name of the kind, with the message and the advice of the first place.
    pub(super) text: RichText,
}

/// The rows of the table of these warnings: one for all the bindings that have the same kind of
/// warning with the same advice.
pub(super) fn warning_rows(caveats: &[&ReportedWarning]) -> Vec<WarningRow> {
    let groups = WarningGroup::all(caveats.iter().enumerate().map(|(index, caveat)| WarningText {
        index,
        message: &caveat.message,
        hint: caveat.hint.as_deref(),
        details: &caveat.doubt,
    }));
    let place = |group: &&WarningGroup| {
        let first = caveats[group.first().index];
        let mut place = RichText::code(&first.doubt.binding);
        let is_one_call = group.0.iter().all(|warning| caveats[warning.index].call == first.call);
        if groups.len() <= FEW_GROUPS && is_one_call {
            place = place.then_text(", at ").then(&RichText::code(&first.call));
        }
        match group.describe_cells(CELLS_WIDTH / groups.len().max(FEW_GROUPS)) {
            Some(cells) => place.then_text(", ").then_text(&cells),
            None => place,
        }
    };
    let row = |topic: &Vec<&WarningGroup>| {
        let first = topic[0].first();
        let name = first.details.caution.name();
        let text = RichText::code(name)
            .then_text(if is_worded_alike(topic) { ": " } else { ", in the first case: " })
            .then(&caveats[first.index].message_and_hint())
            .then_text(".");
        let places = RichText::join(&topic.iter().map(place).collect::<Vec<_>>(), "; ");
        WarningRow { name, places, text }
    };
    let by_advice = topics(&groups, true).len() <= MOST_ROWS;
    topics(&groups, by_advice).iter().map(row).collect()
}
