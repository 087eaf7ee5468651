//! The context that a step receives when it runs, and through which it reaches the interpreter.
//!
//! A *step* is a built-in function of the script language. Besides its arguments it gets a
//! [`Call`], from which it takes its random seed and reads files, and in which it leaves its
//! warnings, notes and citations. Some steps take a function of the script as an argument, as
//! `rolling` does to run it on windows of a series. They apply this *function argument* through the
//! `Call` too. The step's declaration, a [`Step`], lists its parameters and the *works* (papers and
//! books) that it may cite.
//!
//! A simulation calls a step once in each *replication* (run of its body), with the same options
//! and new data. So many steps run in two stages. *Preparation* sees only the options and the
//! length and dates of the data. It gives a [`Prepared`] step, which is then applied to the data of
//! each replication.

use std::sync::Arc;

use super::known_dates::KnownDates;
use super::{Apply, LookAhead, NumericForm, PathArg, Staged, Step};
use crate::caution::Caution;
use crate::data::{DataSource, Frequency, Series};
use crate::stats::{self, Warning};
use crate::value::{FieldSet, StepError, StepResult, Type, Value};

impl From<stats::Error> for StepError {
    fn from(error: stats::Error) -> Self {
        Self { message: error.to_string(), hint: None, argument: error.argument() }
    }
}

/// The services that the interpreter gives a step, which has no other way to the outside world.
pub(crate) trait Host {
    /// Reads a data file, whose path is relative to the script that names it.
    fn read(&self, path: PathArg<'_>) -> StepResult<Arc<DataSource>>;
    /// Applies the step's function argument to each input, in parallel.
    fn apply(&self, inputs: Vec<Value>) -> StepResult<Vec<Value>>;
    /// Gives the step's function argument as a closure, to be called about this many times.
    fn sequential_function(&self, logging: FunctionLogging, calls: usize)
    -> SequentialFunction<'_>;
    /// Computes y(t) = f(y(t − 1), x(t)) for the function argument f, the `items` x and y(0) =
    /// `start`, if it can do so in one fast loop and without any message.
    fn recursion(&self, items: &[f64], start: f64) -> Option<Vec<f64>>;
    /// Starts to show the progress of `total` pieces of work, which `unit` names in the plural.
    fn count_progress(&self, unit: &'static str, total: u64) -> ProgressCounter;
}

/// A progress display, to be called with the number of pieces of work that were done since the last
/// call. It is shown until it is dropped.
pub(crate) type ProgressCounter = Box<dyn Fn(u64) + Sync>;

/// A step's function argument, as a closure from arguments to result. Any random draws in it are
/// the same at every call.
pub(crate) type SequentialFunction<'a> = Box<dyn FnMut(&[Value]) -> StepResult<Value> + 'a>;

/// Whether the warnings and failures of a function argument are logged for the user to see.
///
/// A numerical search, such as the step `minimise`, logs nothing at the points that it only tries.
/// To report on the point where it ends or gives up, it must apply the function there once more,
/// with logging.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FunctionLogging {
    Logged,
    Silent,
}

/// Which of the costly checks of a method's assumptions a call runs. Each level includes the one
/// before it. A script that counts its warnings gets `Full` even in a simulation.
/// `check_level` in `eval/calls.rs` chooses it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum CheckLevel {
    /// No checks, as in all replications of a simulation but the first.
    None,
    /// The checks of how the call is set up, such as too many lags for the sample size. Their
    /// outcome is the same in every replication, so only the first runs them. This is also the
    /// highest level of a call whose p-values and intervals the script does not read.
    Design,
    /// The checks of the set-up and of the data at hand, as outside a simulation.
    Full,
}

