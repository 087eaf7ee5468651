//! A data set: the named series that a script's `load` reads from the columns of one file.
//!
//! A column that could not be read keeps its error message, so that one bad column does not stop
//! a script that never uses it. Columns are looked up by exact name first, and then by *folded*
//! name, which ignores letter case and treats underscores as spaces.

use std::collections::HashMap;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::read::unescape_formulas;
use super::{Series, names};
use crate::suggest;

/// The columns of a file, by name. A column that could not be read is an error only when used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DataSet {
    columns: Vec<DataSetColumn>,
    /// The index of the column with each exact name, which is built at the first look-up.
    #[serde(skip)]
    by_name: OnceLock<HashMap<String, usize>>,
}

/// One column of a data file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct DataSetColumn {
    pub(super) name: String,
    /// The series, or the reason why there is none.
    pub(super) series: Result<Series, String>,
    /// The column's cells in the other rows of the header, such as its code or its title.
    pub(super) descriptions: Vec<String>,
    /// True if the column holds only text, so that leaving it out loses no numbers.
    pub(super) is_text: bool,
}

impl DataSetColumn {
    pub(super) fn new(name: String, series: Result<Series, String>) -> Self {
        Self { name, series, descriptions: Vec::new(), is_text: false }
    }
}

impl DataSet {
    pub(super) fn new(columns: Vec<DataSetColumn>) -> Self {
        Self { columns, by_name: OnceLock::new() }
    }

    /// Makes a data set with one column, which is named by the series' label, such as "gdp".
    pub(crate) fn of_one(series: Series) -> Self {
        Self::new(vec![DataSetColumn::new(series.label().to_string(), Ok(series))])
    }

    /// The name and series of each column that could be read.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (&str, &Series)> {
        self.columns
            .iter()
            .filter_map(|column| Some((column.name.as_str(), column.series.as_ref().ok()?)))
    }

    /// The error message of each column that could not be read.
    pub(super) fn problems(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().filter_map(|column| Some(column.series.as_ref().err()?.as_str()))
    }

    /// A warning that names the numeric columns that could not be read, with the reasons for the
    /// first few, or `None` if there are none. Code that uses the whole data set must show this
    /// warning, since those columns would otherwise be left out in silence.
    pub(crate) fn omissions(&self) -> Option<String> {
        const MOST_REASONS: usize = 3;
        let numeric = self.columns.iter().filter(|column| !column.is_text);
        let omitted =
            numeric.filter_map(|column| Some((&column.name, column.series.as_ref().err()?)));
        let (names, mut reasons): (Vec<String>, Vec<&str>) = omitted
            .map(|(name, reason)| (format!("`{}`", suggest::cut_short(name, 60)), reason.as_str()))
            .unzip();
        reasons.truncate(MOST_REASONS);
        (!names.is_empty()).then(|| {
            format!("the data set lacks {}: {}", suggest::listing(names, "and"), reasons.join(". "))
        })
    }

    /// Finds the column called `name`, or else the one with that text in another row of its header.
    /// If no column or several match, the error names the choices.
    pub(crate) fn column(&self, name: &str) -> Result<&Series, String> {
        let column_names = self.columns.iter().map(|column| column.name.as_str());
        let by_name =
            self.by_name.get_or_init(|| column_names.clone().map(str::to_owned).zip(0..).collect());
        let mut found = match by_name.get(name) {
            Some(&index) => vec![index],
            // The indices of the columns whose folded names match.
            None => names::matching(name, column_names.clone()),
        };
        if found.is_empty() {
            // A file written by `export` has an apostrophe wherever a spreadsheet could take text
            // for a formula. The name may have been copied with those, so they are removed.
            let wanted = names::folded(&unescape_formulas(name));
            let is_described = |&index: &usize| {
                let DataSetColumn { name, descriptions, .. } = &self.columns[index];
                descriptions.iter().chain([name]).any(|text| names::folds_to(text, &wanted))
            };
            found = (0..self.columns.len()).filter(is_described).collect();
        }
        match *found {
            [index] => self.columns[index].series.as_ref().map_err(String::clone),
            [] => Err(format!(
                "there is no column `{name}`; {}",
                suggest::hint(name, "columns", column_names)
            )),
            ref several => {
                let names = several.iter().map(|&index| format!("`{}`", self.columns[index].name));
                Err(format!("`{name}` could be {}", suggest::listing(names, "or")))
            }
        }
    }

    /// Applies `f` to each readable column. A column on which `f` fails keeps that error for when
    /// it is used. If `f` fails on every one, the first error is returned at once.
    pub(crate) fn try_map(
        &self,
        f: impl Fn(&Series) -> Result<Series, String>,
    ) -> Result<Self, String> {
        let apply = |column: &DataSetColumn| DataSetColumn {
            series: column.series.clone().and_then(|series| f(&series)),
            ..column.clone()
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
