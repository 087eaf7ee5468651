//! The last stage of guessing how to read a sheet (the cells of a data file): decides which columns
//! hold series, and gives each its *label*, the name that the user sees, and its decimal mark. The
//! rows and the dates have been settled before.
//!
//! The *request* is the arguments of the user's call to `load`. The *position* of an observation is
//! its row, and the *line* of a series is its column; if the dates run across the table, it is the
//! other way round. A *code* is a cell, such as a country's name, by which the argument `where`
//! picks one of several series. A table's `other_columns` are those that neither hold dates nor
//! stand under them.

use super::decimal::DecimalSniffer;
use super::selection::Selection;
use crate::data::names::folded;
use crate::data::read::cell::{is_date, is_missing, is_number};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{LoadRequest, RowCondition};
use crate::data::read::spec::SeriesSpec;

/// The number of values, not counting missing ones, by which a column is judged to be numeric.
const VALUES_JUDGED: usize = 1000;

/// A line that is taken for a series, and what was found in guessing how to read it.
pub(crate) struct SeriesCandidate {
    pub(crate) line: usize,
    /// Whether the values seem to go with another column of dates, which disagrees with the chosen
    /// one.
    pub(crate) has_other_dates: bool,
    /// The reason why the series cannot be read without a further argument, if there is one.
    pub(crate) refusal: Option<ReadProblem>,
    /// The notes and warnings on the guesses that concern only this series.
    pub(crate) remarks: ReadRemarks,
}

/// What is needed to choose and describe the series of a table.
pub(super) struct SeriesSniffer<'a> {
    /// The table, with the rows of it that the request picks.
    pub(super) selection: &'a Selection<'a>,
    /// The positions of the observations, earliest first.
    pub(super) positions: &'a [u32],
    pub(super) request: &'a LoadRequest,
    /// Guesses whether each series has a decimal point or a decimal comma.
    pub(super) decimals: DecimalSniffer<'a>,
}

impl<'a> SeriesSniffer<'a> {
    pub(super) fn new(
        selection: &'a Selection<'a>,
        positions: &'a [u32],
        request: &'a LoadRequest,
    ) -> Self {
        let decimals = DecimalSniffer::new(selection, request.opening.decimal);
        Self { selection, positions, request, decimals }
    }

    /// Returns a candidate for each of the `lines`, and the instructions for reading each that is
    /// not refused. A series is refused if its dates or its decimal mark are in doubt.
    /// `default_label` labels a series that the sheet does not name.
    pub(super) fn candidates(
        &self,
        lines: &[usize],
        default_label: &str,
    ) -> (Vec<SeriesCandidate>, Vec<SeriesSpec>) {
        let Self { selection, positions, request, .. } = *self;
        let (mut candidates, mut specs) = (Vec::new(), Vec::new());
        for &line in lines {
            let (conflict, mut remarks) =
                (selection.conflict_of_dates(line), ReadRemarks::default());
            let has_other_dates = conflict.is_some();
            let mut refusal = None;
            match conflict {
                Some(problem) if request.date.is_empty() => refusal = Some(problem),
                // Dates that the script states are trusted for a single series. Of several series,
                // some may well have other dates.
                Some(problem) if lines.len() > 1 => remarks.warnings.push(format!(
                    "{}, so `{}` may have the wrong ones; `column:` loads one series with the dates of `date:`",
                    problem.message,
                    excerpt(&selection.table.header.names[line])
                )),
                _ => {}
            }
            if refusal.is_none() {
                match self.decimals.mark(line, positions, &mut remarks) {
                    Ok(decimal) => specs.push(SeriesSpec {
                        line,
                        label: self.label(line, default_label),
                        decimal,
                    }),
                    Err(problem) => refusal = Some(problem),
                }
            }
            candidates.push(SeriesCandidate { line, has_other_dates, refusal, remarks });
        }
        (candidates, specs)
    }

    /// Whether the column has numbers, and they are not outnumbered by text.
    fn is_numeric(&self, column: usize) -> bool {
        let (table, positions) = (&self.selection.table, self.positions);
        let has_value = |&&position: &&u32| {
            let text = table.value_text(column, position);
            !is_missing(text) && !self.request.missing.iter().any(|mark| mark == text)
        };
        let (mut numbers, mut texts) = (0, 0);
        for &position in positions.iter().filter(has_value).take(VALUES_JUDGED) {
            let (row, column) = table.value_cell(column, position);
            let text = table.sheet.cell(row, column);
            // `1.2 bn` cannot be read, but its column must not be passed over as one of names. Text
            // that repeats the first cell is more likely a code.
            let is_meant_as_number = || {
                text.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
                    && !is_date(text)
                    && text != table.value_text(column, positions[0])
            };
            if table.sheet.holds_number(row, column) || is_meant_as_number() {
                numbers += 1;
            } else {
                texts += 1;
            }
        }
        numbers > 0 && numbers >= texts
    }

