//! The arguments of the built-in function `table`, in the form that the layout code reads.
//!
//! A table is made either of a *grid* (the value of a `for` or `simulate` loop, with a column for
//! each of its variables) or of several *results* (values with named fields, such as tests). The
//! names in these options are columns of the grid, fields of the results, or *paths* such as
//! `test.p_value`. A *quantity* is one of these whose values fill cells. An *extra* is a second
//! number in brackets beneath or beside a cell.

use super::Indicator;
use super::labels::Labels;
use crate::document::number::Digits;
use crate::document::{Placement, RichText};
use crate::suggest;
use crate::value::{FieldRole, StepError, StepResult};

/// The arguments of `table`. A list that is `None` was not given.
#[derive(Default)]
pub(crate) struct TableOptions {
    /// The grid's columns whose values label the table's rows, outermost first.
    pub(crate) rows: Option<Vec<String>>,
    /// The grid's columns whose values head the table's columns, outermost first.
    pub(crate) columns: Vec<String>,
    /// The grid's columns whose values each get a titled block of rows.
    pub(crate) panels: Vec<String>,
    /// The quantities that fill the cells.
    pub(crate) cells: Option<Vec<String>>,
    pub(crate) cells_as: Option<CellsAs>,
    /// How many decimals or significant digits the numbers get.
    pub(crate) digits: PerCell<Digits>,
    /// The names of the extras that stand beneath a cell.
    pub(crate) beneath: PerCell<Vec<String>>,
    /// The names of the extras that stand on a cell's line.
    pub(crate) beside: PerCell<Vec<String>>,
    /// Whether the significance stars are left out.
    pub(crate) without_stars: bool,
    pub(crate) marks: Vec<Mark>,
    /// Whether the cells whose results have a warning are marked.
    pub(crate) marks_doubts: bool,
    /// The labels that the script gave, in place of those made from names.
    pub(crate) labels: Labels,
    pub(crate) caption: Option<RichText>,
    pub(crate) notes: Vec<RichText>,
    /// The coverage of the confidence intervals of coefficients.
    pub(crate) level: Option<f64>,
    /// Rows such as "Seasonal dummies: yes", which replace some coefficients. The argument is
    /// called `indicate`.
    pub(crate) indicators: Vec<Indicator>,
    /// The table's width and position on the page.
    pub(crate) placement: Placement,
}

/// Where a table puts the different quantities, if `cells` names several.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CellsAs {
    /// In the innermost level of the column heads.
    Columns,
    /// In the outermost level of the column heads.
    ColumnGroups,
    /// In the innermost level of the row labels.
    Rows,
    /// In the outermost level of the panels.
    Panels,
}

/// Marks the cells for which a column of the grid is true.
pub(crate) struct Mark {
    pub(crate) column: String,
    /// A superscript; without one, the cell is bold.
    pub(crate) sign: Option<RichText>,
}

/// A setting that can differ between the quantities of a table, as in `digits: {p_value: 3}`.
pub(crate) struct PerCell<T> {
    /// The setting for every quantity that is not in `named`.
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
        let named = self.named.into_iter().map(|(name, setting)| (name, f(setting))).collect();
        PerCell { all: self.all.map(f), named }
    }

    /// The setting given for this very name, or else for the last part of a path.
    pub(super) fn named(&self, name: &str) -> Option<&T> {
        let find = |name: &str| self.named.iter().find(|(given, _)| given == name);
        find(name).or_else(|| find(name.rsplit('.').next()?)).map(|(_, setting)| setting)
    }

    /// The setting given for this name, or else the setting for all.
    pub(super) fn get(&self, name: &str) -> Option<&T> {
        self.named(name).or(self.all.as_ref())
    }

    fn settings(&self) -> impl Iterator<Item = &T> {
        self.all.iter().chain(self.named.iter().map(|(_, setting)| setting))
    }

    /// Refuses a setting for anything but these names or their last parts. The error points at the
    /// `argument` of `table` that has the setting.
    fn check(&self, argument: &'static str, names: &[&str]) -> StepResult<()> {
        let is_known = |name: &str| {
            names.iter().any(|shown| *shown == name || shown.rsplit('.').next() == Some(name))
        };
        match self.named.iter().find(|(name, _)| !is_known(name)) {
            None => Ok(()),
            Some((name, _)) => Err(StepError::new(format!("the table shows no `{name}`"))
                .hint(suggest::hint(name, "names", names.iter().copied()))
                .at(argument)),
        }
    }
}

impl TableOptions {
    /// The coverage of the confidence intervals of coefficients, which is 0.95 unless given.
    pub(super) fn level(&self) -> f64 {
        self.level.unwrap_or(0.95)
    }

    /// Refuses the options that apply only to the coefficients (terms) of models. Call it if the
    /// table shows none.
    pub(super) fn refuse_without_terms(&self) -> StepResult<()> {
        let given = [("level", self.level.is_some()), ("indicate", !self.indicators.is_empty())];
        let Some((argument, _)) = given.into_iter().find(|&(_, is_given)| is_given) else {
            return Ok(());
        };
        let message =
            format!("`{argument}` is about the coefficients of models, and this table shows none");
        Err(StepError::new(message).at(argument))
    }

    /// Each extra that the script asked for, as a pair of the argument ("beneath" or "beside") and
    /// the name.
    pub(super) fn extras(&self) -> impl Iterator<Item = (&'static str, &str)> {
        [("beneath", &self.beneath), ("beside", &self.beside)].into_iter().flat_map(
            |(argument, extras)| {
                extras.settings().flatten().map(move |name| (argument, name.as_str()))
            },
        )
    }

    /// Refuses a setting for a name that the table does not show. `cells` names its quantities, and
    /// `digits` may also name an extra.
    pub(super) fn check<'a>(&'a self, mut cells: Vec<&'a str>) -> StepResult<()> {
        cells.dedup();
        self.beneath.check("beneath", &cells)?;
        self.beside.check("beside", &cells)?;
        cells.extend(self.extras().map(|(_, name)| name));
        // Standard errors are shown without being asked for, so digits may always be given for
        // them.
        let std_error = FieldRole::StdError.conventional_name();
        if !cells.contains(&std_error) && self.digits.named(std_error).is_some() {
            cells.push(std_error);
        }
        self.digits.check("digits", &cells)
    }
}
