//! Puts under a table the notes that its results declare, such as "The p-value is from a
//! bootstrap."
//!
//! A *result* (`Record`) is a value with named fields, such as a test. Its declaration says which
//! values of its fields call for a note, and `record.notes()` gives each such note with its field.
//! This file merges the notes of all the results in one table. A note that applies to all of them
//! is printed plainly. Any other gets a letter, which its results carry as a superscript.

use std::collections::BTreeMap;

use crate::document::markup::{InlineSpan, RichText};
use crate::value::{Field, NoteTopic, Record, ResultNote};

/// The notes of one table in their printed order, each with its letter if it needs one.
pub(super) struct ResultNotes(Vec<(ResultNote, Option<RichText>)>);

impl ResultNotes {
    /// Collects the notes of the `records`. A note about R² is kept only if the table
    /// `shows_r_squared`. Any other note is dropped if the table already shows the field that
    /// called for it (`is_shown`).
    pub(super) fn new(
        records: &[&Record],
        shows_r_squared: bool,
        is_shown: &dyn Fn(&Field) -> bool,
    ) -> Self {
        // How many results call for each note. The map sorts the notes by topic, and then
        // alphabetically.
        let mut counts: BTreeMap<ResultNote, (&Field, usize)> = BTreeMap::new();
        for (note, field) in records.iter().flat_map(|record| record.notes()) {
            let (_, count) = counts.entry(note).or_insert((field, 0));
            *count += 1;
        }
        let mut letters = ('a'..).map(|letter| RichText::plain(&letter.to_string()));
        let mut notes = Vec::new();
        for (note, (field, count)) in counts {
            let is_needed = match note.topic {
                NoteTopic::GoodnessOfFit => shows_r_squared,
                _ => !is_shown(field),
            };
            if is_needed {
                notes.push((note, if count < records.len() { letters.next() } else { None }));
            }
        }
        Self(notes)
    }

    /// The letters of the notes that apply to this result but not to all.
    pub(super) fn letters(&self, record: &Record) -> Vec<RichText> {
        let applies = |note: &ResultNote| record.notes().any(|(declared, _)| declared == *note);
        self.0
            .iter()
            .filter(|(note, _)| applies(note))
            .filter_map(|(_, letter)| letter.clone())
            .collect()
    }

    /// The sentences to print under the table, each after its letter.
    pub(super) fn notes(&self) -> impl Iterator<Item = RichText> {
        self.0.iter().map(|(note, letter)| {
            let letter =
                letter.clone().map(|letter| letter.within(InlineSpan::Superscript).then_text(" "));
            letter.unwrap_or_default().then(&RichText::markup(note.sentence))
        })
    }
}
