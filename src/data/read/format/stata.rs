//! Reads a Stata `.dta` file into a `DataSheet`, the rows of text cells that every data format
//! becomes.
//!
//! Row 0 has the variables' names, and each later row is an observation. Numbers with a time format
//! (`%tq`, `%td` and so on) become the text of their dates. Variable labels (descriptions of
//! columns) and value labels (names for integer codes) are kept. The sheet's time column is the
//! variable that Stata's command `tsset` declared, or else the only one with a time format. Errors
//! are messages for the user.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Cursor;

use dta::stata::dta::dta_error::DtaError;
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::value::Value;
use dta::stata::temporal::TemporalKind;
use encoding_rs::Encoding;

use crate::data::read::limits::{self, MOST_CELLS, MOST_COLUMNS};
use crate::data::read::problem::excerpt;
use crate::data::read::sheet::{DataSheet, SheetFormat};
use crate::data::{Date, Frequency};

/// True if the bytes start like a Stata file: with its tag, or with a header of formats 102 to 115.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"<stata_dta>") || matches!(bytes, [102..=115, 0..=2, 1, 0..=1, ..])
}

fn damaged(error: DtaError) -> String {
    format!("the Stata file is damaged ({})", excerpt(&error.to_string()))
}

/// Reads the whole file. `encoding` is that of its strings, if the user states one.
pub(super) fn read(
    bytes: &[u8],
    encoding: Option<&'static Encoding>,
) -> Result<DataSheet<'static>, String> {
    let open = || {
        let reader = encoding.into_iter().fold(DtaReader::new(), DtaReader::encoding);
        let schema = reader.from_reader(Cursor::new(bytes)).read_header().map_err(damaged)?;
        if schema.header().variable_count() as usize > MOST_COLUMNS {
            return Err(limits::too_many(MOST_COLUMNS, "columns"));
        }
        schema.read_schema().map_err(damaged)
    };

    // After its list of variables, the file has characteristics (named metadata), observations,
    // long strings and value labels. The observations refer to the last two, so a first pass
    // collects those.
    let mut characteristics = open()?;
    let (variables, encoding) =
        (characteristics.schema().variables().to_vec(), characteristics.encoding());
    let observations = characteristics.header().observation_count();
    if variables.is_empty() || observations == 0 {
        return Err("the Stata file has no observations".to_owned());
    } else if observations > bytes.len() as u64 {
        return Err("the Stata file is damaged (it ends before its observations do)".to_owned());
    }
    let mut time_variable = None;
    while let Some(characteristic) = characteristics.read_characteristic().map_err(damaged)? {
        // `tsset` records the name of the time variable under this name.
        if characteristic.name() == "_TStvar" {
            time_variable = Some(characteristic.value().to_owned());
        }
    }
    let mut records = characteristics.into_record_reader().map_err(damaged)?;
    records.skip_to_end().map_err(damaged)?;
    let mut after = records.into_long_string_reader().map_err(damaged)?;
    let mut long_strings = LongStringTable::for_reading();
    after.read_remaining_into(&mut long_strings).map_err(damaged)?;
    let mut after = after.into_value_label_reader().map_err(damaged)?;
    let mut value_labels: HashMap<String, HashMap<i32, String>> = HashMap::new();
    while let Some(set) = after.read_value_label_set().map_err(damaged)? {
        let entries = set.entries().iter().map(|entry| (entry.value(), entry.label().to_owned()));
        value_labels.insert(set.name().to_owned(), entries.collect());
    }

    let mut sheet = DataSheet::new(SheetFormat::Stata, Cow::Borrowed(""), MOST_CELLS);
    variables.iter().try_for_each(|variable| sheet.push_text(variable.name()))?;
    sheet.end_row()?;
    // A minus sign in a format only aligns the display to the left.
    let formats: Vec<String> =
        variables.iter().map(|v| v.format().replacen("%-", "%", 1)).collect();
    let kinds: Vec<_> = formats.iter().map(|format| TemporalKind::from_format(format)).collect();
    let labels: Vec<_> = variables.iter().map(|v| value_labels.get(v.value_label_name())).collect();
    sheet.labels = variables.iter().map(|variable| variable.label().trim().to_owned()).collect();
    sheet.time_column = variables
        .iter()
        .position(|variable| Some(variable.name()) == time_variable.as_deref())
        .or_else(|| {
            kinds.iter().position(Option::is_some).filter(|_| kinds.iter().flatten().count() == 1)
        });

    // The second pass copies the observations.
    let mut characteristics = open()?;
    characteristics.skip_to_end().map_err(damaged)?;
    let mut records = characteristics.into_record_reader().map_err(damaged)?;
    while let Some(record) = records.read_record().map_err(damaged)? {
        for (column, value) in record.values().iter().enumerate() {
            match (value, number(value), kinds[column]) {
                (Value::String(text), ..) => sheet.push_text(text)?,
                (Value::LongStringRef(reference), ..) => {
                    let string = long_strings.get(reference);
                    let text = string.as_ref().and_then(|string| string.data_str(encoding));
                    sheet.push_text(&text.unwrap_or_default())?;
                }
                (_, None, _) => sheet.push_text("")?,
                (_, Some(count), Some(kind)) => {
                    sheet.push_text(&date_text(kind, count).unwrap_or("#DATE!".to_owned()))?;
                }
                // `%tb` counts the days of a business calendar, which is in a separate file, so the
                // date is unknown. The words keep the count from being taken for a year or a value.
                (_, Some(count), None) if formats[column].starts_with("%tb") => {
                    sheet.push_text(&format!("business day {count}"))?;
                }
                (_, Some(number), None) => {
                    let labels = labels[column].filter(|_| f64::from(number as i32) == number);
                    let label = labels.and_then(|labels| labels.get(&(number as i32)));
                    sheet.push_number(number, label.map(String::as_str))?;
                }
            }
        }
        sheet.end_row()?;
    }
    Ok(sheet)
}

