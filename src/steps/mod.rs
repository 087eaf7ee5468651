//! Every *step* (built-in function) of the script language. Each is declared once, with `step!`
//! from `declare.rs`, and does its work by calling into `stats` (the mathematics), `data` (series
//! and files) or `layout` (tables).
//!
//! The type checker, the interpreter, `help`, the reference manual and the language server all read
//! these declarations through [`all`], [`find`] and [`CHAPTERS`]. The first group of modules below
//! is what steps share, and the second has the steps themselves, by subject.
//!
//! Many steps give a *result* with named fields, such as a test with its `p_value`. A `RecordKind`
//! declares the fields of one kind of result.

mod args;
mod call;
mod declare;
#[cfg(test)]
mod default_check;
mod known_dates;
pub(crate) mod manual;
mod many_lags;
mod notes;
mod numeric_form;
mod order_verdict;
mod origin;
mod prelude;
mod regression_draws;
mod regressors;
mod searched_dates;
mod seasons;
mod sequence;
mod slope_errors;
mod stats_options;
mod verdict;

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
pub(crate) use numeric_form::NumericForm;
pub(crate) use regressors::{alignment_warning, time_zone_warning};
pub(crate) use searched_dates::{DateUse, SearchedDate};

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

/// Every kind of result that a script can meet, including those nested in other results. A result
/// that an earlier run saved on disk is matched to its declaration through this list.
pub(crate) fn kinds() -> impl Iterator<Item = &'static RecordKind> {
    fn collect(ty: &Type, kinds: &mut Vec<&'static RecordKind>) {
        match ty {
            Type::Record(kind) if !kinds.iter().any(|known| known.id == kind.id) => {
                kinds.push(kind);
                kind.fields.iter().for_each(|field| collect(&field.ty, kinds));
            }
            Type::List(item) => collect(item, kinds),
            Type::OneOf(types) => types.iter().for_each(|ty| collect(ty, kinds)),
            // The type depends on an argument. Each case pairs an argument's type with a result's.
            Type::Follows(_, cases) => cases.iter().for_each(|(_, result)| collect(result, kinds)),
            _ => {}
        }
    }
    static KINDS: LazyLock<Vec<&'static RecordKind>> = LazyLock::new(|| {
        // `SUMMARY` is what a simulation gives for a random value: its mean, spread and so on.
        let mut kinds = vec![&SUMMARY];
        all().for_each(|step| collect(&step.returns, &mut kinds));
        kinds
    });
    KINDS.iter().copied()
}

#[cfg(test)]
mod tests {
    use crate::value::{FieldRole, Meaning, Type};

    /// A field's *role* tells tables what it is, such as a p-value, and its `Meaning` adds how it
    /// is formatted. Where only a name is left, as in the output file `results.json` or in a column
    /// into which a script copied the field, both are inferred from conventional names such as
    /// `p_value`. So what a field's name implies must agree with what the field declares.
    #[test]
    fn a_field_with_a_conventional_name_declares_the_role_that_it_implies() {
        for kind in super::kinds() {
            // A map of standard errors by term shares its name with a single standard error.
            for field in kind.fields.iter().filter(|field| !matches!(field.ty, Type::Map)) {
                let mut implied = Meaning::implied_by(field.name);
                // The name implies no role, so only the formatting is compared.
                if implied.role == FieldRole::Other {
                    implied.role = field.role;
                }
                assert_eq!(Meaning::of_role(field.role), implied, "{}.{}", kind.id, field.name);
            }
        }
    }

    /// Tables find a field by its role, and take the first that has it. So no two fields of a
    /// result may have the same role, apart from the roles in `shared`.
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
