//! A table as data, in no format and no house style.

use std::collections::{HashMap, HashSet};

use serde_json::{Value as Json, json};

use super::{Cell, Placement, Rich};

/// Opens the note on marked cells.
pub(crate) const IN_BOLD: &str = "In bold: ";

/// A table whose numbers are not yet rounded, and whose stars are still p-values.
#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) caption: Rich,
    /// The heads of the columns that label the rows.
    pub(crate) stub_heads: Vec<Rich>,
    /// For each other column, its heads from the top down. Equal neighbours become one head.
    pub(crate) heads: Vec<Vec<Rich>>,
    pub(crate) rows: Vec<Row>,
    /// The script's notes, and then the generated ones but for that on stars.
    pub(crate) notes: Vec<Rich>,
    pub(crate) placement: Placement,
}

#[derive(Debug)]
pub(crate) struct Row {
    /// The title of the row's panel; empty in a table without panels.
    pub(crate) panel: Rich,
    pub(crate) stubs: Vec<Rich>,
    pub(crate) cells: Vec<Cell>,
    /// Whether a rule stands above the row.
    pub(crate) ruled: bool,
}

impl Table {
    /// A table that was typed into a report's text, from its head and its rows.
    pub(crate) fn typed(lines: &[Vec<Rich>]) -> Self {
        let head = lines.first().map_or(&[][..], Vec::as_slice);
        let stubs = usize::from(head.len() > 1);
        let row = |line: &Vec<Rich>| Row {
            panel: Rich::default(),
            stubs: line[..stubs].to_vec(),
            cells: line[stubs..].iter().map(Cell::typed).collect(),
            ruled: false,
        };
        Self {
            caption: Rich::default(),
            stub_heads: head[..stubs].to_vec(),
            heads: head[stubs..].iter().map(|head| vec![head.clone()]).collect(),
            rows: lines.iter().skip(1).map(row).collect(),
            notes: Vec::new(),
            placement: Placement::default(),
        }
    }

    /// The table's entry in `results.json`.
    pub(crate) fn summary(&self) -> Json {
        let (heads, rows) = self.flat();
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

    /// The table as data: a distinct name for each column, and the rows. What stands beside or
    /// beneath a cell has a column of its own.
    pub(crate) fn flat(&self) -> (Vec<String>, Vec<Vec<Json>>) {
        let mut columns: Vec<(String, Vec<Json>)> = Vec::new();
        let (mut taken, mut last_numbers) = (HashSet::new(), HashMap::new());
        let mut add = |name: String, value: &dyn Fn(&Row) -> Json| {
            let (mut unique, number) =
                (name.clone(), last_numbers.entry(name.clone()).or_insert(1));
            while !taken.insert(unique.clone()) {
                *number += 1;
                unique = format!("{name} ({number})");
            }
            columns.push((unique, self.rows.iter().map(value).collect()));
        };
        let named = |head: &Rich, otherwise: &str| {
            if head.is_empty() { otherwise.to_owned() } else { head.unmarked().to_plain() }
        };
        if self.rows.iter().any(|row| !row.panel.is_empty()) {
            add("Panel".to_owned(), &|row| row.panel.to_plain().into());
        }
        for (index, head) in self.stub_heads.iter().enumerate() {
            add(named(head, "Row"), &|row| row.stubs[index].unmarked().to_plain().into());
        }
        for (index, heads) in self.heads.iter().enumerate() {
            let heads: Vec<Rich> = heads.iter().map(Rich::unmarked).collect();
            let name = named(&Rich::join(&heads, " / "), "Value");
            add(name.clone(), &|row| row.cells[index].content.flat());
            let mut labels: Vec<&Rich> = Vec::new();
            for extra in self.rows.iter().flat_map(|row| row.cells[index].extras()) {
                if !labels.contains(&&extra.label) {
                    labels.push(&extra.label);
                }
            }
            for label in labels {
                add(format!("{name} / {}", label.to_plain()), &|row| {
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
