//! Every *step* (built-in function) of the language. Each is declared once, with `step!` from `declare.rs`,
//! and does its work by calling into `stats`, `data` or `layout`.
//!
//! The checker, the interpreter, `help`, the reference manual and the language server all read these
//! declarations through [`all`], [`find`] and [`CHAPTERS`]. The first group of modules below is what steps
//! share, and the second has the steps themselves, by subject.

mod args;
mod call;
mod declare;
#[cfg(test)]
mod default_check;
mod known_dates;
pub(crate) mod manual;
mod notes;
mod origin;
mod prelude;
mod regressors;
mod sequence;
mod shortcut;
mod stats_options;

mod basics;
mod breaks;
mod cointegration;
mod custom;
mod dummies;
mod forecasting;
mod generators;
mod loading;
mod look_ahead;
mod memory;
mod presentation;
mod regression;
mod replication;
mod transforms;
mod unit_roots;

use std::sync::LazyLock;

pub(crate) use args::{FromValue, PathArg};
pub(crate) use call::{
    Call, CheckLevel, FunctionLogging, Host, Prepared, ProgressCounter, SequentialFunction,
};
pub(crate) use declare::{Apply, Effect, PER, Param, Staged, Step, StepImplementation, bare};
pub(crate) use look_ahead::{LookAhead, Reach};
pub(crate) use regressors::{alignment_warning, time_zone_warning};
pub(crate) use shortcut::{Kernel, Shortcut};

use crate::value::{RecordKind, SUMMARY, StepError, StepResult, Type};

/// Each heading of the reference manual, with the lists of the steps that stand under it.
pub(crate) static CHAPTERS: &[(&str, &[&[&Step]])] = &[
    ("Data", &[loading::STEPS]),
    ("Transforms", &[transforms::STEPS, basics::WINDOWS]),
    ("Dummies and dates", &[dummies::STEPS]),
    ("Numbers and lists", &[basics::STEPS]),
    ("Methods of one's own", &[custom::STEPS]),
    ("Regression", &[regression::STEPS]),
    ("Breaks", &[breaks::STEPS]),
    ("Unit roots", &[unit_roots::STEPS]),
    ("Memory", &[memory::STEPS]),
    ("Cointegration", &[cointegration::STEPS]),
    ("Forecasts", &[forecasting::STEPS]),
    ("Simulation", &[generators::STEPS, basics::MONTE_CARLO, replication::STEPS]),
    ("Tables and figures", &[presentation::STEPS]),
];

pub(crate) fn all() -> impl Iterator<Item = &'static Step> {
    CHAPTERS.iter().flat_map(|(_, groups)| groups.iter().flat_map(|steps| steps.iter().copied()))
}

pub(crate) fn find(name: &str) -> Option<&'static Step> {
    all().find(|step| step.name == name)
}

/// Every kind of result that a script can meet, including those nested in other results. The cache uses
/// this to find the declaration of a stored result.
pub(crate) fn kinds() -> impl Iterator<Item = &'static RecordKind> {
    fn collect(ty: &Type, kinds: &mut Vec<&'static RecordKind>) {
        match ty {
            Type::Record(kind) if !kinds.iter().any(|known| known.id == kind.id) => {
                kinds.push(kind);
                kind.fields.iter().for_each(|field| collect(&field.ty, kinds));
            }
            Type::List(item) => collect(item, kinds),
            Type::OneOf(types) => types.iter().for_each(|ty| collect(ty, kinds)),
            Type::Follows(_, cases) => cases.iter().for_each(|(_, result)| collect(result, kinds)),
            _ => {}
        }
    }
    static KINDS: LazyLock<Vec<&'static RecordKind>> = LazyLock::new(|| {
        let mut kinds = vec![&SUMMARY];
        all().for_each(|step| collect(&step.returns, &mut kinds));
        kinds
    });
    KINDS.iter().copied()
}

#[cfg(test)]
mod tests {
    use crate::value::{FieldRole, Meaning, Type};

    /// `results.json` keeps only the names of fields, and a script may copy a field into a column of the
    /// same name. So a conventional name must mean what its field declares.
    #[test]
    fn a_field_with_a_conventional_name_declares_the_role_that_it_implies() {
        for kind in super::kinds() {
            // A map of standard errors by term shares its name with a single standard error.
            for field in kind.fields.iter().filter(|field| !matches!(field.ty, Type::Map)) {
                let mut implied = Meaning::implied_by(field.name);
                if implied.role == FieldRole::Other {
                    implied.role = field.role;
                }
                assert_eq!(Meaning::of_role(field.role), implied, "{}.{}", kind.id, field.name);
            }
        }
    }

    #[test]
    fn a_role_that_is_looked_up_belongs_to_one_field_of_a_result() {
        use FieldRole::*;
        let shared = [Other, Measurement, SampleDate, AuxiliaryPValue, NumbersByTerm, RSquared];
        for kind in super::kinds() {
            for field in kind.fields.iter().filter(|field| !shared.contains(&field.role)) {
                let first = kind.field_of(field.role).map(|first| first.name);
                assert_eq!(first, Some(field.name), "{}", kind.id);
            }
        }
    }
}
