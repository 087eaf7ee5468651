//! What a running step can ask of the interpreter, and how it fails.

use std::sync::Arc;

use super::{Function, PathArg, Step};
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

/// One call of a step.
pub(crate) struct Call<'a> {
    step: &'static Step,
    host: &'a dyn Host,
    seed: u64,
    /// One bit for each parameter that the script gave.
    given: u64,
    /// One bit for each of the step's references that this call used.
    pub(crate) cited: u64,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl<'a> Call<'a> {
    pub(crate) fn new(step: &'static Step, host: &'a dyn Host, seed: u64, given: u64) -> Self {
        Self { step, host, seed, given, cited: u64::MAX, warnings: Vec::new(), notes: Vec::new() }
    }

    /// The seed of this call's own random stream. The step must declare `Random`.
    pub(crate) fn seed(&self) -> u64 {
        debug_assert!(
            self.step.has(super::Effect::Random),
            "`{}` does not declare Random",
            self.step.name
        );
        self.seed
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
