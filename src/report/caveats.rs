//! The warnings that are listed at the end of a report.
//!
//! While a script runs, a statistical method may warn that a result is doubtful, for example
//! because a sample is too short. The `study` module collects each such warning as a
//! [`ReportedWarning`], and the report formats print it as one sentence.

use crate::diagnostic::WarningDetails;
use crate::document::RichText;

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
    /// The warning as the report prints it: "In `variable`, at `call`: message; hint (`kind`)."
    /// Within a loop, a phrase such as "in the cell [k: 0]" follows the variable.
    pub(super) fn sentences(&self) -> RichText {
        let code = RichText::code;
        let mut text = RichText::plain("In ").then(&code(&self.doubt.binding));
        if let Some(cells) = self.doubt.describe_cells() {
            text = text.then_text(&format!(", {cells}"));
        }
        text = text.then_text(", at ").then(&code(&self.call)).then_text(": ");
        let message_and_hint: Vec<&str> =
            [&self.message].into_iter().chain(&self.hint).map(|part| &**part).collect();
        // Text between backticks is set as code. Nothing else counts as markup, since a message may
        // quote data.
        for (index, part) in message_and_hint.join("; ").split('`').enumerate() {
            text = if index % 2 == 0 { text.then_text(part) } else { text.then(&code(part)) };
        }
        text.then_text(" (").then(&code(self.doubt.caution.name())).then_text(").")
    }
}
