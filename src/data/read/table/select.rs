//! Picks the rows of one series in a file that has several, or lists the choices.

use std::collections::HashSet;

use super::Table;
use crate::data::names::{folded, folds_to, matching};
use crate::data::read::cell::{is_missing, is_number};
use crate::data::read::problem::{Problem, Remarks, Result, excerpt};
use crate::data::read::request::{Condition, Setting, literal};
use crate::data::read::sheet::Format;
use crate::suggest::{self, listing};

/// The name under which `where:` picks one of several tables that stand above each other.
const TABLE: &str = "table";

/// A column that may tell series apart, or one of the codes that it joins with commas.
struct Key {
    name: String,
    column: usize,
    part: Option<usize>,
}

impl Table<'_> {
    fn keys(&self) -> Vec<Key> {
        let mut keys = Vec::new();
        for column in self.other_columns() {
            let name = &self.header.names[column];
            let first = self.rows.first().map_or("", |&row| self.sheet.cell(row as usize, column));
            let is_joined = name.contains(',')
                && self.sheet.format != Format::Separated(b',')
                && name.split(',').count() == first.split(',').count()
                && !is_number(first);
            // The corner of a wide table names both of its directions, as in `geo\time`.
            let own = |name: &str| name.split('\\').next().unwrap_or(name).trim().to_owned();
            if is_joined {
                keys.extend(name.split(',').enumerate().map(|(part, name)| Key {
                    name: own(name),
                    column,
                    part: Some(part),
                }));
            } else {
                keys.push(Key { name: name.clone(), column, part: None });
            }
        }
        keys
    }

    fn code(&self, key: &Key, row: u32) -> &str {
        let cell = self.sheet.cell(row as usize, key.column);
        key.part.map_or(cell, |part| cell.split(',').nth(part).unwrap_or_default().trim())
    }

    /// The different codes in the rows that are left, in the file's order.
    fn codes(&self, key: &Key) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.rows.iter().map(|&row| self.code(key, row)).filter(|code| seen.insert(*code)).collect()
    }

    fn is_text(&self, key: &Key) -> bool {
        let mut codes = self
            .rows
            .iter()
            .map(|&row| self.code(key, row))
            .filter(|code| !code.is_empty())
            .take(200);
        codes
            .any(|code| code.contains(char::is_alphabetic) && !is_number(code) && !is_missing(code))
    }

    /// The rows whose code is `value`: exactly if any is, and else whatever its case and spacing.
    fn rows_with(&self, key: &Key, value: &str) -> Vec<u32> {
        let rows = |is_match: &dyn Fn(u32) -> bool| -> Vec<u32> {
            self.rows.iter().copied().filter(|&row| is_match(row)).collect()
        };
        let exact = rows(&|row| self.code(key, row) == value);
        if !exact.is_empty() {
            return exact;
        }
        let (wanted, number) = (folded(value), value.parse::<f64>().ok());
        rows(&|row| {
            let code = self.code(key, row);
            folds_to(code, &wanted)
                || (number.is_some()
                    && self.sheet.stored_number(row as usize, key.column).or(code.parse().ok())
                        == number)
        })
    }

    /// Keeps the rows that meet the condition.
    pub(super) fn keep(&mut self, condition: &Condition) -> Result<()> {
        let Condition { column, value } = condition;
        let (keys, source) = (self.keys(), &self.sheet.source);
        let named = column
            .as_ref()
            .map(|name| (name, matching(name, keys.iter().map(|key| key.name.as_str()))));
        let candidates: Vec<&Key> = match &named {
            None => keys.iter().collect(),
            Some((name, found)) if found.is_empty() && *name == TABLE => {
                return self.keep_block(value);
            }
            Some((name, found)) if found.is_empty() => {
                let names: Vec<String> = keys.iter().map(|key| excerpt(&key.name)).collect();
                return Err(Problem::new(format!(
                    "{source} has no column `{name}` to pick rows by"
                ))
                .hint(suggest::hint(name, "columns", names.iter().map(String::as_str)))
                .at("where"));
            }
            Some((_, found)) => found.iter().map(|&index| &keys[index]).collect(),
        };
        let mut matches = candidates
            .iter()
            .map(|key| (*key, self.rows_with(key, value)))
            .filter(|(_, rows)| !rows.is_empty());
        let Some((key, rows)) = matches.next() else {
            let texts = candidates.iter().filter(|key| column.is_some() || self.is_text(key));
            let codes: Vec<String> = texts
                .flat_map(|key| self.codes(key))
                .filter(|code| !code.is_empty())
                .map(excerpt)
                .collect();
            let place =
                column.as_ref().map(|name| format!(" in column `{name}`")).unwrap_or_default();
            let among =
                if self.conditions.is_empty() { "" } else { " that meets the earlier conditions" };
            return Err(Problem::new(format!("no row of {source}{among} has \"{value}\"{place}"))
                .hint(suggest::hint(value, "choices", codes.iter().map(String::as_str)))
                .at("where"));
        };
        let resolved =
            |key: &Key| Condition { column: Some(key.name.clone()), value: value.clone() };
        if let Some((other, _)) = matches.find(|(_, own)| *own != rows) {
            return Err(Problem::new(format!("{source} has \"{value}\" in several columns"))
                .choose("say which", [key, other].map(|key| self.narrowed([resolved(key)])))
                .at("where"));
        }
        self.conditions.push(resolved(key));
        self.picked.push(self.code(key, rows[0]).to_owned());
        self.rows = rows;
        Ok(())
    }

    fn keep_block(&mut self, number: &str) -> Result<()> {
        let mut rows = std::mem::take(&mut self.rows);
        let wanted = number.parse::<usize>().ok();
        rows.retain(|&row| Some(self.body.block_of(row) + 1) == wanted);
        if rows.is_empty() {
            let count = suggest::counted(self.body.blocks.len(), "table");
            let message =
                format!("{} has {count}, and no such rows in table {number}", self.sheet.source);
            return Err(Problem::new(message).at("where"));
        }
        self.conditions
            .push(Condition { column: Some(TABLE.to_owned()), value: number.to_owned() });
        self.rows = rows;
        Ok(())
    }

    /// The `where:` with these conditions added.
    fn narrowed(&self, more: impl IntoIterator<Item = Condition>) -> Setting {
        Setting::Where(self.conditions.iter().cloned().chain(more).collect())
    }

    /// Asks which of the tables that hold the remaining rows is meant.
    pub(super) fn several_blocks(&self) -> Problem {
        let mut blocks: Vec<usize> = self.rows.iter().map(|&row| self.body.block_of(row)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        let described = blocks.iter().map(|&index| {
            let block = &self.body.blocks[index];
            let top = block.heading.row.unwrap_or(block.first_row);
            let title =
                top.checked_sub(1).map(|row| excerpt(&self.sheet.name(row, 0))).unwrap_or_default();
            let title = if title.starts_with(char::is_alphabetic) {
                format!(" (\"{title}\")")
            } else {
                String::new()
            };
            format!("{} from row {}{title}", index + 1, self.sheet.row_number(block.first_row))
        });
        let first = self.narrowed([Condition {
            column: Some(TABLE.to_owned()),
            value: (blocks[0] + 1).to_string(),
        }]);
        Problem::new(format!(
            "{} has several tables: {}",
            self.sheet.source,
            listing(described, "and")
        ))
        .hint(format!("pick one with `{first}`"))
        .remedies([first])
    }

    /// Asks which series is meant, if the columns tell apart these `pairs` of rows that cannot be of one.
    pub(super) fn several_series(&self, pairs: &[(u32, u32)]) -> Option<Problem> {
        let (texts, numbers): (Vec<Key>, Vec<Key>) =
            self.keys().into_iter().partition(|key| self.is_text(key));
        // A number is a code if it is whole, and stands either in many rows or before the dates.
        let is_code = |key: &Key| {
            let codes = self.codes(key);
            codes.iter().all(|code| code.parse::<u64>().is_ok())
                && (self.is_across() || 2 * codes.len() <= self.rows.len())
        };
        let mut pairs = pairs.to_vec();
        let mut needed = Vec::new();
        for key in texts.into_iter().chain(numbers.into_iter().filter(is_code)) {
            let before = pairs.len();
            pairs.retain(|&(a, b)| self.code(&key, a) == self.code(&key, b));
            if pairs.len() < before {
                needed.push(key);
            }
            if pairs.is_empty() {
                break;
            }
        }
        let row = *self.rows.first().filter(|_| !needed.is_empty())?;
        let first = self.narrowed(needed.iter().map(|key| Condition {
            column: Some(key.name.clone()),
            value: self.code(key, row).to_owned(),
        }));
        let choices = needed.iter().map(|key| {
            let codes = self.codes(key).into_iter().map(|code| literal(&excerpt(code)));
            format!("`{}` is {}", excerpt(&key.name), listing(codes, "or"))
        });
        let message = format!(
            "{} holds several series: {}",
            self.sheet.source,
            choices.collect::<Vec<_>>().join("; ")
        );
        Some(
            Problem::new(message)
                .hint(format!("pick one with `where:`, as in `{first}`"))
                .remedies([first]),
        )
    }

    /// Warns if a column of text changes between long stretches, as where one series follows another.
    pub(super) fn warn_of_splice(&self, remarks: &mut Remarks) {
        for key in self.keys().iter().filter(|key| self.is_text(key)) {
            let mut seen = HashSet::new();
            let mut runs = self.rows.chunk_by(|&a, &b| self.code(key, a) == self.code(key, b));
            let is_stretch = |run: &[u32]| {
                let code = self.code(key, run[0]);
                run.len() > 1 && !code.is_empty() && seen.insert(code)
            };
            let is_status =
                ["flag", "status", "note"].iter().any(|word| folded(&key.name).contains(word));
            if !is_status && runs.all(is_stretch) && seen.len() > 1 {
                let codes = self.codes(key).into_iter().map(|code| literal(&excerpt(code)));
                remarks.warnings.push(format!(
                    "{} is read as one series, though `{}` is {} in turn; `where:` picks one of them",
                    self.sheet.source,
                    excerpt(&key.name),
                    listing(codes, "and")
                ));
                return;
            }
        }
    }
}