/// The context of one call of a step, or of its preparation.
pub(crate) struct Call<'a> {
    step: &'static Step,
    host: &'a dyn Host,
    /// Bit i is set if the script gave parameter i, and did not leave it to its default.
    given: u64,
    /// The seed of the call's random draws. It is `None` if the call draws nothing, and in a
    /// preparation, which serves many draws.
    seed: Option<u64>,
    /// In a preparation, the first data argument. Only its length and dates may be used.
    sample: Option<&'a Series>,
    /// True once a preparation has used the dates of `sample`, and so holds only for those dates.
    reads_dates: bool,
    /// The number of observations that a step is prepared for. A step that generates a series, and
    /// so takes no data, sets it to the length of that series.
    pub(crate) n: usize,
    /// Bit i is set if this call used work i of the step's `cites`. At first all bits are set.
    pub(crate) cited: u64,
    pub(crate) check_level: CheckLevel,
    /// The fields of the result that the script reads.
    pub(crate) read: FieldSet,
    /// For a step that forecasts: set if earlier values of its series were computed from later
    /// observations, as by subtracting the mean of the whole sample.
    pub(crate) look_ahead: Option<LookAhead>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notes: Vec<String>,
    /// How the step computed the numbers of its result, if it has said so.
    pub(crate) form: Option<NumericForm>,
    /// Whether `form` is wanted even if that takes an allocation.
    pub(crate) is_being_compiled: bool,
    /// The value of the function argument for each window, if compiled code has computed those.
    pub(crate) window_values: Option<&'a [Value]>,
}

/// A step that has been prepared for its options, and can be applied to any data of length `n`.
pub(crate) struct Prepared {
    /// The closure that the preparation returned, from the data arguments to the result.
    apply: Apply,
    /// The works that the preparation cited, as in [`Call::cited`].
    cited: u64,
    pub(crate) n: usize,
    /// If an option names a date, the series that the step was prepared for. Any other data must
    /// have the same dates and time zone.
    dates: Option<Series>,
}

impl Prepared {
    /// True unless the preparation depends on dates, and `sample` has other dates or another zone.
    pub(crate) fn suits(&self, sample: Option<&Series>) -> bool {
        self.dates.as_ref().is_none_or(|prepared_for| {
            sample.is_some_and(|sample| {
                prepared_for.has_dates_of(sample)
                    && prepared_for.utc_offset(0) == sample.utc_offset(0)
            })
        })
    }

    /// Runs the step on its data arguments.
    pub(crate) fn apply(&self, call: &mut Call, data: &[&Value]) -> StepResult<Value> {
        call.cited = self.cited;
        (self.apply)(call, data)
    }
}

