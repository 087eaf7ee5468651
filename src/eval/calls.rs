//! Runs a call of a *step*, which is a built-in function of the language.
//!
//! The interpreter and compiled code come here with the values of a call's arguments. This file
//! derives the seed if the step draws random numbers, runs the step, and logs its warnings and
//! errors.
//!
//! A call may be repeated in every *cell* or *row* of a loop (one combination of the values of its
//! loop variables, or *axes*) and in every *replication* (one draw of a simulation). A node's
//! `varies` says which axes its value depends on, and in how many of the nested `simulations`
//! around it the value is new in each replication. If that number is not 0, the value is *random*.
//! Two things save work:
//!
//! - The result of a slow step may come from the *cache*, a store on disk of results from earlier
//!   runs. The cache is not used where `scope.is_repeated` marks one of many short evaluations,
//!   such as a replication.
//! - A *staged* step is first prepared for its *options* (all but its leading data arguments) and
//!   for the length of its data, and then applied to the data. The `worker`, which is the state of
//!   the current thread, keeps the prepared calls and the log of messages.
//!
//! Each warning has a kind, its *caution*. A script can *accept* a caution, which hides such
//! warnings. It *counts warnings* if one of its simulations reads the `.warnings` of a result.

use std::cell::RefCell;
use std::sync::Arc;

use super::captures::Capture;
use super::compiled::{CompiledFunction, FunctionUse};
use super::evaluator::Evaluator;
use super::log::MessageKind;
use super::worker::CallSite;
use super::{EvalError, EvalResult};
use crate::caution::{Caution, Cautions};
use crate::check::program::{NestedBlock, Node, Op, StepCall, Varies};
use crate::data::{DataSource, Series};
use crate::diagnostic::Diagnostic;
use crate::stats::Warning;
use crate::steps::{
    Call, CheckLevel, Effect, FunctionLogging, Host, NumericForm, PathArg, Prepared,
    ProgressCounter, SequentialFunction, Staged, StepImplementation,
};
use crate::stream_key::{join, of_value};
use crate::value::{StepError, StepResult, Value};

/// What the caller of a step keeps from one call to the next, and what it learns from a call.
#[derive(Default)]
pub(super) struct CallState<'a> {
    /// The prepared step, and the length of the data that it was prepared for.
    prepared: Option<(usize, Arc<Prepared>)>,
    /// True if the options are the same in every call, so that `prepared` can serve the next.
    pub(super) keeps_preparation: bool,
    /// The step's function argument, if its compiled code is to serve many calls.
    pub(super) function: Option<Box<RefCell<CompiledFunction<'a>>>>,
    /// The works that the last call cited, as in [`Call::cited`].
    cited: Option<u64>,
    is_listening: bool,
    /// How the step computed its numbers, if the caller is listening and the step said so.
    pub(super) form: Option<NumericForm>,
}

impl CallState<'_> {
    pub(super) fn listening() -> Self {
        Self { is_listening: true, ..Self::default() }
    }
}

/// What a running step can ask of the interpreter: to read a file, to apply the function that the
/// step was given, or to show progress.
struct CallHost<'a, 'k> {
    evaluator: &'a Evaluator<'a>,
    call: &'a StepCall,
    /// What the call varies with, and so the arguments that it gives to its function argument.
    varies: Varies,
    /// The values that the step's function argument takes from the code around it.
    captures: &'a [Capture],
    kept: Option<&'a RefCell<CompiledFunction<'k>>>,
    /// The error that the function argument gave, if it failed. It is reported in place of the
    /// step's error, because it points at the line within the function.
    fault: std::cell::Cell<Option<Arc<EvalError>>>,
}

// `read` looks for a file relative to the script that wrote its path. `apply` maps the function
// argument over the inputs, and `sequential_function` gives it as a closure, for use in a search.
impl Host for CallHost<'_, '_> {
    fn read(&self, path: PathArg<'_>) -> StepResult<Arc<DataSource>> {
        Ok(self.evaluator.scope.interpreter.environment.read(path.0.source(), &path.0.as_str())?)
    }

    fn apply(&self, inputs: Vec<Value>) -> StepResult<Vec<Value>> {
        self.evaluator
            .apply(self.function(), self.captures, self.varies, inputs)
            .map_err(|fault| self.keep_fault(fault))
    }

