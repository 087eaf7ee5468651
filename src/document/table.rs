//! A table of results as data, in no particular output format.
//!
//! The `layout` module builds tables, and the `report` module rounds their numbers, adds
//! significance stars and writes them. This file also flattens a table into named columns, for CSV
//! and for `results.json`, the file that records the values of a study.
//!
//! The words are those of typesetting. A *stub* is a label at the left of a row, and a table may
//! have several columns of them. A *head* is a column heading; heads may stand in several levels. A
//! *panel* is a run of rows under a common title, and a *rule* is a horizontal line.

use std::collections::{HashMap, HashSet};

use serde_json::{Value as Json, json};

use super::{Placement, RichText, TableCell};

/// The opening words of the note that explains why some cells are bold. The terminal, which has no
/// bold, finds the note by them and rewords it.
pub(crate) const IN_BOLD: &str = "In bold: ";

/// A table whose numbers are not yet rounded, and whose cells hold p-values in place of the
/// significance stars that they will get.
#[derive(Debug)]
pub(crate) struct ResultTable {
    pub(crate) caption: RichText,
    /// The heading of each column of row labels.
    pub(crate) stub_heads: Vec<RichText>,
    /// For each column of cells, its headings from the top level down. Neighbouring columns with
    /// the same upper heading share it.
    pub(crate) heads: Vec<Vec<RichText>>,
    pub(crate) rows: Vec<TableRow>,
    /// The notes under the table: first the script's, then the generated ones. The note that
    /// explains the stars is added only when the table is written.
    pub(crate) notes: Vec<RichText>,
    /// The width and the position on the page that the script asked for.
    pub(crate) placement: Placement,
}

/// A row in the body of a table.
#[derive(Debug)]
pub(crate) struct TableRow {
    /// The title of the row's panel; empty in a table without panels.
    pub(crate) panel: RichText,
    /// The labels of the row, one for each of the table's `stub_heads`.
    pub(crate) stubs: Vec<RichText>,
    /// One cell for each of the table's `heads`.
    pub(crate) cells: Vec<TableCell>,
    /// Whether a rule stands above the row.
    pub(crate) ruled: bool,
}

impl ResultTable {
    /// Makes a table from a Markdown table that the author typed in the text of a report. `lines`
    /// holds the headings and then the rows. The first column labels the rows, unless it is the
    /// only one.
    pub(crate) fn typed(lines: &[Vec<RichText>]) -> Self {
        let head = lines.first().map_or(&[][..], Vec::as_slice);
        let stub_count = usize::from(head.len() > 1);
        let row = |line: &Vec<RichText>| TableRow {
            panel: RichText::default(),
            stubs: line[..stub_count].to_vec(),
            cells: line[stub_count..].iter().map(TableCell::typed).collect(),
            ruled: false,
        };
        Self {
            caption: RichText::default(),
            stub_heads: head[..stub_count].to_vec(),
            heads: head[stub_count..].iter().map(|head| vec![head.clone()]).collect(),
            rows: lines.iter().skip(1).map(row).collect(),
            notes: Vec::new(),
            placement: Placement::default(),
        }
    }

    /// The table's entry in `results.json`.
    pub(crate) fn summary(&self) -> Json {
        let (heads, rows) = self.to_data();
        let object = |row: Vec<Json>| {
            Json::Object(
                heads.iter().cloned().zip(row).filter(|(_, value)| !value.is_null()).collect(),
            )
        };
        json!({
            "caption": self.caption.to_plain(),
            "rows": rows.into_iter().map(object).collect::<Vec<_>>(),
        })
    }

    /// Flattens the table into data, and returns a distinct name for each column, and the rows. A
    /// secondary value beside or beneath a cell, such as a standard error, gets a separate column.
    /// A repeated name is numbered, as in `Value (2)`.
    pub(crate) fn to_data(&self) -> (Vec<String>, Vec<Vec<Json>>) {
        let mut columns: Vec<(String, Vec<Json>)> = Vec::new();
        let (mut taken, mut last_numbers) = (HashSet::new(), HashMap::new());
        let mut add_column = |name: String, value: &dyn Fn(&TableRow) -> Json| {
            let (mut unique, number) =
                (name.clone(), last_numbers.entry(name.clone()).or_insert(1));
            while !taken.insert(unique.clone()) {
                *number += 1;
                unique = format!("{name} ({number})");
            }
            columns.push((unique, self.rows.iter().map(value).collect()));
        };
        // `unmarked` drops a final superscript, which refers to a note under the table.
        let name_or = |head: &RichText, otherwise: &str| {
            if head.is_empty() { otherwise.to_owned() } else { head.unmarked().to_plain() }
        };
        if self.rows.iter().any(|row| !row.panel.is_empty()) {
            add_column("Panel".to_owned(), &|row| row.panel.to_plain().into());
        }
        for (index, head) in self.stub_heads.iter().enumerate() {
            add_column(name_or(head, "Row"), &|row| row.stubs[index].unmarked().to_plain().into());
        }
        for (index, heads) in self.heads.iter().enumerate() {
            let heads: Vec<RichText> = heads.iter().map(RichText::unmarked).collect();
            let name = name_or(&RichText::join(&heads, " / "), "Value");
            // `flat` gives a number, a text, or null for a blank cell. The `extras` of a cell are
            // its secondary values, and each distinct label among them makes a further column.
            add_column(name.clone(), &|row| row.cells[index].content.flat());
            let mut labels: Vec<&RichText> = Vec::new();
            for extra in self.rows.iter().flat_map(|row| row.cells[index].extras()) {
                if !labels.contains(&&extra.label) {
                    labels.push(&extra.label);
                }
            }
            for label in labels {
                add_column(format!("{name} / {}", label.to_plain()), &|row| {
                    let extra = row.cells[index].extras().find(|extra| extra.label == *label);
                    extra.map_or(Json::Null, |extra| extra.content.flat())
                });
            }
        }
        let row = |row: usize| columns.iter().map(|(_, values)| values[row].clone()).collect();
        let rows = (0..self.rows.len()).map(row).collect();
        (columns.into_iter().map(|(name, _)| name).collect(), rows)
    }
}
