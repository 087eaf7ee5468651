//! Picks the rows of one series in a file that has several, or lists the choices.

use std::borrow::Cow;
use std::collections::HashSet;

use super::Table;
use super::keys::{Key, is_no_code};
use super::seasons::are_seasons;
use crate::data::names::{folded, matching};
use crate::data::read::cell::is_number;
use crate::data::read::problem::{Problem, Remarks, Result, excerpt};
use crate::data::read::request::{Condition, Setting, literal};
use crate::suggest::{self, listing};

/// The name under which `where:` picks one of several tables that stand above each other.
const TABLE: &str = "table";
/// The pairs of rows, and the keys, among which a needless key is looked for.
const SAMPLE: usize = 20_000;
const MOST_KEYS: usize = 16;

impl Table<'_> {
    /// Keeps the rows that meet the condition.
    pub(super) fn keep(&mut self, condition: &Condition, remarks: &mut Remarks) -> Result<()> {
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
        self.report_neighbours(key, &rows, remarks);
        self.rows = Cow::Owned(rows);
        Ok(())
    }

    /// Says what became of the rows that may belong with those `picked`: those below them without a code,
    /// and those that have it in another spelling.
    fn report_neighbours(&self, key: &Key, picked: &[u32], remarks: &mut Remarks) {
        let (sheet, name) = (self.sheet, excerpt(&key.name));
        let is_blank = |row: &u32| is_no_code(sheet.cell(*row as usize, key.column));
        if let Some(&row) = picked.iter().find(|row| key.labelled.is_some() && is_blank(row)) {
            let place = sheet.place(row as usize);
            remarks
                .notes
                .push(format!("{place} and others with no `{name}` take the one above them"));
        }
        if !self.is_dated() || self.is_across() {
            return;
        }
        let code = self.code(key, picked[0]);
        let next = |row: &u32| self.rows.get(self.rows.partition_point(|own| own <= row)).copied();
        let blanks = picked.iter().filter_map(next).filter(is_blank);
        let others =
            blanks.chain(self.rows_like(key, code)).chain(self.rows_like(key, &format!("{code}.")));
        let mut others = others.filter(|row| picked.binary_search(row).is_err()).peekable();
        if others.peek().is_some() {
            let dates: HashSet<_> = picked.iter().map(|&row| self.row_date(row)).collect();
            if let Some(row) = others.find(|&row| !dates.contains(&self.row_date(row))) {
                let own = if is_blank(&row) {
                    "no".to_owned()
                } else {
                    format!("{} for", literal(&excerpt(self.code(key, row))))
                };
                remarks.warnings.push(format!(
                    "{} has {own} `{name}` and is left out, though {} has no row of that date",
                    sheet.place(row as usize),
                    literal(&excerpt(code))
                ));
            }
        }
    }

    fn keep_block(&mut self, number: &str) -> Result<()> {
        let mut rows = self.rows.to_vec();
        let wanted = number.parse::<usize>().ok();
        rows.retain(|&row| Some(self.frame.body.block_of(row) + 1) == wanted);
        if rows.is_empty() {
            let count = suggest::counted(self.frame.body.blocks.len(), "table");
            let message =
                format!("{} has {count}, and no such rows in table {number}", self.sheet.source);
            return Err(Problem::new(message).at("where"));
        }
        self.conditions
            .push(Condition { column: Some(TABLE.to_owned()), value: number.to_owned() });
        self.rows = Cow::Owned(rows);
        Ok(())
    }

    /// The `where:` with these conditions added.
    pub(super) fn narrowed(&self, more: impl IntoIterator<Item = Condition>) -> Setting {
        Setting::Where(self.conditions.iter().cloned().chain(more).collect())
    }

    /// Asks which of the tables that hold the remaining rows is meant.
    pub(super) fn several_blocks(&self) -> Problem {
        let mut blocks: Vec<usize> =
            self.rows.iter().map(|&row| self.frame.body.block_of(row)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        let described = blocks.iter().map(|&index| {
            let block = &self.frame.body.blocks[index];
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
        // A number is a code if it stands either in many rows or beside the dates of a wide table.
        let value_columns = numbers.len();
        let (mut whole, mut fractional) = (Vec::new(), Vec::new());
        for key in numbers {
            let codes = self.codes(&key);
            if !self.is_across() && 2 * codes.len() > self.rows.len() {
                continue;
            } else if codes.iter().all(|code| code.parse::<u64>().is_ok()) {
                whole.push(key);
            } else if codes.iter().all(|code| is_number(code)) {
                fractional.push(key);
            }
        }
        let mut keys: Vec<Key> = texts.into_iter().chain(whole).collect();
        keys.retain(|key| !self.is_across() || !are_seasons(&self.codes(key)));
        // A flag may differ between two series, but picking by it would drop some rows of each.
        keys.sort_by_key(|key| is_status_name(&key.name));
        let tells = |key: &Key, &(a, b): &(u32, u32)| self.code(key, a) != self.code(key, b);
        let (mut left, mut needed) = (pairs.to_vec(), Vec::new());
        for key in keys {
            let before = left.len();
            left.retain(|pair| !tells(&key, pair));
            needed.extend((left.len() < before).then_some(key));
        }
        // Other numbers, such as maturities, could be values. They count only if they settle what is left.
        fractional.retain(|_| self.is_across() || value_columns > 1);
        let settles = |key: &Key| !left.is_empty() && left.iter().all(|pair| tells(key, pair));
        needed.extend(fractional.into_iter().find(settles));
        // Nor is a key needed if the others tell as many rows of each date apart.
        let dates = || pairs[..pairs.len().min(SAMPLE)].chunk_by(|a, b| a.1 == b.0);
        let distinct = |keys: &[Key], without: usize| -> usize {
            let codes = |row| -> Vec<&str> {
                let others = keys.iter().enumerate().filter(|own| own.0 != without);
                others.map(|(_, key)| self.code(key, row)).collect()
            };
            let rows = |pairs: &[(u32, u32)]| {
                pairs
                    .iter()
                    .flat_map(|pair| [pair.0, pair.1])
                    .map(codes)
                    .collect::<HashSet<_>>()
                    .len()
            };
            dates().map(rows).sum()
        };
        for index in (0..needed.len().min(MOST_KEYS)).rev() {
            if needed.len() > 1 && distinct(&needed, index) == distinct(&needed, usize::MAX) {
                needed.remove(index);
            }
        }
        // Once the true codes are settled, a column that may be part of the dates is asked about.
        let mut doubts = Vec::new();
        needed.retain(|key| self.part_or_code(key).map(|doubt| doubts.push(doubt)).is_none());
        if needed.is_empty() {
            return doubts.into_iter().next();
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
        remarks.warnings.extend(self.kept_splice(|| self.splice_warning()));
    }

    fn splice_warning(&self) -> Option<String> {
        for key in self.keys().iter().filter(|key| self.is_text(key)) {
            let mut seen = HashSet::new();
            let mut runs = self.rows.chunk_by(|&a, &b| self.code(key, a) == self.code(key, b));
            let is_stretch = |run: &[u32]| {
                let code = self.code(key, run[0]);
                run.len() > 1 && !code.is_empty() && seen.insert(code)
            };
            if !is_status_name(&key.name) && runs.all(is_stretch) && seen.len() > 1 {
                let codes = self.codes(key).into_iter().map(|code| literal(&excerpt(code)));
                return Some(format!(
                    "{} is read as one series, though `{}` is {} in turn; `where:` picks one of them",
                    self.sheet.source,
                    excerpt(&key.name),
                    listing(codes, "and")
                ));
            }
        }
        None
    }
}

/// Whether the name is that of a column of flags or footnotes.
pub(crate) fn is_status_name(name: &str) -> bool {
    let name = folded(name);
    ["flag", "status", "note"].iter().any(|word| name.contains(word))
}
