//! What a running step can ask of the interpreter, and how it fails.

use std::sync::Arc;

use super::known_dates::KnownDates;
use super::{Apply, LookAhead, PathArg, Staged, Step};
use crate::caution::Caution;
use crate::data::{Series, Source};
use crate::stats::{self, Warning};
use crate::value::{FieldSet, StepError, StepResult, Type, Value};

impl From<stats::Error> for StepError {
    fn from(error: stats::Error) -> Self {
        Self { message: error.to_string(), hint: None, argument: error.argument() }
    }
}

/// The interpreter's side of a call. It is a step's only way to the world outside its arguments.
pub(crate) trait Host {
    fn read(&self, path: PathArg<'_>) -> StepResult<Arc<Source>>;
    fn apply(&self, inputs: Vec<Value>) -> StepResult<Vec<Value>>;
    fn in_turn(&self, heed: Heed) -> InTurn<'_>;
    fn count_progress(&self, unit: &'static str, total: u64) -> Counter;
}

/// Takes the number of pieces of work that are newly done. Their progress is shown until it is dropped.
pub(crate) type Counter = Box<dyn Fn(u64) + Sync>;

/// A step's function argument, from its arguments to its value. Its draws are the same each time.
pub(crate) type InTurn<'a> = Box<dyn FnMut(&[Value]) -> StepResult<Value> + 'a>;

/// Whether the warnings and failures of a function go into the log. Those at a point that a search
/// only tries do not, so a search that gives up there must apply the function once more, heeding it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Heed {
    Warnings,
    Nothing,
}

/// Which of the checks that cost time a call runs.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Scrutiny {
    None,
    /// Those of how the call is set up, which one replication runs for all.
    Design,
    /// Also those of the data at hand.
    Full,
}

/// One call of a step, or its preparation.
pub(crate) struct Call<'a> {
    step: &'static Step,
    host: &'a dyn Host,
    /// One bit for each parameter that the script gave.
    given: u64,
    /// `None` if the call draws nothing, and in a preparation, which serves many draws.
    seed: Option<u64>,
    /// The first of the data that a step is prepared for. The step never sees its values.
    sample: Option<&'a Series>,
    reads_dates: bool,
    /// The number of observations that a step is prepared for. A step that takes no data sets it.
    pub(crate) n: usize,
    /// One bit for each of the step's references that this call used.
    pub(crate) cited: u64,
    pub(crate) scrutiny: Scrutiny,
    /// The fields of the result that the script reads.
    pub(crate) read: FieldSet,
    /// For a step that forecasts, how its series depends on later observations, if it does.
    pub(crate) look_ahead: Option<LookAhead>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notes: Vec<String>,
}

/// A step that is ready for any data of one length.
pub(crate) struct Prepared {
    apply: Apply,
    cited: u64,
    pub(crate) n: usize,
    /// A series whose dates and time zone the data must have too, if the options name a date.
    dates: Option<Series>,
}

impl Prepared {
    /// Whether it serves data with these dates.
    pub(crate) fn suits(&self, sample: Option<&Series>) -> bool {
        self.dates.as_ref().is_none_or(|then| {
            sample.is_some_and(|now| {
                then.has_dates_of(now) && then.utc_offset(0) == now.utc_offset(0)
            })
        })
    }

    pub(crate) fn apply(&self, call: &mut Call, data: &[&Value]) -> StepResult<Value> {
        call.cited = self.cited;
        (self.apply)(call, data)
    }
}

impl<'a> Call<'a> {
    pub(crate) fn new(
        step: &'static Step,
        host: &'a dyn Host,
        given: u64,
        seed: Option<u64>,
    ) -> Self {
        let (sample, reads_dates, warnings, notes) = (None, false, Vec::new(), Vec::new());
        Self {
            step,
            host,
            given,
            seed,
            sample,
            reads_dates,
            n: 0,
            cited: u64::MAX,
            scrutiny: Scrutiny::None,
            read: FieldSet::ALL,
            look_ahead: None,
            warnings,
            notes,
        }
    }

    /// Prepares the step for the options among `args`, and for data like `sample`.
    pub(crate) fn prepare(
        &self,
        staged: &Staged,
        args: &[&Value],
        sample: Option<&Series>,
    ) -> StepResult<Prepared> {
        let n = sample.map_or(0, Series::len);
        let mut call = Call {
            sample,
            n,
            read: self.read,
            ..Call::new(self.step, self.host, self.given, None)
        };
        let apply = (staged.prepare)(&mut call, args)?;
        debug_assert!(call.warnings.is_empty() && call.notes.is_empty(), "only results have those");
        let dates = sample.filter(|_| call.reads_dates).cloned();
        Ok(Prepared { apply, cited: call.cited, n: call.n, dates })
    }

    /// The seed of this call's own random stream.
    pub(crate) fn seed(&self) -> u64 {
        self.seed.expect("only a step that declares Random draws, and not while it is prepared")
    }

    /// The same for a step that draws only if it bootstraps.
    pub(crate) fn bootstrap_seed(&self) -> u64 {
        self.seed.unwrap_or_default()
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

    /// Whether the script may read any of these fields of the result. Those that it does not may be left empty.
    pub(crate) fn reads(&self, fields: &[&str]) -> bool {
        let Type::Record(kind) = self.step.returns else { return true };
        self.read.meets(FieldSet::of(kind, fields.iter().copied()))
    }

    /// Says that the result may not be trusted, and why.
    pub(crate) fn warn(&mut self, caution: Caution, message: impl Into<String>) {
        self.warnings.push(Warning::new(caution, message.into()));
    }

    pub(crate) fn warn_all(&mut self, warnings: &[Warning]) {
        self.warnings.extend_from_slice(warnings);
    }

    /// The same for a test that holds where there is no break, which is what one on the edge
    /// suggests. Its own check says so if the verdict depends on that.
    pub(crate) fn warn_all_but_edge(&mut self, warnings: &[Warning]) {
        self.warnings
            .extend(warnings.iter().filter(|own| own.caution != Caution::EdgeBreak).cloned());
    }

    /// Runs a check of how the call is set up, unless another replication does.
    pub(crate) fn check_design<W: IntoIterator<Item = Warning>>(
        &mut self,
        check: impl FnOnce() -> W,
    ) {
        if self.scrutiny >= Scrutiny::Design {
            self.warnings.extend(check());
        }
    }

    /// Runs a check of the assumptions on the data at hand, unless they are a simulation's draws.
    pub(crate) fn check_data<W: IntoIterator<Item = Warning>>(
        &mut self,
        check: impl FnOnce() -> W,
    ) {
        if self.scrutiny == Scrutiny::Full {
            self.warnings.extend(check());
        }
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

    /// A data file, whose hash goes into `results.json`.
    pub(crate) fn read(&self, path: PathArg<'_>) -> StepResult<Arc<Source>> {
        self.host.read(path)
    }

    /// Applies the step's function argument to each input, on all cores.
    pub(crate) fn apply(&self, inputs: Vec<Value>) -> StepResult<Vec<Value>> {
        self.host.apply(inputs)
    }

    /// Starts to show the progress of `total` pieces of work, which `unit` names in the plural.
    pub(crate) fn count_progress(&self, unit: &'static str, total: usize) -> Counter {
        self.host.count_progress(unit, total as u64)
    }

    /// The function argument, for inputs that depend on what it gave before.
    pub(crate) fn in_turn(&self, heed: Heed) -> InTurn<'a> {
        self.host.in_turn(heed)
    }
}