    fn sequential_function(
        &self,
        logging: FunctionLogging,
        calls: usize,
    ) -> SequentialFunction<'_> {
        let fresh = CompiledFunction::new(self.function(), FunctionUse::OneCall, calls);
        let mut function =
            self.evaluator.in_turn((fresh, self.kept), self.captures, self.varies, logging);
        Box::new(move |args| function(args).map_err(|fault| self.keep_fault(fault)))
    }

    fn recursion(&self, items: &[f64], start: f64) -> Option<Vec<f64>> {
        self.evaluator.compiled_recursion(
            (&self.function().block, self.captures),
            self.varies,
            items,
            start,
        )
    }

    fn count_progress(&self, unit: &'static str, total: u64) -> ProgressCounter {
        match self.evaluator.scope.is_repeated {
            // One of many short evaluations shows no progress.
            true => Box::new(drop),
            false => self.evaluator.scope.interpreter.environment.count_progress(unit, total),
        }
    }
}

impl CallHost<'_, '_> {
    /// The step's function argument.
    fn function(&self) -> &NestedBlock {
        self.call.function.as_ref().expect("only a step that takes a function applies one")
    }

    /// Remembers an error of the function argument, and converts it to the error type of steps.
    fn keep_fault(&self, fault: Arc<EvalError>) -> StepError {
        let error = StepError::new(&fault.diagnostic.message);
        self.fault.set(Some(fault));
        error
    }
}

