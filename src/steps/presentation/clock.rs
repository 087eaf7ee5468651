//! Converts everything that one chart draws to one time zone.
//!
//! An intraday series, or a single time stamp, may carry an offset from UTC. The built-in function
//! `plot` calls this file first, so that the same instant falls at the same place on the horizontal
//! axis, whatever zone it was recorded in. A `Record` is a result with named fields, such as a
//! fitted model.

use std::sync::Arc;

use crate::data::{Frequency, UtcOffset};
use crate::steps::prelude::*;
use crate::steps::time_zone_warning;

/// Converts all the values to the first offset from UTC among them, if their offsets differ. Warns
/// if some intraday series have a time zone and others have none, since those cannot be converted.
pub(super) fn put_on_one_clock(call: &mut Call, values: &mut [&mut Value]) -> StepResult<()> {
    let (mut series, mut offsets) = (Vec::new(), Vec::new());
    values.iter().for_each(|value| gather(value, &mut series, &mut offsets));
    let intraday = series.into_iter().filter(|series| series.frequency() == Frequency::Intraday);
    call.warnings.extend(time_zone_warning(intraday));
    if offsets.iter().any(|&offset| offset != offsets[0]) {
        values.iter_mut().try_for_each(|value| redate(value, offsets[0]))?;
    }
    Ok(())
}

/// Collects the series within the value, and the known offsets of those series and of its dates. A
/// series counts with the offset of its first observation.
fn gather<'a>(value: &'a Value, all_series: &mut Vec<&'a Series>, offsets: &mut Vec<UtcOffset>) {
    match value {
        Value::Series(series) => {
            all_series.push(series);
            offsets.extend(series.utc_offset(0));
        }
        Value::Date(date) => offsets.extend(date.offset),
        Value::List(items) => items.iter().for_each(|item| gather(item, all_series, offsets)),
        Value::Record(record) => {
            record.values.iter().for_each(|field| gather(field, all_series, offsets))
        }
        _ => {}
    }
}

/// Converts every series and date within the value to the offset `target`. One that has no offset
/// stays as it is.
fn redate(value: &mut Value, target: UtcOffset) -> StepResult<()> {
    let redate_all =
        |values: &mut [Value]| values.iter_mut().try_for_each(|item| redate(item, target));
    match value {
        Value::Series(series) => *series = series.at_offset(target)?,
        Value::Date(date) => *date = date.at_offset(Some(target)),
        Value::List(items) => redate_all(Arc::make_mut(items).as_mut_slice())?,
        Value::Record(record) => redate_all(&mut Arc::make_mut(record).values)?,
        _ => {}
    }
    Ok(())
}
