//! Every step of the language, each declared once and calling into `stats`, `data` or `layout`.
//!
//! The checker, `help`, the reference page and the language server all read these declarations.

mod args;
mod call;
mod declare;
mod known_dates;
pub(crate) mod manual;
mod origin;
mod prelude;
mod regressors;
mod sequence;
mod shortcut;

mod basics;
mod breaks;
mod cointegration;
mod dummies;
mod forecasting;
mod generators;
mod loading;
mod look_ahead;
mod memory;
mod own;
mod presentation;
mod regression;
mod replication;
mod transforms;
mod unit_roots;

use std::sync::LazyLock;

pub(crate) use args::{FromValue, PathArg};
pub(crate) use call::{Call, Counter, Heed, Host, InTurn, Prepared, Scrutiny};
pub(crate) use declare::{Apply, Effect, PER, Param, Run, Staged, Step, bare};
pub(crate) use look_ahead::{LookAhead, Reach};
pub(crate) use regressors::{doubtful_zones, mixed_spacing};
pub(crate) use shortcut::{Kernel, Shortcut};

use crate::value::{Kind, SUMMARY, StepError, StepResult, Type};

/// The steps under the headings of the reference.
pub(crate) static CHAPTERS: &[(&str, &[&[&Step]])] = &[
    ("Data", &[loading::STEPS]),
    ("Transforms", &[transforms::STEPS, basics::WINDOWS]),
    ("Dummies and dates", &[dummies::STEPS]),
    ("Numbers and lists", &[basics::STEPS]),
    ("Methods of one's own", &[own::STEPS]),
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

/// Every kind of result that a script can meet.
pub(crate) fn kinds() -> impl Iterator<Item = &'static Kind> {
    fn collect(ty: &Type, kinds: &mut Vec<&'static Kind>) {
        match ty {
            Type::Record(kind) if !kinds.iter().any(|known| known.id == kind.id) => {
                kinds.push(kind);
                kind.fields.iter().for_each(|field| collect(&field.ty, kinds));
            }
            Type::List(item) => collect(item, kinds),
            Type::OneOf(types) => types.iter().for_each(|ty| collect(ty, kinds)),
            Type::Follows(_, cases) => cases.iter().for_each(|case| collect(&case.1, kinds)),
            _ => {}
        }
    }
    static KINDS: LazyLock<Vec<&'static Kind>> = LazyLock::new(|| {
        let mut kinds = vec![&SUMMARY];
        all().for_each(|step| collect(&step.returns, &mut kinds));
        kinds
    });
    KINDS.iter().copied()
}
