//! Reads back the CSV files that the function `export` of a user's script wrote and marked. The
//! function `load` tries this first, since nothing in such a file has to be guessed.
//!
//! `export` writes a plain table if loading that gives the same series again. For some series it
//! would not: days that lie a month apart would be read as months, and a gap in monthly dates would
//! be an error. Such a file is *marked*: it gets an empty last column whose name is
//! [`EXPORT_MARK`]. The mark says that:
//!
//! - the spelling of the dates gives their frequency;
//! - a series lacks the dates on which its cell is empty, and has a missing value where it is `NA`;
//! - the names are exact, spaces and line ends included.
//!
//! The *ordinal* of a date is its count of periods from a fixed origin. A *hole* records the cell
//! that a missing value came from, for later messages. A `DataSet` is a list of named series.

use std::sync::Arc;

use super::cell::{iso_date, plain_number};
use super::formula::unescape_formulas;
use super::problem::excerpt;
use super::request::{LoadRequest, Pick};
use super::{DataSource, Loaded, load};
use crate::data::dataset::DataSetColumn;
use crate::data::missing::{Hole, Holes};
use crate::data::names::{folded, folds_to};
use crate::data::{Calendar, DataSet, Date, Series, UtcOffset};
use crate::text::Text;

/// The name of the empty column that marks a file.
pub(crate) const EXPORT_MARK: &str = "exported_by_fracpipe";

/// Whether `load` gives exactly these named series from the bytes of an unmarked file, and no
/// warning. If not, `export` writes the file with the mark.
pub(crate) fn loads_back(file: &Arc<Vec<u8>>, columns: &[(String, &Series)]) -> bool {
    let Ok((loaded, remarks)) = load("", &DataSource::new(file.clone()), &LoadRequest::default())
    else {
        return false;
    };
    let found: Vec<&Series> = match &loaded {
        Loaded::Series(series) => vec![series],
        Loaded::DataSet(data) => data.columns().map(|(_, series)| series).collect(),
    };
    let is_unchanged = |(found, (name, written)): (&&Series, &(String, &Series))| {
        let is_same = |(a, b): (&f64, &f64)| a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan();
        found.label().as_str() == *name
            && found.len() == written.len()
            && (0..found.len()).all(|index| found.date(index) == written.date(index))
            // If the loaded series has a time zone, its time stamps must also be the same instants.
            && (found.utc_offset(0).is_none() || found.has_dates_of(written))
            && found.values().iter().zip(written.values()).all(is_same)
    };
    // `gap` is one more warning, of a jump in daily dates.
    remarks.warnings.is_empty()
        && remarks.gap.is_none()
        && found.len() == columns.len()
        && found.iter().zip(columns).all(is_unchanged)
}

/// The warning for a file with these names of columns, if it has the mark but is not as `export`
/// wrote it.
pub(super) fn warning_of_edits(source: &str, names: &[String]) -> Option<String> {
    // Names are compared without regard to case, spaces and underscores.
    let mark = folded(EXPORT_MARK);
    names.iter().any(|name| folds_to(name, &mark)).then(|| {
        format!(
            "{source} has changed since `export` wrote it, so its frequency is inferred and its empty cells are missing values; `frequency:` accepts that"
        )
    })
}

/// The series of a marked file.
pub(super) struct MarkedExport(DataSet);

/// The cells of one series that are not empty.
#[derive(Clone, Default)]
struct Observations {
    dates: Vec<Date>,
    values: Vec<f64>,
    /// The number of the row of each missing value.
    missing_rows: Vec<u32>,
}

/// Parses a date as `export` writes it. A time stamp may end with its offset, such as `-05:00`.
fn exported_date(text: &str) -> Option<Date> {
    const STAMP_LENGTH: usize = "2020-01-06T03:00:00".len();
    let Some((stamp, offset)) =
        text.split_at_checked(STAMP_LENGTH).filter(|(_, offset)| !offset.is_empty())
    else {
        // `from_literal` reads years, quarters and months, as in `1871`, `1947Q1` and `1970-01`.
        return iso_date(text.as_bytes()).or_else(|| Date::from_literal(text));
    };
    let (hours, minutes) = offset.strip_prefix(['+', '-'])?.split_once(':')?;
    let seconds =
        60 * (60 * i64::from(hours.parse::<u8>().ok()?) + i64::from(minutes.parse::<u8>().ok()?));
    let offset = UtcOffset::from_seconds(if offset.starts_with('-') { -seconds } else { seconds })?;
    Some(Date { offset: Some(offset), ..iso_date(stamp.as_bytes())? })
}

