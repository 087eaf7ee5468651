//! Guesses whether the numbers of a series in a data file have a decimal point or a decimal comma.
//!
//! `1,234` may be a little over one or over a thousand. The series' other values decide if they
//! can, then the other series in the table, and then the kind of file. The *position* of an
//! observation is its row, and the *line* of a series is its column; if the dates run across the
//! table, it is the other way round.

use std::cell::OnceCell;

use super::selection::Selection;
use crate::data::read::cell::parse_number;
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{Decimal, LoadArgument};
use crate::data::read::sheet::{DataSheet, SheetFormat};

/// The number of leading rows of data that are searched for evidence outside the series itself.
const ROWS_JUDGED: usize = 1000;

/// What one cell shows about the decimal mark.
enum DecimalEvidence {
    None,
    /// The cell is a number under either mark, as `1,234` and `1.234` are.
    Ambiguous,
    /// The cell is a number only under this mark.
    Of(Decimal),
}

/// What the values of the whole table show about the decimal mark.
#[derive(Clone, Copy)]
struct TableDecimals {
    /// The mark of the cells that allow only one, if there are such cells and they all agree.
    decimal: Option<Decimal>,
    /// Whether any number has a comma in it.
    has_commas: bool,
}

/// What the cell shows about the decimal mark. One that a workbook stores as a number shows
/// nothing.
fn evidence(sheet: &DataSheet, row: usize, column: usize) -> DecimalEvidence {
    if sheet.stored_number(row, column).is_some() {
        return DecimalEvidence::None;
    }
    let text = sheet.cell(row, column);
    if !text.contains(['.', ',', '．', '，']) {
        return DecimalEvidence::None;
    }
    match (parse_number(text, Decimal::Point), parse_number(text, Decimal::Comma)) {
        (Some(_), Some(_)) => DecimalEvidence::Ambiguous,
        (Some(_), None) => DecimalEvidence::Of(Decimal::Point),
        (None, Some(_)) => DecimalEvidence::Of(Decimal::Comma),
        (None, None) => DecimalEvidence::None,
    }
}

/// Guesses the decimal marks of the series in one table.
pub(super) struct DecimalSniffer<'a> {
    /// The table, with the rows of it that the user's script asks for.
    selection: &'a Selection<'a>,
    /// The mark that the script states, which makes guessing needless.
    stated: Option<Decimal>,
    /// The evidence of the whole table, which is gathered when the first series needs it.
    whole_table: OnceCell<TableDecimals>,
}

impl<'a> DecimalSniffer<'a> {
    pub(super) fn new(selection: &'a Selection<'a>, stated: Option<Decimal>) -> Self {
        Self { selection, stated, whole_table: OnceCell::new() }
    }

    /// Gathers the evidence in all the columns that may hold values. Those are the columns under
    /// the dates if the dates run across, and otherwise the columns beside the dates.
    fn survey_table(&self) -> TableDecimals {
        // `frame.body.rows` has all the rows of data, whether or not the script asks for them.
        let Selection { table, frame, .. } = self.selection;
        let sheet = table.sheet;
        let columns: Vec<usize> = if table.is_across() {
            table.date_columns().to_vec()
        } else {
            table.other_columns().collect()
        };
        let rows = frame.body.rows.iter().take(ROWS_JUDGED).map(|&row| row as usize);
        let mut cells = rows.flat_map(|row| {
            let within_row = columns.iter().filter(move |&&column| column < sheet.width(row));
            within_row.map(move |&column| (row, column))
        });
        let mut marks =
            cells.clone().filter_map(|(row, column)| match evidence(sheet, row, column) {
                DecimalEvidence::Of(mark) => Some(mark),
                _ => None,
            });
        let has_comma = |(row, column)| {
            sheet.cell(row, column).contains(',') && sheet.holds_number(row, column)
        };
        TableDecimals {
            decimal: marks.next().filter(|&first| marks.all(|mark| mark == first)),
            has_commas: cells.any(has_comma),
        }
    }

    /// The decimal mark of the series in `line`. The first value that allows only one mark decides.
    /// Failing that, adds a note for the user if the guess could be wrong, and fails if the two
    /// marks are about equally likely.
    pub(super) fn mark(
        &self,
        line: usize,
        positions: &[u32],
        remarks: &mut ReadRemarks,
    ) -> Result<Decimal> {
        if let Some(stated) = self.stated {
            return Ok(stated);
        }
        let table = &self.selection.table;
        let mut ambiguous = None;
        for &position in positions {
            let (row, column) = table.value_cell(line, position);
            match evidence(table.sheet, row, column) {
                DecimalEvidence::Of(decimal) => return Ok(decimal),
                DecimalEvidence::Ambiguous => ambiguous = ambiguous.or(Some(position)),
                DecimalEvidence::None => {}
            }
        }
        let Some(position) = ambiguous else { return Ok(Decimal::Point) };
        let text = table.value_text(line, position);
        let written_mark =
            if text.contains(['.', '．']) { Decimal::Point } else { Decimal::Comma };
        let shown = format!("{}: \"{}\"", table.value_place(line, position), excerpt(text));

        let elsewhere = *self.whole_table.get_or_init(|| self.survey_table());
        // In a text file whose cells are separated by commas, a point is a decimal point; with
        // semicolons it may well not be. In other files, the point may separate thousands if the
        // series has whole numbers too, such as 998 beside 1.012, or if any number has a comma.
        let has_whole = || {
            positions.iter().any(|&position| {
                table.value_text(line, position).parse::<i16>().is_ok_and(|whole| whole != 0)
            })
        };
        let is_likely_point = written_mark == Decimal::Point
            && match table.sheet.format {
                SheetFormat::Separated(b',') => true,
                SheetFormat::Separated(b';') => false,
                _ => !has_whole() && !elsewhere.has_commas,
            };
        match elsewhere.decimal {
            Some(mark) if mark == written_mark => Ok(mark),
            None if is_likely_point => {
                if table.sheet.format != SheetFormat::Separated(b',') {
                    remarks.notes.push(format!("{shown} is read with a decimal point; if the point separates thousands, add `decimal: \"comma\"`"));
                }
                Ok(written_mark)
            }
            // The other series have the other mark, so the written one separates thousands. For a
            // point in a file separated by commas, that evidence conflicts with the kind of file.
            Some(mark)
                if !(is_likely_point && table.sheet.format == SheetFormat::Separated(b',')) =>
            {
                let setting = LoadArgument::Decimal(mark);
                remarks.notes.push(format!(
                    "{shown} is read as thousands, since other columns have `{setting}`"
                ));
                Ok(mark)
            }
            _ => {
                let value = |decimal| parse_number(text, decimal).unwrap_or_default().value;
                Err(ReadProblem::new(format!(
                    "{shown} could be {} or {}",
                    value(Decimal::Point),
                    value(Decimal::Comma)
                ))
                .choose(
                    "state the decimal mark",
                    [Decimal::Point, Decimal::Comma].map(LoadArgument::Decimal),
                ))
            }
        }
    }
}
