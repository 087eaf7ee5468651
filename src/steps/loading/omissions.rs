//! The warning of a step that takes all the columns of a data set, when some of them could not be read.

use crate::steps::prelude::*;

/// Warns of each data set in the value that lacks a column of numbers.
pub(in crate::steps) fn warn_of_omissions(call: &mut Call, value: &Value) {
    match value {
        Value::DataSet(data) => {
            if let Some(message) = data.omissions() {
                call.warn(Caution::DoubtfulReading, message);
            }
        }
        Value::List(items) => items.iter().for_each(|item| warn_of_omissions(call, item)),
        Value::Map(entries) => entries.iter().for_each(|(_, item)| warn_of_omissions(call, item)),
        _ => {}
    }
}