/// The value as a number, or `None` if it is missing or a string.
fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Byte(byte) => byte.present().map(f64::from),
        Value::Int(int) => int.present().map(f64::from),
        Value::Long(long) => long.present().map(f64::from),
        Value::Float(float) => float.present().map(f64::from),
        Value::Double(double) => double.present(),
        Value::String(_) | Value::LongStringRef(_) => None,
    }
}

/// The text of the date that Stata stores as `count`: a year, or a number of periods since the
/// start of 1960 (milliseconds, for time stamps). `None` if it is out of range or of unknown kind.
fn date_text(kind: TemporalKind, count: f64) -> Option<String> {
    let count = (count.abs() < 1e15).then_some(count.floor() as i64)?;
    let epoch = Date::year(1960);
    // The date that is `periods` of this frequency after the start of 1960. Its `position` is its
    // year with a fraction, and `Frequency::Intraday` counts seconds.
    let after = |frequency, periods| {
        let date = epoch.first_in(frequency).shifted(periods);
        (1..9999).contains(&(date.position() as i64)).then_some(date)
    };
    let year = |per_year: i64| after(Frequency::Annual, count.div_euclid(per_year));
    let date = match kind {
        TemporalKind::Year => after(Frequency::Annual, count - 1960)?,
        TemporalKind::HalfYear => return Some(format!("{}H{}", year(2)?, count.rem_euclid(2) + 1)),
        TemporalKind::Quarter => after(Frequency::Quarterly, count)?,
        TemporalKind::Month => after(Frequency::Monthly, count)?,
        // Each year has 52 weeks, the first of which starts on 1 January.
        TemporalKind::Week => {
            year(52)?.first_in(Frequency::Daily).shifted(7 * count.rem_euclid(52))
        }
        TemporalKind::Date => after(Frequency::Daily, count)?,
        TemporalKind::DateTime => after(Frequency::Intraday, count.div_euclid(1000))?,
        TemporalKind::DateTimeLeap => {
            without_leap_seconds(after(Frequency::Intraday, count.div_euclid(1000))?)
        }
        _ => return None,
    };
    Some(date.to_string())
}

/// Corrects a time stamp that was computed from Stata's `%tC` count, which includes leap seconds.
fn without_leap_seconds(moment: Date) -> Date {
    /// The months, as `YYYYMM`, before which a leap second was added.
    const LEAPS: [i64; 27] = [
        197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207,
        198307, 198507, 198801, 199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901,
        200601, 200901, 201207, 201507, 201701,
    ];
    let leaps = LEAPS.iter().filter_map(|leap| Date::month(leap / 100, leap % 100));
    // Take off one second for each leap second that precedes the moment.
    leaps.fold(moment, |moment, leap| {
        moment.shifted(-i64::from(moment.ordinal >= leap.first_in(Frequency::Intraday).ordinal))
    })
}
