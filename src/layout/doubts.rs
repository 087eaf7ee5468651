//! Marks the cells of a table whose results have a warning, for `table(doubts: true)`.
//!
//! A *result* (`Record`) is a value with named fields, such as a test. It carries the kinds of the
//! warnings (its *cautions*) that its call gave, even those that the script accepts: to accept a
//! warning silences it for the author, and does not remove the doubt for a reader. A grid knows
//! them also for a column that is a field of a result. Any other number has lost that information,
//! so a table must not let its lack of a mark pass for approval.

use super::TableOptions;
use crate::caution::Cautions;
use crate::document::TableCell;
use crate::document::markup::{InlineSpan, RichText};
use crate::suggest::listing_up_to;
use crate::value::{StepError, StepResult};

/// The superscript of a doubted cell. The single dagger marks failed replications.
const SIGN: &str = "‡";

/// Marks the cells of one table, and collects what its notes must say about the marks.
#[derive(Default)]
pub(super) struct DoubtMarks {
    /// True if the script asked for the marks. Otherwise the methods do nothing.
    is_wanted: bool,
    /// The kinds of warning of the marked cells.
    found: Cautions,
    /// True once a cell has shown a value whose warnings are known.
    has_known: bool,
    /// The labels of what the table shows without knowing its warnings.
    unknown: Vec<RichText>,
}

impl DoubtMarks {
    pub(super) fn new(options: &TableOptions) -> Self {
        Self { is_wanted: options.marks_doubts, ..Self::default() }
    }

    /// Marks a cell if its result has any `cautions`, which are `None` if they are not known.
    /// `label` is what the notes then call the cell's row or column.
    pub(super) fn mark(
        &mut self,
        cell: &mut TableCell,
        cautions: Option<Cautions>,
        label: &RichText,
    ) {
        if !self.is_wanted || cell.content.is_blank() {
            return;
        }
        match cautions {
            None if self.unknown.contains(label) => {}
            None => self.unknown.push(label.clone()),
            Some(cautions) => {
                self.has_known = true;
                self.found = cautions.iter().fold(self.found, Cautions::with);
                cell.superscripts.extend(cautions.iter().next().map(|_| RichText::plain(SIGN)));
            }
        }
    }

    /// The notes that explain the marks. It fails if no cell could have had one.
    pub(super) fn notes(self) -> StepResult<Vec<RichText>> {
        if !self.is_wanted {
            return Ok(Vec::new());
        }
        if !self.has_known {
            let message = "no cell holds a result or a field of one, so none has warnings to mark";
            return Err(StepError::new(message)
                .hint("show a test, an estimate or a fit, or make a column of a `for` one field of it, as in `p = adf(y).p_value`")
                .at("doubts"));
        }
        let kinds = self.found.iter().map(|caution| caution.name().replace('_', " "));
        let mut notes = vec![match listing_up_to(usize::MAX, kinds, "or") {
            kinds if kinds.is_empty() => RichText::plain("No result is marked as doubtful."),
            kinds => RichText::plain(SIGN).within(InlineSpan::Superscript).then_text(&format!(
                " A check casts doubt on this result, with a warning of {kinds}."
            )),
        }];
        if !self.unknown.is_empty() {
            let labels = RichText::listing(&self.unknown);
            notes.push(RichText::plain("Doubts are not marked for ").then(&labels).then_text("."));
        }
        Ok(notes)
    }
}
