//! What a script can ask of a table.

use super::Indicator;
use super::labels::Labels;
use crate::document::number::Digits;
use crate::document::{Placement, Rich};
use crate::suggest;
use crate::value::{StepError, StepResult};

/// The arguments of `table`. A list that is `None` was not given.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) rows: Option<Vec<String>>,
    pub(crate) columns: Vec<String>,
    pub(crate) panels: Vec<String>,
    pub(crate) cells: Option<Vec<String>>,
    pub(crate) cells_as: Option<CellsAs>,
    pub(crate) digits: PerCell<Digits>,
    pub(crate) beneath: PerCell<Vec<String>>,
    pub(crate) beside: PerCell<Vec<String>>,
    pub(crate) without_stars: bool,
    pub(crate) marks: Vec<Mark>,
    pub(crate) labels: Labels,
    pub(crate) caption: Option<Rich>,
    pub(crate) notes: Vec<Rich>,
    /// The coverage of the intervals of coefficients.
    pub(crate) level: Option<f64>,
    pub(crate) indicators: Vec<Indicator>,
    pub(crate) placement: Placement,
}

/// Where several cells go.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CellsAs {
    Columns,
    ColumnGroups,
    Rows,
    Panels,
}

/// Marks the cells for which a column of the grid is true.
pub(crate) struct Mark {
    pub(crate) column: String,
    /// A superscript; without one, the cell is bold.
    pub(crate) sign: Option<Rich>,
}

/// A setting for some cells by name, and for all the others.
pub(crate) struct PerCell<T> {
    pub(crate) all: Option<T>,
    pub(crate) named: Vec<(String, T)>,
}

impl<T> Default for PerCell<T> {
    fn default() -> Self {
        Self { all: None, named: Vec::new() }
    }
}

impl<T> PerCell<T> {
    pub(crate) fn map<U>(self, f: fn(T) -> U) -> PerCell<U> {
        let named = self.named.into_iter().map(|(name, own)| (name, f(own))).collect();
        PerCell { all: self.all.map(f), named }
    }

    /// The setting given for this very name, or else for the last part of a path.
    pub(super) fn named(&self, name: &str) -> Option<&T> {
        let find = |name: &str| self.named.iter().find(|(own, _)| own == name);
        find(name).or_else(|| find(name.rsplit('.').next()?)).map(|(_, setting)| setting)
    }

    pub(super) fn get(&self, name: &str) -> Option<&T> {
        self.named(name).or(self.all.as_ref())
    }

    fn settings(&self) -> impl Iterator<Item = &T> {
        self.all.iter().chain(self.named.iter().map(|(_, setting)| setting))
    }

    /// Refuses a setting for anything but these names.
    fn check(&self, argument: &'static str, names: &[&str]) -> StepResult<()> {
        let is_known = |name: &str| {
            names.iter().any(|own| *own == name || own.rsplit('.').next() == Some(name))
        };
        match self.named.iter().find(|(name, _)| !is_known(name)) {
            None => Ok(()),
            Some((name, _)) => Err(StepError::new(format!("the table shows no `{name}`"))
                .hint(suggest::hint(name, "names", names.iter().copied()))
                .at(argument)),
        }
    }
}

impl Options {
    pub(super) fn level(&self) -> f64 {
        self.level.unwrap_or(0.95)
    }

    /// Refuses what applies only to the coefficients of models.
    pub(super) fn refuse_without_terms(&self) -> StepResult<()> {
        let given = [("level", self.level.is_some()), ("indicate", !self.indicators.is_empty())];
        let Some((argument, _)) = given.into_iter().find(|own| own.1) else { return Ok(()) };
        let message =
            format!("`{argument}` is about the coefficients of models, and this table shows none");
        Err(StepError::new(message).at(argument))
    }

    /// The names of all that is to stand beside or beneath a cell, each after its argument.
    pub(super) fn extras(&self) -> impl Iterator<Item = (&'static str, &str)> {
        [("beneath", &self.beneath), ("beside", &self.beside)].into_iter().flat_map(
            |(argument, extras)| {
                extras.settings().flatten().map(move |name| (argument, name.as_str()))
            },
        )
    }

    /// Refuses a setting for a cell that is not among these.
    pub(super) fn check<'a>(&'a self, mut cells: Vec<&'a str>) -> StepResult<()> {
        cells.dedup();
        self.beneath.check("beneath", &cells)?;
        self.beside.check("beside", &cells)?;
        cells.extend(self.extras().map(|(_, name)| name));
        if !cells.contains(&"std_error") && self.digits.named("std_error").is_some() {
            cells.push("std_error");
        }
        self.digits.check("digits", &cells)
    }
}
