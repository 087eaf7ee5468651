//! Finds a column of dates that only a `date_format` can read, in a table where no dates were
//! recognised.
//!
//! Without this check, such a data file would be read as undated. It leads to an error or a warning
//! that offers the formats which fit the column, as arguments for `load`, the function by which a
//! user's script reads the file. A [`Pattern`] is such a format, in the manner of `strptime`.

use crate::data::read::cell::{Pattern, formats_of, is_date};
use crate::data::read::problem::{ReadProblem, excerpt};
use crate::data::read::request::{LoadArgument, Pick};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::{DateColumns, Header};
use crate::suggest::listing;

/// The error that the column has dates in an unrecognised format. `formats_of` guesses formats from
/// the first filled cell, and those that read the most `rows` become the error's remedies, the
/// arguments that would settle it. Returns `None` if no format reads half of the rows. `pick` is
/// the column's name or number, for the message.
pub(super) fn advise_format(
    sheet: &DataSheet,
    rows: &[usize],
    column: usize,
    pick: Pick,
) -> Option<ReadProblem> {
    let &row = rows.iter().find(|&&row| !sheet.cell(row, column).is_empty())?;
    let text = sheet.cell(row, column);
    let dated_rows = |format: &Pattern| {
        let dates = DateColumns { pattern: Some(format.clone()), ..DateColumns::plain(column) };
        rows.iter().filter(|&&row| dates.is_dated(sheet, row)).count()
    };
    let mut formats = if is_date(text) { Vec::new() } else { formats_of(text) };
    let most = formats.iter().map(dated_rows).max().filter(|most| 2 * most >= rows.len())?;
    formats.retain(|format| dated_rows(format) == most);

    let message = format!(
        "{}, column {}: \"{}\" is not read as a date",
        sheet.place(row),
        match &pick {
            Pick::Name(name) => format!("`{name}`"),
            Pick::Number(number) => number.to_string(),
        },
        excerpt(text)
    );
    // `%Z` matches a zone's name, such as EST, and `%z` a numeric offset from UTC.
    let has_zone_name =
        formats[0].to_string().contains("%Z") && !formats[0].to_string().contains("%z");
    let remedies: Vec<LoadArgument> = formats.into_iter().map(LoadArgument::DateFormat).collect();
    let date = LoadArgument::Date(vec![pick]);
    let choices = listing(remedies.iter().map(|format| format!("`{date}, {format}`")), "or");
    let problem = ReadProblem::new(message)
        .hint(format!("read it with {choices}, or number the rows with `frequency: \"undated\"`"))
        .remedies(remedies);
    Some(match has_zone_name {
        true => problem
            .and_hint("`%Z` skips the zone's name, and `written_at_offset:` states its offset"),
        false => problem,
    })
}

/// The problem with the first column whose dates need a format, judged by a sample of the rows of
/// data.
pub(super) fn find(sheet: &DataSheet, header: &Header, rows: &[u32]) -> Option<ReadProblem> {
    const MOST_JUDGED: usize = 500;
    let sample = rows.iter().step_by(rows.len() / MOST_JUDGED + 1);
    let rows: Vec<usize> = sample.map(|&row| row as usize).collect();
    // A date that is the same in every row is that of the download.
    let varies = |&column: &usize| {
        rows.iter().any(|&row| sheet.cell(row, column) != sheet.cell(rows[0], column))
    };
    let mut columns = (0..header.names.len()).filter(varies);
    columns.find_map(|column| advise_format(sheet, &rows, column, header.pick(column)))
}
