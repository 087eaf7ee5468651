//! Reads series from the bytes of a comma-separated file with a header and ISO dates.

use super::encoding::decode_data;
use super::{Calendar, DataSet, Date, Frequency, Series};
use crate::text::Text;

/// What to take from a file.
#[derive(Default)]
pub(crate) struct Request {
    pub(crate) column: Option<String>,
}

pub(crate) enum Loaded {
    Series(Series),
    DataSet(DataSet),
}

/// A file's cells as text, under the names in its first row.
pub(crate) struct TextTable {
    pub(crate) names: Vec<String>,
    pub(crate) rows: Vec<TextRow>,
}

pub(crate) struct TextRow {
    /// The row's number in the file, from 1.
    pub(crate) number: usize,
    /// One trimmed cell for each name.
    pub(crate) cells: Vec<String>,
}

pub(crate) fn read_text_table(path: &str, bytes: &[u8]) -> Result<TextTable, String> {
    let text = decode_data(bytes, None)?.text;
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
    let failed = |error: csv::Error| format!("{path}: {error}");
    let names = reader.headers().map_err(failed)?.iter().map(str::to_owned).collect();
    let row = |record: csv::StringRecord| TextRow {
        number: record.position().map_or(0, |at| at.line() as usize),
        cells: record.iter().map(str::to_owned).collect(),
    };
    let rows = reader.records().map(|r| r.map(row)).collect::<Result<_, _>>().map_err(failed)?;
    Ok(TextTable { names, rows })
}

pub(crate) fn load(
    path: &str,
    bytes: &[u8],
    request: &Request,
) -> Result<(Loaded, Vec<String>), String> {
    let table = read_text_table(path, bytes)?;
    let date = |row: &TextRow| {
        Date::from_literal(&row.cells[0]).ok_or(format!("{path}, row {}: no date", row.number))
    };
    let dates: Vec<Date> = table.rows.iter().map(date).collect::<Result<_, _>>()?;
    let own = dates.first().ok_or(format!("{path} has no rows"))?.frequency;
    let fits = |&f: &Frequency| dates.iter().all(|&date| date.first_in(f).first_in(own) == date);
    let frequency = [Frequency::Annual, Frequency::Quarterly, Frequency::Monthly]
        .into_iter()
        .find(fits)
        .unwrap_or(own);
    let ordinals = dates.iter().map(|date| date.first_in(frequency).ordinal).collect();
    let calendar = Calendar::from_ordinals(frequency, ordinals);
    let column = |(index, name): (usize, &String)| {
        let values = table.rows.iter().map(|row| row.cells[index].parse().unwrap_or(f64::NAN));
        (name.clone(), Ok(Series::new(values.collect(), calendar.clone(), Text::plain(name))))
    };
    let data = DataSet::new(table.names.iter().enumerate().skip(1).map(column).collect());
    let loaded = match (&request.column, table.names.as_slice()) {
        (Some(name), _) | (None, [_, name]) => Loaded::Series(data.column(name)?.clone()),
        _ => Loaded::DataSet(data),
    };
    Ok((loaded, Vec::new()))
}

/// What was understood of a file, and the `load` line to paste.
pub(crate) fn inspect(path: &str, bytes: &[u8]) -> Result<String, String> {
    let names = read_text_table(path, bytes)?.names.join(", ");
    Ok(format!("{path}: {names}\n\ndata = load(\"{path}\")\n"))
}