    /// The lines of the series to read, in rising order. There is only one if the request names a
    /// column, if the dates run across, or if the table is a grid of years by months or quarters.
    /// Otherwise every column of numbers is read that holds neither row numbers nor codes. There is
    /// at least one line.
    pub(super) fn lines(&self) -> Result<Vec<usize>> {
        let Self { selection, request, .. } = *self;
        let (table, rows) = (&selection.table, &*selection.rows);
        let (sheet, header) = (table.sheet, &table.header);
        if let Some(line) = selection.only_line() {
            return Ok(vec![line]);
        }
        let numeric = || -> Vec<usize> {
            table.other_columns().filter(|&column| self.is_numeric(column)).collect()
        };
        if let Some(pick) = &request.column {
            // The list is the columns in whose other header rows the name is sought. It is costly
            // to make, so the first attempt goes by the names alone.
            let column =
                header.find(sheet, pick, &[]).or_else(|_| header.find(sheet, pick, &numeric()))?;
            if !table.other_columns().any(|other| other == column) {
                return Err(ReadProblem::new(format!("{} of {} holds the dates", table.column_place(column), sheet.source))
                    .hint("if it holds values, name the dates with `date:`, or add `frequency: \"undated\"`")
                    .at("column"));
            }
            return Ok(vec![column]);
        }

        let mut columns = numeric();
        let cells = |column| rows.iter().map(move |&row| sheet.cell(row as usize, column));
        // R and pandas write a first column of row numbers.
        let counts_rows = || {
            cells(0).map(|cell| cell.parse::<u64>().ok()).is_sorted_by(|a, b| a.is_some() && a < b)
        };
        if columns.len() > 1
            && columns[0] == 0
            && (!header.is_named[0]
                || matches!(header.names[0].as_str(), "rownames" | "Unnamed: 0" | "...1"))
            && header.is_named[columns[1]]
            && counts_rows()
        {
            columns.remove(0);
        }
        // The codes that pick a series are not series themselves. Nor are categories in a Stata
        // file, which are stored as numbers but shown as words.
        let is_value = |&column: &usize| {
            let picks =
                |condition: &RowCondition| condition.column.as_ref() == Some(&header.names[column]);
            let is_label = |&row: &u32| {
                sheet.stored_number(row as usize, column).is_some()
                    && !is_number(sheet.cell(row as usize, column))
            };
            !selection.conditions.iter().any(picks) && !rows.iter().all(is_label)
        };
        if columns.iter().any(is_value) {
            columns.retain(is_value);
        }
        // Beside a column called `value`, others that are constant or repeat the date are only
        // codes.
        let is_code = |column| {
            let first = cells(column).next();
            cells(column).all(|cell| Some(cell) == first)
                || cells(column).zip(rows).all(|(cell, &row)| cell == table.date_text(row))
        };
        if let Some(&value) = columns.iter().find(|&&column| self.is_generic(column))
            && columns.iter().all(|&column| column == value || is_code(column))
        {
            return Ok(vec![value]);
        }
        if columns.is_empty() {
            // A column that has some numbers is taken, so that the error names the cell that is not
            // one.
            let has_number =
                |&column: &usize| rows.iter().any(|&row| sheet.holds_number(row as usize, column));
            columns.extend(table.other_columns().find(has_number));
        }
        if columns.is_empty() {
            let among =
                if request.conditions.is_empty() { "" } else { " in the rows that `where` picks" };
            let problem =
                ReadProblem::new(format!("{} has dates but no values{among}", sheet.source));
            return Err(if header.names.len() == 1 {
                problem.hint("if those are values, add `frequency: \"undated\"`")
            } else {
                problem
            });
        }
        Ok(columns)
    }

    /// Whether the column's name says nothing about its series.
    fn is_generic(&self, column: usize) -> bool {
        matches!(folded(&self.selection.table.header.names[column]).as_str(), "value" | "obs value")
    }

    /// The label of the series in `line`: its name in the sheet, followed by the codes that picked
    /// its rows.
    fn label(&self, line: usize, default_label: &str) -> String {
        let Selection { table, picked_codes, .. } = self.selection;
        let (sheet, header) = (table.sheet, &table.header);
        // If the series is a row, its first filled cell names it, unless codes do. In a grid of
        // years by months or quarters (`seasons`), no column's name is that of the series.
        let name = if table.is_across() {
            let mut cells = table.other_columns().map(|column| sheet.name(line, column));
            cells.find(|name| !name.is_empty()).filter(|_| picked_codes.is_empty())
        } else if table.seasons.is_some() || (self.is_generic(line) && !picked_codes.is_empty()) {
            None
        } else {
            // A Stata file may describe a column in `sheet.labels`. A made-up name such as "column
            // 2" is used only if there are other columns to tell it from.
            let described = sheet.labels.get(line).filter(|label| !label.is_empty());
            let is_named = header.is_named[line] || table.other_columns().nth(1).is_some();
            described.or(is_named.then(|| &header.names[line])).cloned()
        };
        let parts: Vec<&str> = name.iter().chain(picked_codes).map(String::as_str).collect();
        if parts.is_empty() { default_label.to_owned() } else { parts.join(", ") }
    }
}