impl Evaluator<'_> {
    /// Runs the call of a step at `node`. `captures` are the values that its function argument, if
    /// it has one, takes from the code around it. The result may come from the cache if the step is
    /// slow or runs a bootstrap in this call, reads no file, and is not one of many short
    /// evaluations. Compiled code may add one more of the `args`, with [`Call::window_values`].
    pub(super) fn call(
        &self,
        call: &StepCall,
        node: &Node,
        args: &[&Value],
        captures: &[Capture],
        state: &mut CallState,
    ) -> EvalResult {
        // `call.stream` is 0 if the call draws nothing. Otherwise the seed comes from the key of
        // its stream and the numbers of the current replications. `note_stream` records the key,
        // so that a warning can be given if two different cells turn out to have the same draws.
        let seed = (call.stream != 0).then(|| {
            let stream = self.stream(call, args);
            self.note_stream(call, node, args, stream);
            self.scope.position.seed(stream)
        });
        let mut run =
            |evaluator: &Evaluator| evaluator.run_and_log(call, node, args, captures, seed, state);
        let function = call.function.as_ref().map(|function| &function.block);
        if self.scope.is_repeated
            || !(call.step.has(Effect::Slow) || call.step.has(Effect::Bootstraps) && seed.is_some())
            || call.step.reads_files()
            || function.is_some_and(|block| block.reads_files)
        {
            return run(self);
        }
        // The cache is keyed by a hash of all that can change the result or its warnings. `given`
        // says which arguments the script wrote, `accepted` which cautions the call accepts, and
        // `look_ahead` how the data of a forecast depend on later observations, if they do.
        let inputs = (
            call.step.name,
            call.given,
            call.accepted,
            call.look_ahead,
            call.searched_date.get(),
            call.only_forecasts,
            call.is_verdict_unread,
            seed,
            args,
            function,
            captures,
        );
        self.cached(node, &inputs, function, run)
    }

    /// The key of a call's stream of random numbers in this cell. It is a hash of the study's seed,
    /// the names under which the call stands in the script (`call.stream`), the values of the axes
    /// that its arguments vary with, and the argument `per`, by which a script asks for new draws
    /// for each value of that argument.
    pub(super) fn stream(&self, call: &StepCall, args: &[&Value]) -> u64 {
        let site = join(self.scope.interpreter.program.seed, call.stream);
        let cell = join(site, self.axes_key(call.stream_axes));
        call.per.map_or(cell, |per| join(cell, of_value(args[per])))
    }

    /// Which checks of its assumptions a step should run.
    ///
    /// A call on data that are not random runs all. A call on simulated data runs only the checks
    /// of its *design* (how it is set up, such as its sample size and lags), and only in the first
    /// replication, unless the script counts warnings. No call checks its data for the sake of a
    /// p-value or an interval that the script does not read.
    fn check_level(&self, call: &StepCall, varies: Varies) -> CheckLevel {
        if call.only_forecasts {
            return CheckLevel::None;
        }
        // Most calls that are repeated often are random by themselves, and need no search.
        let varies = if varies.is_random() { varies } else { self.with_sources(varies) };
        let is_checked = self.scope.interpreter.program.counts_warnings || !varies.is_random();
        match () {
            () if is_checked && !call.is_verdict_unread => CheckLevel::Full,
            () if is_checked || self.scope.position.is_first(varies) => CheckLevel::Design,
            () => CheckLevel::None,
        }
    }

    /// Logs a warning about a node, marked as accepted if it is among `accepted`.
    ///
    /// A warning about a random value is logged with its replication, and the log shows such a
    /// warning as a mere note, since odd draws are part of what a simulation measures. But a
    /// warning about the design holds for every draw, so it is logged once, as if the value were
    /// not random. Neither is logged for a random value if the script counts warnings.
    pub(super) fn warn(&self, warning: Warning, node: &Node, accepted: Cautions) {
        let Warning { caution, message, hint, .. } = warning;
        // `with_calls` also points at the calls of the script's functions that led to the node.
        let diagnostic = node.with_calls(
            Diagnostic::warning(caution, node.span, message).maybe_hint(hint.map(Into::into)),
        );
        let varies = self.with_sources(node.varies);
        let is_of_draw = varies.is_random();
        if is_of_draw && self.scope.interpreter.program.counts_warnings {
            return;
        }
        if !(is_of_draw && caution.is_of_design()) {
            self.log_message(MessageKind::Warning, varies, diagnostic.accepted_if_in(accepted));
        } else if self.scope.position.is_first(varies) {
            self.log_message(
                MessageKind::Warning,
                Varies { simulations: 0, ..varies },
                diagnostic.accepted_if_in(accepted),
            );
        }
    }

    /// Runs a step without the cache, and logs its warnings, its notes and the published works that
    /// it cites. A result that is not finite is an error. An error points at the argument that
    /// caused it, where that is known.
    fn run_and_log(
        &self,
        call: &StepCall,
        node: &Node,
        args: &[&Value],
        captures: &[Capture],
        seed: Option<u64>,
        state: &mut CallState,
    ) -> EvalResult {
        let step = call.step;
        let CallState { prepared, function, .. } = state;
        let (varies, kept) = (node.varies, function.as_deref());
        let host = CallHost { evaluator: self, call, varies, captures, kept, fault: None.into() };
        let mut context = Call::new(step, &host, call.given, seed);
        context.check_level = self.check_level(call, node.varies);
        // `read` lists the fields of the result that the script uses. The step may skip the others.
        (context.read, context.look_ahead) = (call.read, call.look_ahead);
        prepared.take_if(|_| !state.keeps_preparation);
        let unchecked = match &step.run {
            StepImplementation::Staged(staged) if prepared.is_some() => &args[..staged.data],
            _ => args,
        };
        let fits_in_memory = unchecked.iter().try_for_each(|arg| arg.require_room_for_copy());
        context.is_being_compiled = state.is_listening;
        context.window_values = args.get(call.args.len()).map(|all| all.items());
        let result = fits_in_memory.map_err(StepError::new).and_then(|()| match &step.run {
            StepImplementation::Direct(run) => run(&mut context, args),
            StepImplementation::Staged(staged) => {
                let prepared = self.prepare(staged, call, varies, args, &context, prepared)?;
                prepared.apply(&mut context, &args[..staged.data])
            }
        });
        state.form = context.form.take();
        let mut result = result.and_then(|value| {
            let message =
                || format!("`{}` met numbers too large or too small to compute with", step.name);
            if value.is_finite() {
                Ok(value)
            } else {
                Err(StepError::new(message()).hint("rescale the data"))
            }
        });
        if let (Ok(_), Some(searched_date)) = (&result, call.searched_date.get()) {
            context.check_design(|| [searched_date.warning(step)]);
        }
        if !step.cites.is_empty() && state.cited.replace(context.cited) != Some(context.cited) {
            self.worker.log().borrow_mut().cite(step, context.cited);
        }
        context.warnings.retain(|warning| bears_on_what_is_read(warning, call));
        for warning in context.warnings {
            if let Ok(result) = &mut result {
                add_caution(result, warning.caution);
            }
            self.warn(warning, node, call.accepted);
        }
        for note in context.notes {
            self.log_message(MessageKind::Note, self.with_sources(node.varies), node.error(note));
        }
        result.map_err(|error| {
            // If the function argument failed, its error is reported, with the step's hint as a
            // note.
            let noted = |fault: Arc<EvalError>| {
                let diagnostic = error.hint.iter().fold(fault.diagnostic.clone(), Diagnostic::note);
                Arc::new(EvalError { diagnostic, ..*fault })
            };
            host.fault.take().map(noted).unwrap_or_else(|| {
                let index = step.params.iter().position(|param| Some(param.name) == error.argument);
                // In `x |> f()`, the argument `x` lies outside the text of the call. The error
                // then points at the call, which says more.
                let argument = index.map(|index| call.args[index].span).filter(|span| {
                    node.span.to(*span) == node.span && span.source == node.span.source
                });
                // `fault` names the cell. If the value is random, only this replication fails.
                self.fault(
                    node.varies,
                    node.with_calls(Diagnostic::error(
                        argument.unwrap_or(node.span),
                        error.message,
                    ))
                    .maybe_hint(error.hint),
                )
            })
        })
    }

    /// Prepares a staged step for its options and its data. It reuses the `last` preparation, or
    /// else one that this thread has for the same call, options and length.
    fn prepare<'s>(
        &self,
        staged: &Staged,
        call: &StepCall,
        varies: Varies,
        args: &[&Value],
        context: &Call,
        last: &'s mut Option<(usize, Arc<Prepared>)>,
    ) -> StepResult<&'s Prepared> {
        let sample = sample_of(&args[..staged.data]);
        let length = sample.map_or(0, Series::len);
        last.take_if(|(known, prepared)| *known != length || !prepared.suits(sample));
        if let Some((_, ref prepared)) = *last {
            return Ok(prepared);
        }
        let options = call.args.iter().zip(args).skip(staged.data);
        let per = call.per.map(|per| &call.args[per]);
        let is_per = move |node: &Node| per.is_some_and(|per| std::ptr::eq(per, node));
        // Only the options that can differ between uses are compared with those of a kept
        // preparation. Constants cannot, and `per` affects only the seed.
        let options =
            options.filter(move |(node, _)| !matches!(node.op, Op::Constant(_)) && !is_per(node));
        let axes = options.clone().fold(Varies::default(), |all, (node, _)| all.and(node.varies));
        let address = std::ptr::from_ref(call).addr();
        let site = CallSite { address, length, axes_key: self.axes_key(axes) };
        let (options, mut calls) =
            (options.map(|(_, value)| *value), self.worker.calls.borrow_mut());
        let prepared = match calls.find(&site, options.clone(), sample) {
            Some(prepared) => prepared,
            None => {
                let prepared = Arc::new(context.prepare(staged, args, sample)?);
                // A call that varies with nothing is not repeated, so its preparation is not kept.
                if varies != Varies::default() {
                    calls.keep(site, options.cloned().collect(), prepared.clone());
                }
                prepared
            }
        };
        Ok(&last.insert((length, prepared)).1)
    }
}

