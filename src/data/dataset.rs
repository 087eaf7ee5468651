//! Several series from one file.

use serde::{Deserialize, Serialize};

use super::{Series, names};
use crate::suggest;

/// The columns of a file, by name. One that cannot be read is an error only when it is used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DataSet {
    columns: Vec<(String, Result<Series, String>)>,
}

impl DataSet {
    pub(super) fn new(columns: Vec<(String, Result<Series, String>)>) -> Self {
        Self { columns }
    }

    /// A data set with one column, which is named by the series' label.
    pub(crate) fn of_one(series: Series) -> Self {
        Self::new(vec![(series.label().to_string(), Ok(series))])
    }

    /// The columns that could be read.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (&str, &Series)> {
        self.columns
            .iter()
            .filter_map(|(name, series)| Some((name.as_str(), series.as_ref().ok()?)))
    }

    /// Why the other columns could not.
    pub(super) fn problems(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().filter_map(|column| Some(column.1.as_ref().err()?.as_str()))
    }

    /// The column called `name`, or a message that names the choices.
    pub(crate) fn column(&self, name: &str) -> Result<&Series, String> {
        let all = self.columns.iter().map(|column| column.0.as_str());
        match *names::matching(name, all.clone()) {
            [index] => self.columns[index].1.as_ref().map_err(String::clone),
            [] => {
                Err(format!("there is no column `{name}`; {}", suggest::hint(name, "columns", all)))
            }
            ref several => {
                let names = several.iter().map(|&index| format!("`{}`", self.columns[index].0));
                Err(format!("`{name}` could be {}", suggest::listing(names, "or")))
            }
        }
    }

    /// The data set with `f` applied to each column; an error if that leaves none.
    pub(crate) fn try_map(
        &self,
        f: impl Fn(&Series) -> Result<Series, String>,
    ) -> Result<Self, String> {
        let apply = |(name, series): &(String, Result<Series, String>)| {
            (name.clone(), series.clone().and_then(|series| f(&series)))
        };
        let result = Self::new(self.columns.iter().map(apply).collect());
        if result.columns().next().is_none()
            && let Some((_, series)) = self.columns().next()
        {
            f(series)?;
        }
        Ok(result)
    }
}
