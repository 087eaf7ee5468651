//! Applies the `where` argument of `load`, which picks the rows of one series in a data file that
//! has several. If the user's script has not picked one, this file words the error that lists the
//! choices.
//!
//! A *code* is a cell, such as a country's name, that tells series apart, and a *key* is a column
//! that may hold codes, which is any column outside the dates. A *block* is a run of rows between
//! titles or headers, which messages call a table. A *wide* table has its dates across a row
//! (`is_across`), and a series in each row.
//!
//! The methods belong to [`Selection`]. It holds the `table`, the `rows` that are picked so far,
//! the `conditions` that picked them, and in `frame.body` all the blocks of the file. Its method
//! `code` gives a row's code, `codes` the different codes in the picked rows, and `is_text` whether
//! a key holds words. An error's *remedies* are arguments of `load` that would settle it.

use std::borrow::Cow;
use std::collections::HashSet;

use super::codes::{CodeColumn, is_no_code};
use super::seasons::are_seasons;
use super::selection::Selection;
use crate::data::names::{folded, matching};
use crate::data::read::cell::is_number;
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{LoadArgument, RowCondition, literal};
use crate::suggest::{self, listing};

/// The name under which `where:` picks one of several tables that stand above each other.
const TABLE: &str = "table";
/// The most pairs of rows that are looked at to decide whether a key is needless.
const SAMPLE: usize = 20_000;
/// The number of keys that are tested for being needless.
const MOST_CODE_COLUMNS: usize = 16;

