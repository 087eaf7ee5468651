//! Warns when a step uses a whole data set of which some columns could not be read.
//!
//! A *data set* is the named series of one file. Loading it succeeds even if a column is faulty,
//! since the script may never ask for that column. A step (a built-in function of the script
//! language) that takes all the columns at once would silently miss it, and so calls this.

use crate::steps::prelude::*;

/// Warns of the unread columns of each data set in `value`, looking inside lists and maps too.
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
