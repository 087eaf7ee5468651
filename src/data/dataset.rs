//! Several series from one file.

use serde::{Deserialize, Serialize};

use super::Series;
use crate::suggest;

/// The columns of a file, by name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DataSet {
    columns: Vec<(String, Series)>,
}

impl DataSet {
    pub(crate) fn columns(&self) -> impl Iterator<Item = (&str, &Series)> {
        self.columns.iter().map(|(name, series)| (name.as_str(), series))
    }

    /// The column called `name`, or a message that names the choices.
    pub(crate) fn column(&self, name: &str) -> Result<&Series, String> {
        self.columns().find(|(own, _)| *own == name).map(|(_, series)| series).ok_or_else(|| {
            format!(
                "there is no column `{name}`; {}",
                suggest::hint(name, "columns", self.columns().map(|c| c.0))
            )
        })
    }
}
