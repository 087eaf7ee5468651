//! What a script can ask of a table.

use super::labels::Labels;
use crate::document::Rich;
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
    pub(crate) digits: PerCell<usize>,
    pub(crate) beneath: PerCell<Vec<String>>,
    pub(crate) beside: PerCell<Vec<String>>,
    pub(crate) without_stars: bool,
    pub(crate) marks: Vec<Mark>,
    pub(crate) labels: Labels,
    pub(crate) caption: Option<Rich>,
    pub(crate) notes: Vec<Rich>,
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

/// A setting for all cells, or for some by name.
#[derive(Default)]
pub(crate) enum PerCell<T> {
    #[default]
    Unset,
    All(T),
    Named(Vec<(String, T)>),
}

impl<T> PerCell<T> {
    pub(crate) fn map<U>(self, f: fn(T) -> U) -> PerCell<U> {
        match self {
            Self::Unset => PerCell::Unset,
            Self::All(setting) => PerCell::All(f(setting)),
            Self::Named(settings) => {
                PerCell::Named(settings.into_iter().map(|(name, own)| (name, f(own))).collect())
            }
        }
    }

    pub(super) fn for_all(&self) -> Option<&T> {
        if let Self::All(setting) = self { Some(setting) } else { None }
    }

    /// The setting given for this very name, or else for the last part of a path.
    pub(super) fn named(&self, name: &str) -> Option<&T> {
        let Self::Named(settings) = self else { return None };
        let find = |name: &str| settings.iter().find(|(own, _)| own == name);
        find(name).or_else(|| find(name.rsplit('.').next()?)).map(|(_, setting)| setting)
    }

    pub(super) fn get(&self, name: &str) -> Option<&T> {
        self.named(name).or(self.for_all())
    }

    fn settings(&self) -> Vec<&T> {
        match self {
            Self::Unset => Vec::new(),
            Self::All(setting) => vec![setting],
            Self::Named(settings) => settings.iter().map(|(_, setting)| setting).collect(),
        }
    }

    /// Refuses a setting for anything but these names.
    fn check(&self, argument: &'static str, names: &[&str]) -> StepResult<()> {
        let Self::Named(settings) = self else { return Ok(()) };
        let is_known = |name: &str| {
            names.iter().any(|own| *own == name || own.rsplit('.').next() == Some(name))
        };
        match settings.iter().find(|(name, _)| !is_known(name)) {
            None => Ok(()),
            Some((name, _)) => Err(StepError::new(format!("the table shows no `{name}`"))
                .hint(suggest::hint(name, "names", names.iter().copied()))
                .at(argument)),
        }
    }
}

impl Options {
    /// The names of all that is to stand beside or beneath a cell, each after its argument.
    pub(super) fn extras(&self) -> impl Iterator<Item = (&'static str, &str)> {
        [("beneath", &self.beneath), ("beside", &self.beside)].into_iter().flat_map(
            |(argument, extras)| {
                extras.settings().into_iter().flatten().map(move |name| (argument, name.as_str()))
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