/// True if a warning of this call concerns a part of the result that the script uses.
fn bears_on_what_is_read(warning: &Warning, call: &StepCall) -> bool {
    use Caution::*;
    // Every warning of these kinds doubts what was estimated or compared, whatever its p-value.
    let doubts_values = matches!(
        warning.caution,
        EdgeBreak
            | MostBreaks
            | UncertainOptimum
            | OrderOutOfRange
            | NearUnitRoot
            | LookAhead
            | UnlikeForecasts
            | FewDraws
    );
    warning.caution.is_of_data()
        || warning.is_of_estimate
        || !call.only_forecasts && (doubts_values || !call.is_verdict_unread)
}

/// Records a kind of warning on a result with named fields, and on any results among its fields.
fn add_caution(value: &mut Value, caution: Caution) {
    if let Value::Record(record) = value {
        let record = Arc::make_mut(record);
        record.cautions = record.cautions.with(caution);
        record.values.iter_mut().for_each(|field| add_caution(field, caution));
    }
}

/// The series whose length and dates a staged step is prepared for: its first data argument, or the
/// residuals of that if it is a fitted model.
fn sample_of<'a>(data: &[&'a Value]) -> Option<&'a Series> {
    match data.first()? {
        Value::Series(series) => Some(series),
        fit => fit.as_record()?.residuals(),
    }
}
