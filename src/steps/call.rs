//! What a running step can ask of the interpreter, and how it fails.

use std::sync::Arc;

use super::known_dates::KnownDates;
use super::{Function, PathArg, Step};
use crate::data::Series;
use crate::stats;
use crate::value::{StepError, StepResult, Value};

impl From<stats::Error> for StepError {
    fn from(error: stats::Error) -> Self {
        Self { message: error.to_string(), hint: None, argument: error.argument() }
    }
}

/// The interpreter's side of a call. It is a step's only way to the world outside its arguments.
pub(crate) trait Host {
    fn read(&self, path: PathArg<'_>) -> StepResult<Arc<Vec<u8>>>;
    fn apply(&self, inputs: Vec<Value>) -> StepResult<Vec<Value>>;
}

/// One call of a step, or one stage of it.
pub(crate) struct Call<'a> {
    step: &'static Step,
    host: &'a dyn Host,
    /// One bit for each parameter that the script gave.
    given: u64,
    /// `None` while a step is prepared, since that is done once for many draws.
    pub(crate) seed: Option<u64>,
    /// The first of the data that a step is prepared for. The step never sees its values.
    sample: Option<&'a Series>,
    /// The number of observations that a step is prepared for. A step that takes no data sets it.
    pub(crate) n: usize,
    /// Whether the preparation holds only for data on the same dates.
    pub(crate) reads_dates: bool,
    /// One bit for each of the step's references that this call used.
    pub(crate) cited: u64,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl<'a> Call<'a> {
    pub(crate) fn new(
        step: &'static Step,
        host: &'a dyn Host,
        given: u64,
        sample: Option<&'a Series>,
    ) -> Self {
        let (n, warnings, notes) = (sample.map_or(0, Series::len), Vec::new(), Vec::new());
        Self {
            step,
            host,
            given,
            seed: None,
            sample,
            n,
            reads_dates: false,
            cited: u64::MAX,
            warnings,
            notes,
        }
    }

    /// The seed of this call's own random stream.
    pub(crate) fn seed(&self) -> u64 {
        self.seed.expect("only a step that declares Random draws, and not while it is prepared")
    }

    /// The positions of known breaks in the data that the step is prepared for.
    pub(crate) fn positions(&mut self, at: Option<&KnownDates>) -> StepResult<Option<Vec<usize>>> {
        self.reads_dates |= at.is_some_and(KnownDates::has_date);
        at.zip(self.sample).map(|(at, sample)| at.positions(sample)).transpose()
    }

    /// Refuses any of these arguments that the script gave. `reason` completes "… has no effect".
    pub(crate) fn refuse(&self, names: &[&'static str], reason: &str) -> StepResult<()> {
        match names.iter().find(|name| self.given(name)) {
            Some(name) => Err(StepError::new(format!("`{name}` has no effect {reason}")).at(name)),
            None => Ok(()),
        }
    }

    /// Whether the script gave this argument, rather than leaving the default.
    pub(crate) fn given(&self, name: &str) -> bool {
        self.step
            .params
            .iter()
            .position(|param| param.name == name)
            .is_some_and(|index| self.given >> index & 1 == 1)
    }

    /// Says that the result may not be trusted, and why.
    pub(crate) fn warn(&mut self, message: impl Into<String>) {
        self.warnings.push(message.into());
    }

    pub(crate) fn warn_all(&mut self, warnings: &[stats::Warning]) {
        self.warnings.extend(warnings.iter().map(ToString::to_string));
    }

    /// Says something harmless that the user should know, such as that missing values were trimmed.
    pub(crate) fn note(&mut self, message: impl Into<String>) {
        self.notes.push(message.into());
    }

    /// Has the report cite only these of the step's works, and not all of them.
    pub(crate) fn cite_only(&mut self, used: &[&str]) {
        let cites = self.step.cites;
        debug_assert!(used.iter().all(|key| cites.contains(key)), "{used:?} are not all declared");
        self.cited = (0..).zip(cites).map(|(bit, key)| u64::from(used.contains(key)) << bit).sum();
    }

    /// The bytes of a data file, whose hash goes into `results.json`.
    pub(crate) fn read(&self, path: PathArg<'_>) -> StepResult<Arc<Vec<u8>>> {
        self.host.read(path)
    }

    /// Applies the step's function argument to each input, on all cores.
    pub(crate) fn apply(&self, _: Function, inputs: Vec<Value>) -> StepResult<Vec<Value>> {
        self.host.apply(inputs)
    }
}
