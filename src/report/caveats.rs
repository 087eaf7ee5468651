//! The list of warnings at the end of a report.

use crate::diagnostic::Doubt;
use crate::document::Rich;

/// A warning about a result.
#[derive(Clone)]
pub(crate) struct Caveat {
    /// The text of the script that it points at.
    pub(crate) call: String,
    pub(crate) message: String,
    pub(crate) hint: Option<String>,
    pub(crate) doubt: Doubt,
}

impl Caveat {
    /// Where it arose, what it says, and what mends it.
    pub(super) fn sentences(&self) -> Rich {
        let code = Rich::code;
        let mut text = Rich::plain("In ").then(&code(&self.doubt.binding));
        if let Some(cells) = self.doubt.some_cells() {
            text = text.then_text(&format!(", {cells}"));
        }
        text = text.then_text(", at ").then(&code(&self.call)).then_text(": ");
        let said: Vec<&str> = [&self.message].into_iter().chain(&self.hint).map(|s| &**s).collect();
        // A message may quote data, so only its backticks count as markup.
        for (index, part) in said.join("; ").split('`').enumerate() {
            text = if index % 2 == 0 { text.then_text(part) } else { text.then(&code(part)) };
        }
        text.then_text(" (").then(&code(self.doubt.caution.name())).then_text(").")
    }
}
