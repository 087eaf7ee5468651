//! Field access in a script: what `value.name` gives for each type of value.
//!
//! A *record* is the result of a built-in function, with the fields that its `kind` declares. A
//! *map* is `{name: value, …}`, and a *data set* holds the columns of one data file as series. A
//! *grid* is the value of a `for` or `simulate` block: a table with a row for each combination of
//! its loop variables (its *axes*).

use super::{IntoValue, Type, Value, WARNINGS};
use crate::suggest;
use crate::text::Text;

/// The name and the type of each field of a series, for type checking and for messages. `n` is its
/// length, `start` and `end` are its first and last date, and `label` is its name.
pub(crate) const SERIES_FIELDS: [(&str, Type); 6] = [
    ("n", Type::Number),
    ("start", Type::Date),
    ("end", Type::Date),
    ("label", Type::Text),
    ("values", Type::List(&Type::Number)),
    ("dates", Type::List(&Type::Date)),
];

/// The fields of a series that say which sample it covers. They are among the values that are
/// exported for the user's paper to quote.
pub(crate) const SERIES_SUMMARY_FIELDS: [&str; 3] = ["n", "start", "end"];

/// The index of the key of a map that is spelt `name`, or else of the key that has `name` as its
/// alias. An alias is a second name, such as the one by which tables show a coefficient.
pub(crate) fn key_index<'a>(
    keys: impl Iterator<Item = &'a Text> + Clone,
    name: &str,
) -> Option<usize> {
    let by_name = keys.clone().position(|key| key.as_str() == name);
    by_name.or_else(|| { keys }.position(|key| key.alias() == Some(name)))
}

impl Value {
    /// The field `name`. On a list, it is the list of that field of every item. On a grid, it is
    /// the list of a column's values, or the one value if the grid has no axes.
    pub(crate) fn field(&self, name: &str) -> Result<Value, String> {
        let unknown = |names: Vec<&str>| {
            format!(
                "{} has no field `{name}`; {}",
                self.describe(),
                suggest::hint(name, "fields", names)
            )
        };
        match self {
            // Every record has the field `warnings`, with the names of the warnings (`cautions`)
            // that its call gave.
            Self::Record(record) if name == WARNINGS.name => {
                Ok(Self::list(record.cautions.iter().map(|caution| caution.name().into_value())))
            }
            Self::Record(record) => record.get(name).cloned().ok_or_else(|| {
                unknown(record.kind.fields.iter().map(|field| field.name).collect())
            }),
            Self::Map(entries) => match key_index(entries.iter().map(|(key, _)| key), name) {
                Some(index) => Ok(entries[index].1.clone()),
                None => {
                    let keys: Vec<_> = entries.iter().map(|(key, _)| key.alias_or_text()).collect();
                    Err(unknown(keys.iter().map(AsRef::as_ref).collect()))
                }
            },
            Self::Series(series) => Ok(match name {
                "n" => Self::Number(series.len() as f64),
                "start" => Self::Date(series.date(0)),
                "end" => Self::Date(series.date(series.len() - 1)),
                "label" => Self::Text(series.label().clone()),
                "values" => {
                    // A list cannot hold a missing value, so one is an error.
                    series.require_complete()?;
                    Self::list(series.values().iter().copied().map(Self::Number))
                }
                "dates" => {
                    Self::list((0..series.len()).map(|index| Self::Date(series.date(index))))
                }
                _ => return Err(unknown(SERIES_FIELDS.map(|(name, _)| name).to_vec())),
            }),
            Self::DataSet(data) => data.column(name).cloned().map(Self::Series),
            Self::Grid(grid) if grid.axes.is_empty() && grid.rows == 1 => grid.row(0).field(name),
            Self::Grid(grid) => grid.path(name).map(Self::list),
            Self::List(items) => items
                .iter()
                .map(|item| item.field(name))
                .collect::<Result<Vec<_>, _>>()
                .map(Self::list),
            _ => Err(format!("{} has no fields", self.describe())),
        }
    }
}