impl Selection<'_> {
    /// Keeps the rows that meet the condition. If it names no column, its value may be in any, but
    /// all the columns that have the value must pick the same rows. Case and spacing are ignored if
    /// nothing matches exactly.
    pub(super) fn keep(
        &mut self,
        condition: &RowCondition,
        remarks: &mut ReadRemarks,
    ) -> Result<()> {
        let RowCondition { column, value } = condition;
        let (code_columns, source) = (self.code_columns(), &self.table.sheet.source);
        let named = column
            .as_ref()
            .map(|name| (name, matching(name, code_columns.iter().map(|key| key.name.as_str()))));
        let candidates: Vec<&CodeColumn> = match &named {
            None => code_columns.iter().collect(),
            Some((name, found)) if found.is_empty() && *name == TABLE => {
                return self.keep_block(value);
            }
            Some((name, found)) if found.is_empty() => {
                let names: Vec<String> =
                    code_columns.iter().map(|key| excerpt(&key.name)).collect();
                return Err(ReadProblem::new(format!(
                    "{source} has no column `{name}` to pick rows by"
                ))
                .hint(suggest::hint(name, "columns", names.iter().map(String::as_str)))
                .at("where"));
            }
            Some((_, found)) => found.iter().map(|&index| &code_columns[index]).collect(),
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
            return Err(ReadProblem::new(format!(
                "no row of {source}{among} has \"{value}\"{place}"
            ))
            .hint(suggest::hint(value, "choices", codes.iter().map(String::as_str)))
            .at("where"));
        };
        let resolved = |key: &CodeColumn| RowCondition {
            column: Some(key.name.clone()),
            value: value.clone(),
        };
        if let Some((other, _)) = matches.find(|(_, other_rows)| *other_rows != rows) {
            return Err(ReadProblem::new(format!("{source} has \"{value}\" in several columns"))
                .choose("say which", [key, other].map(|key| self.where_with([resolved(key)])))
                .at("where"));
        }
        self.conditions.push(resolved(key));
        self.picked_codes.push(self.code(key, rows[0]).to_owned());
        self.report_neighbours(key, &rows, remarks);
        self.rows = Cow::Owned(rows);
        Ok(())
    }

    /// Notes if `picked_rows` took their code from a row above. Warns of a row that is left out but
    /// may belong with them: it fills a date that they lack, and has no code or another spelling of
    /// theirs.
    fn report_neighbours(&self, key: &CodeColumn, picked_rows: &[u32], remarks: &mut ReadRemarks) {
        let (sheet, name) = (self.table.sheet, excerpt(&key.name));
        // `is_no_code` is true of an empty cell or ditto marks. `key.labelled` is set if the column
        // writes each code only once, for a group of rows.
        let is_blank = |row: &u32| is_no_code(sheet.cell(*row as usize, key.column));
        if let Some(&row) = picked_rows.iter().find(|row| key.labelled.is_some() && is_blank(row)) {
            let place = sheet.place(row as usize);
            remarks
                .notes
                .push(format!("{place} and others with no `{name}` take the one above them"));
        }
        if !self.table.is_dated() || self.table.is_across() {
            return;
        }
        let code = self.code(key, picked_rows[0]);
        // The suspects are a row without a code just below a picked row, and the rows whose code
        // differs only in case, spacing or a final full stop.
        let next =
            |row: &u32| self.rows.get(self.rows.partition_point(|other| other <= row)).copied();
        let blanks = picked_rows.iter().filter_map(next).filter(is_blank);
        let others =
            blanks.chain(self.rows_like(key, code)).chain(self.rows_like(key, &format!("{code}.")));
        let mut others = others.filter(|row| picked_rows.binary_search(row).is_err()).peekable();
        if others.peek().is_some() {
            let dates: HashSet<_> =
                picked_rows.iter().map(|&row| self.table.row_date(row)).collect();
            if let Some(row) = others.find(|&row| !dates.contains(&self.table.row_date(row))) {
                let code_phrase = if is_blank(&row) {
                    "no".to_owned()
                } else {
                    format!("{} for", literal(&excerpt(self.code(key, row))))
                };
                remarks.warnings.push(format!(
                    "{} has {code_phrase} `{name}` and is left out, though {} has no row of that date",
                    sheet.place(row as usize),
                    literal(&excerpt(code))
                ));
            }
        }
    }

    /// Keeps the rows of the block with this number, from 1, for `where: {table: number}`.
    fn keep_block(&mut self, number: &str) -> Result<()> {
        let mut rows = self.rows.to_vec();
        let wanted = number.parse::<usize>().ok();
        rows.retain(|&row| Some(self.frame.body.block_of(row) + 1) == wanted);
        if rows.is_empty() {
            let count = suggest::counted(self.frame.body.blocks.len(), "table");
            let message = format!(
                "{} has {count}, and no such rows in table {number}",
                self.table.sheet.source
            );
            return Err(ReadProblem::new(message).at("where"));
        }
        self.conditions
            .push(RowCondition { column: Some(TABLE.to_owned()), value: number.to_owned() });
        self.rows = Cow::Owned(rows);
        Ok(())
    }

    /// The `where` argument for a hint: the conditions that have been applied, and these further
    /// ones.
    pub(super) fn where_with(&self, more: impl IntoIterator<Item = RowCondition>) -> LoadArgument {
        LoadArgument::Where(self.conditions.iter().cloned().chain(more).collect())
    }

    /// The error that asks which block is meant, when the picked rows lie in several.
    pub(super) fn several_blocks(&self) -> ReadProblem {
        let mut blocks: Vec<usize> =
            self.rows.iter().map(|&row| self.frame.body.block_of(row)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        let described = blocks.iter().map(|&index| {
            let block = &self.frame.body.blocks[index];
            let top = block.header_rows.names_row.unwrap_or(block.first_row);
            let title = top
                .checked_sub(1)
                .map(|row| excerpt(&self.table.sheet.name(row, 0)))
                .unwrap_or_default();
            let title = if title.starts_with(char::is_alphabetic) {
                format!(" (\"{title}\")")
            } else {
                String::new()
            };
            format!(
                "{} from row {}{title}",
                index + 1,
                self.table.sheet.row_number(block.first_row)
            )
        });
        let first = self.where_with([RowCondition {
            column: Some(TABLE.to_owned()),
            value: (blocks[0] + 1).to_string(),
        }]);
        ReadProblem::new(format!(
            "{} has several tables: {}",
            self.table.sheet.source,
            listing(described, "and")
        ))
        .hint(format!("pick one with `{first}`"))
        .remedies([first])
    }

    /// The error that asks which series is meant, and lists the codes to pick by. `pairs` are rows
    /// that cannot belong to one series, as they have the same date. Returns `None` if no key tells
    /// them apart.
    pub(super) fn several_series(&self, pairs: &[[u32; 2]]) -> Option<ReadProblem> {
        let (texts, numbers): (Vec<CodeColumn>, Vec<CodeColumn>) =
            self.code_columns().into_iter().partition(|key| self.is_text(key));
        // A column of numbers may hold codes if each stands in two or more rows on average, or if
        // the table is wide, since its values are then all under the dates.
        let value_columns = numbers.len();
        let (mut whole, mut fractional) = (Vec::new(), Vec::new());
        for key in numbers {
            let codes = self.codes(&key);
            if !self.table.is_across() && 2 * codes.len() > self.rows.len() {
                continue;
            } else if codes.iter().all(|code| code.parse::<u64>().is_ok()) {
                whole.push(key);
            } else if codes.iter().all(|code| is_number(code)) {
                fractional.push(key);
            }
        }
        let mut code_columns: Vec<CodeColumn> = texts.into_iter().chain(whole).collect();
        // Months or quarters beside a row of years are parts of the dates.
        code_columns.retain(|key| !self.table.is_across() || !are_seasons(&self.codes(key)));
        // Columns of flags are tried last. A flag may differ between two series, but picking by it
        // would drop some rows of each.
        code_columns.sort_by_key(|key| is_status_name(&key.name));
        let tells_apart =
            |key: &CodeColumn, &[a, b]: &[u32; 2]| self.code(key, a) != self.code(key, b);
        // A key is needed if it tells apart some pair that the keys before it did not.
        let (mut unresolved, mut needed) = (pairs.to_vec(), Vec::new());
        for key in code_columns {
            let before = unresolved.len();
            unresolved.retain(|pair| !tells_apart(&key, pair));
            needed.extend((unresolved.len() < before).then_some(key));
        }
        // Numbers that are not whole, such as maturities, could be values. One such column is a key
        // only if it tells apart all the remaining pairs, and the table has values elsewhere.
        fractional.retain(|_| self.table.is_across() || value_columns > 1);
        let settles = |key: &CodeColumn| {
            !unresolved.is_empty() && unresolved.iter().all(|pair| tells_apart(key, pair))
        };
        needed.extend(fractional.into_iter().find(settles));
        // A key is needless after all if the others tell as many rows of each date apart. Pairs of
        // one date form a chain, in which each starts with the row that the pair before ends with.
        // `distinct` counts the different combinations of codes within each date, and sums them.
        let dates =
            || pairs[..pairs.len().min(SAMPLE)].chunk_by(|[_, end], [start, _]| end == start);
        let distinct = |keys: &[CodeColumn], without: Option<usize>| -> usize {
            let codes = |&row: &u32| -> Vec<&str> {
                let others = keys.iter().enumerate().filter(|&(index, _)| Some(index) != without);
                others.map(|(_, key)| self.code(key, row)).collect()
            };
            let count = |pairs: &[[u32; 2]]| {
                pairs.iter().flatten().map(codes).collect::<HashSet<_>>().len()
            };
            dates().map(count).sum()
        };
        for index in (0..needed.len().min(MOST_CODE_COLUMNS)).rev() {
            if needed.len() > 1 && distinct(&needed, Some(index)) == distinct(&needed, None) {
                needed.remove(index);
            }
        }
        // A key that may be part of the dates, such as a month, is not offered as a code. If no
        // other key is left, the error asks what that column holds.
        let mut doubts = Vec::new();
        needed.retain(|key| self.part_or_code(key).map(|doubt| doubts.push(doubt)).is_none());
        if needed.is_empty() {
            return doubts.into_iter().next();
        }
        let row = *self.rows.first()?;
        let first = self.where_with(needed.iter().map(|key| RowCondition {
            column: Some(key.name.clone()),
            value: self.code(key, row).to_owned(),
        }));
        let choices = needed.iter().map(|key| {
            let codes = self.codes(key).into_iter().map(|code| literal(&excerpt(code)));
            format!("`{}` is {}", excerpt(&key.name), listing(codes, "or"))
        });
        let message = format!(
            "{} holds several series: {}",
            self.table.sheet.source,
            choices.collect::<Vec<_>>().join("; ")
        );
        Some(
            ReadProblem::new(message)
                .hint(format!("pick one with `where:`, as in `{first}`"))
                .remedies([first]),
        )
    }

    /// Warns of a *splice*: a column of text changes between stretches of rows, as where one series
    /// follows another. The dates do not repeat, so the rows are read as one series.
    pub(super) fn warn_of_splice(&self, remarks: &mut ReadRemarks) {
        remarks.warnings.extend(self.cached_splice_warning(|| self.splice_warning()));
    }

    /// The warning for the first column of text, other than flags, that has several codes, each of
    /// which fills one unbroken run of two or more rows.
    fn splice_warning(&self) -> Option<String> {
        for key in self.code_columns().iter().filter(|key| self.is_text(key)) {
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
                    self.table.sheet.source,
                    excerpt(&key.name),
                    listing(codes, "and")
                ));
            }
        }
        None
    }
}

/// Whether the name is that of a column of flags or footnotes.
pub(super) fn is_status_name(name: &str) -> bool {
    let name = folded(name);
    ["flag", "status", "note"].iter().any(|word| name.contains(word))
}