impl<'a> Call<'a> {
    /// Makes a context that runs no checks, cites all the step's works and wants every field of the
    /// result. Bit i of `given` is set if the script gave parameter i.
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
            check_level: CheckLevel::None,
            read: FieldSet::ALL,
            look_ahead: None,
            warnings,
            notes,
            form: None,
            is_being_compiled: false,
            window_values: None,
        }
    }

    /// Prepares the step for the options among `args`, and for data like `sample`. `staged` holds
    /// the step's function that does so.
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

    /// The seed of this call's random draws. Only a step whose declaration says that it is `Random`
    /// may ask for it, and not during its preparation.
    pub(crate) fn seed(&self) -> u64 {
        self.seed.expect("only a step that declares Random draws, and not while it is prepared")
    }

    /// The seed of a step that draws random numbers only if it bootstraps. It is 0 in a call that
    /// does not.
    pub(crate) fn bootstrap_seed(&self) -> u64 {
        self.seed.unwrap_or_default()
    }

    /// Converts the argument `at`, the known dates of structural breaks, to positions in the data
    /// that the step is being prepared for. A position is the number of observations before the
    /// break. `at` may also give positions or fractions of the sample, which hold for any dates.
    pub(crate) fn positions(&mut self, at: Option<&KnownDates>) -> StepResult<Option<Vec<usize>>> {
        self.reads_dates |= at.is_some_and(KnownDates::has_date);
        at.zip(self.sample).map(|(at, sample)| at.positions(sample)).transpose()
    }

    /// The frequency of the data that the step is being prepared for.
    pub(crate) fn frequency(&mut self) -> Frequency {
        self.reads_dates = true;
        self.sample.map_or(Frequency::Undated, Series::frequency)
    }

    /// Fails if the script gave any of these arguments, with "`name` has no effect {reason}".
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

    /// True if the script may read any of these fields of the result. A step may skip the work for
    /// fields that are not read, and leave them empty.
    pub(crate) fn reads(&self, fields: &[&str]) -> bool {
        // Only a result of one known kind of record has fields that can be left out.
        let Type::Record(kind) = self.step.returns else { return true };
        self.read.intersects(FieldSet::of(kind, fields.iter().copied()))
    }

    /// Records a warning of the kind `caution`, which says why the result may not be trusted.
    pub(crate) fn warn(&mut self, caution: Caution, message: impl Into<String>) {
        self.warnings.push(Warning::new(caution, message.into()));
    }

    pub(crate) fn warn_all(&mut self, warnings: &[Warning]) {
        self.warnings.extend_from_slice(warnings);
    }

    /// Records the warnings, except any that an estimated break lies at an end of the range of
    /// dates that was searched.
    ///
    /// Such an estimate suggests that there is no break, which is harmless for a test that is valid
    /// with or without one. A test that calls this checks separately whether its verdict depends on
    /// the break.
    pub(crate) fn warn_all_but_edge(&mut self, warnings: &[Warning]) {
        self.warnings.extend(
            warnings.iter().filter(|warning| warning.caution != Caution::EdgeBreak).cloned(),
        );
    }

    /// Runs a check of how the call is set up, and records its warnings. In a simulation, normally
    /// only the first replication runs it.
    pub(crate) fn check_design<W: IntoIterator<Item = Warning>>(
        &mut self,
        check: impl FnOnce() -> W,
    ) {
        if self.check_level >= CheckLevel::Design {
            self.warnings.extend(check());
        }
    }

    /// Runs a check of the method's assumptions on the data at hand, and records its warnings. A
    /// simulation normally skips it.
    pub(crate) fn check_data<W: IntoIterator<Item = Warning>>(
        &mut self,
        check: impl FnOnce() -> W,
    ) {
        if self.check_level == CheckLevel::Full {
            self.warnings.extend(check());
        }
    }

    /// Says something harmless that the user should know, such as that missing values were trimmed.
    pub(crate) fn note(&mut self, message: impl Into<String>) {
        self.notes.push(message.into());
    }

    /// Makes the report cite only these of the step's works, which are keys of the bibliography.
    pub(crate) fn cite_only(&mut self, used: &[&str]) {
        let cites = self.step.cites;
        debug_assert!(used.iter().all(|key| cites.contains(key)), "{used:?} are not all declared");
        self.cited = (0..).zip(cites).map(|(bit, key)| u64::from(used.contains(key)) << bit).sum();
    }

    /// Reads a data file, and has its hash recorded in `results.json`, the record of the run.
    pub(crate) fn read(&self, path: PathArg<'_>) -> StepResult<Arc<DataSource>> {
        self.host.read(path)
    }

    /// Applies the step's function argument to each input, on all cores.
    pub(crate) fn apply(&self, inputs: Vec<Value>) -> StepResult<Vec<Value>> {
        self.host.apply(inputs)
    }

    /// Starts to show the progress of `total` pieces of work, which `unit` names in the plural.
    pub(crate) fn count_progress(&self, unit: &'static str, total: usize) -> ProgressCounter {
        self.host.count_progress(unit, total as u64)
    }

    /// Gives the step's function argument as a closure, for a search or a recursion, in which each
    /// input depends on earlier results. It will be called about this many times.
    pub(crate) fn sequential_function(
        &self,
        logging: FunctionLogging,
        calls: usize,
    ) -> SequentialFunction<'a> {
        self.host.sequential_function(logging, calls)
    }

    /// Says that the step is a [`NumericForm::Recursion`], and runs that in one fast loop. If this
    /// gives `None`, the step must call its function argument itself.
    pub(crate) fn recursion(&mut self, items: &[f64], start: f64) -> Option<Vec<f64>> {
        self.form = Some(NumericForm::Recursion);
        self.host.recursion(items, start)
    }
}