impl MarkedExport {
    /// Reads the file that messages call `source`. Returns `None` if it has no mark, or has been
    /// edited so that it breaks the format.
    pub(super) fn read(source: &str, bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        // A spreadsheet may have saved the file again, with quotes or with another separator.
        let start = bytes.strip_prefix(b"\"").unwrap_or(bytes);
        let rest = start.strip_prefix(b"date").or(start.strip_prefix(b"observation"))?;
        let separator = *rest.strip_prefix(b"\"").unwrap_or(rest).first()?;
        let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(bytes);
        let names = reader.headers().ok()?.clone();
        // The first column holds the dates, and the last the mark.
        let series_count = names.len().checked_sub(2).filter(|&series_count| series_count > 0)?;
        if &names[series_count + 1] != EXPORT_MARK {
            return None;
        }

        let (mut by_series, mut latest) =
            (vec![Observations::default(); series_count], None::<Date>);
        // Rows are numbered from 1, and row 1 has the names.
        for (record, row) in reader.records().zip(2..) {
            let record = record.ok()?;
            let date = match &names[0] {
                "observation" => Date::observation(record[0].parse::<u32>().ok()?.into()),
                _ => exported_date(&record[0])?,
            };
            let follows =
                |last: Date| last.frequency == date.frequency && last.ordinal < date.ordinal;
            // The dates must rise and have one frequency, and the mark's column must be empty.
            if !latest.replace(date).is_none_or(follows) || !record[series_count + 1].is_empty() {
                return None;
            }
            for (observations, cell) in by_series.iter_mut().zip(record.iter().skip(1)) {
                // This is NaN for any text but a finite number.
                let value = plain_number(cell);
                match cell {
                    "" => continue,
                    "NA" => observations.missing_rows.push(row),
                    _ if value.is_nan() => return None,
                    _ => {}
                }
                observations.dates.push(date);
                observations.values.push(value);
            }
        }

        let (frequency, file) = (latest?.frequency, Arc::<str>::from(source));
        let column = |(observations, name): (Observations, &str)| {
            let Observations { dates, values, missing_rows } = observations;
            let ordinals = dates.iter().map(|date| date.ordinal).collect();
            // `export` puts an apostrophe before a name that a spreadsheet would run as a formula.
            let name = unescape_formulas(name);
            let calendar =
                (!values.is_empty()).then(|| Calendar::from_ordinals(frequency, ordinals))?;
            let place: Arc<str> = format!("column `{}`", excerpt(&name)).into();
            let mut rows = missing_rows.into_iter();
            // `trace` calls the closure for each missing value, in order.
            let holes = Holes::trace(&values, &calendar, |_| {
                Some(Hole { file: file.clone(), cell: Some((rows.next()?, place.clone())) })
            });
            let series = Series::with_holes(values, calendar, Text::plain(&name), holes);
            // `in_zone_of` gives the series a time zone, if all its dates have offsets from UTC.
            Some(DataSetColumn::new(name, Ok(series.in_zone_of(&dates))))
        };
        let columns = by_series.into_iter().zip(names.iter().skip(1)).map(column);
        Some(Self(DataSet::new(columns.collect::<Option<_>>()?)))
    }

    /// The series that the argument `column` of `load` picks, or all of them without it. Returns
    /// `None` if `request` has any other argument, or names a column that the file lacks. The
    /// caller then reads the file as it does any other table.
    pub(super) fn pick(&self, request: &LoadRequest) -> Option<Loaded> {
        if (LoadRequest { column: None, ..request.clone() }) != LoadRequest::default() {
            return None;
        }
        let mut in_order = self.0.columns().map(|(_, series)| series);
        let series = match &request.column {
            Some(Pick::Name(name)) => self.0.column(name).ok()?,
            // The dates are column 1.
            Some(Pick::Number(number)) => in_order.nth(number.checked_sub(2)?)?,
            None if self.0.columns().count() == 1 => in_order.next()?,
            None => return Some(Loaded::DataSet(self.0.clone())),
        };
        Some(Loaded::Series(series.clone()))
    }
}
