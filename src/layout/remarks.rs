//! What a table must say of its results beyond their numbers: a one-sided alternative, prewhitened
//! errors, an R² about zero.

use crate::document::markup::{Rich, Span};
use crate::value::{Record, Value};

/// A field, a value of it that changes what the numbers mean, and the note that says so.
const REMARKS: [(&str, &str, &str); 9] = [
    ("alternative", "greater", "The test is one-sided, against a higher $d$."),
    ("alternative", "less", "The test is one-sided, against a lower $d$."),
    ("against", "greater", "The test is one-sided, against a larger loss of the first forecast."),
    ("against", "less", "The test is one-sided, against a smaller loss of the first forecast."),
    ("likelihood", "exact", "The estimates maximise the exact likelihood."),
    ("inference", "bootstrap", "The $p$-value is from a bootstrap."),
    ("prewhiten", "true", "The errors are prewhitened by a VAR(1)."),
    ("robust", "true", "The test allows for a variance that changes."),
    ("uncentred", "true", "Without a constant, $R^2$ is uncentred: it is measured about zero."),
];

/// The remarks that some of a table's results call for. One that holds for all is a plain note, and
/// any other has a letter.
pub(super) struct Remarks(Vec<(usize, Option<Rich>)>);

fn holds(remark: usize, record: &Record) -> bool {
    let (field, value, _) = REMARKS[remark];
    record
        .get(field)
        .is_some_and(|own| !matches!(own, Value::Nothing) && own.label().as_str() == value)
}

impl Remarks {
    /// `is_needed` says of a field whether the table leaves it unsaid, and shows what it bears on.
    pub(super) fn new(records: &[&Record], is_needed: impl Fn(&str) -> bool) -> Self {
        let mut letters = ('a'..).map(|letter| Rich::plain(&letter.to_string()));
        let remark = |index: usize| {
            let count = records.iter().filter(|record| holds(index, record)).count();
            let is_said = count > 0 && is_needed(REMARKS[index].0);
            is_said.then(|| (index, (count < records.len()).then(|| letters.next()).flatten()))
        };
        Self((0..REMARKS.len()).filter_map(remark).collect())
    }

    /// The letters of a result.
    pub(super) fn signs(&self, record: &Record) -> Vec<Rich> {
        let own = self.0.iter().filter(|(remark, _)| holds(*remark, record));
        own.filter_map(|(_, sign)| sign.clone()).collect()
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = Rich> {
        self.0.iter().map(|(remark, sign)| {
            let sign = sign.clone().map(|sign| sign.within(Span::Superscript).then_text(" "));
            sign.unwrap_or_default().then(&Rich::markup(REMARKS[*remark].2))
        })
    }
}
