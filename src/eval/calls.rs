//! Calls a step.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::captures::Capture;
use super::cursor::Cursor;
use super::log::Sort;
use super::store::Store;
use super::worker::{Settled, SettledCalls};
use super::{Fault, Outcome};
use crate::caution::Cautions;
use crate::check::program::{Block, Node, Op, StepCall, Varies};
use crate::data::{Series, Source};
use crate::diagnostic::Diagnostic;
use crate::stats::Warning;
use crate::steps::{Call, Counter, Effect, Heed, Host, InTurn, PathArg, Run, Scrutiny, Staged};
use crate::stream_key::{join, of_value};
use crate::value::{StepError, StepResult, Value};

/// Enough room for any test's arguments without a heap allocation.
const ARGUMENTS: usize = 16;

struct CallHost<'a> {
    cursor: &'a Cursor<'a>,
    call: &'a StepCall,
    /// What the function argument took from around it.
    captures: &'a [Capture],
    /// A fault within the function argument, which already points at its own line.
    fault: std::cell::Cell<Option<Arc<Fault>>>,
}

impl Host for CallHost<'_> {
    fn read(&self, path: PathArg<'_>) -> StepResult<Arc<Source>> {
        Ok(self.cursor.scope.machine.world.read(path.0.source(), &path.0.as_str())?)
    }

    fn apply(&self, inputs: Vec<Value>) -> StepResult<Vec<Value>> {
        self.cursor.apply(self.function(), self.captures, inputs).map_err(|fault| self.keep(fault))
    }

    fn in_turn(&self, heed: Heed) -> InTurn<'_> {
        let mut function = self.cursor.in_turn(self.function(), self.captures, heed);
        Box::new(move |args| function(args).map_err(|fault| self.keep(fault)))
    }

    fn count_progress(&self, unit: &'static str, total: u64) -> Counter {
        match self.cursor.scope.is_repeated {
            true => Box::new(drop),
            false => self.cursor.scope.machine.world.count_progress(unit, total),
        }
    }
}

impl CallHost<'_> {
    fn function(&self) -> &Block {
        &self.call.function.as_ref().expect("only a step that takes a function applies one").block
    }

    fn keep(&self, fault: Arc<Fault>) -> StepError {
        let error = StepError::new(&fault.diagnostic.message);
        self.fault.set(Some(fault));
        error
    }
}

impl<'a> Cursor<'a> {
    pub(super) fn call(&self, call: &'a StepCall, node: &Node) -> Outcome {
        let mut values: SmallVec<[Cow<Value>; ARGUMENTS]> = SmallVec::new();
        let data = if let Run::Staged(staged) = &call.step.run { staged.data } else { 0 };
        for arg in &call.args[..data] {
            values.push(self.value(arg)?);
        }
        if let Some(outcome) = self.call_again(call, node, &values) {
            return outcome;
        }
        for arg in &call.args[data..] {
            values.push(self.value(arg)?);
        }
        let args: SmallVec<[&Value; ARGUMENTS]> = values.iter().map(|value| &**value).collect();
        let seed = (call.stream != 0).then(|| {
            let stream = self.stream(call, &args);
            self.note_stream(call, node, &args, stream);
            self.scope.position.seed(stream)
        });
        let run = |captures: &[Capture]| self.run_or_recall(call, node, &args, captures, seed);
        match &call.function {
            Some(function) => self.with_captures(function, run),
            None => run(&[]),
        }
    }

    /// Runs a step, unless it is a slow one whose result the cache has.
    fn run_or_recall(
        &self,
        call: &StepCall,
        node: &Node,
        args: &[&Value],
        captures: &[Capture],
        seed: Option<u64>,
    ) -> Outcome {
        let run = |cursor: &Cursor| cursor.run_step(call, node, args, captures, seed);
        let function = call.function.as_ref().map(|function| &function.block);
        if self.scope.is_repeated
            || !(call.step.has(Effect::Slow) || call.step.has(Effect::Bootstraps) && seed.is_some())
            || call.step.reads_files()
            || function.is_some_and(|block| block.reads)
        {
            return run(self);
        }
        let inputs = (
            call.step.name,
            call.given,
            call.accepted,
            call.look_ahead,
            seed,
            args,
            function,
            captures,
        );
        self.cached(node, &inputs, function, run)
    }

    /// The calls that have been settled in a simulation's rows, and the key of this one.
    fn settled(&self, call: &StepCall) -> Option<(&'a SettledCalls, (usize, usize))> {
        let (Store::Rows { row, scratch: Some(scratch), .. }, Run::Staged(_)) =
            (self.store, &call.step.run)
        else {
            return None;
        };
        Some((&scratch.settled, (std::ptr::from_ref(call).addr(), row)))
    }

    /// Applies a call that an earlier replication settled in this cell, without a look at its options.
    fn call_again(&self, call: &StepCall, node: &Node, data: &[Cow<Value>]) -> Option<Outcome> {
        let (settled, key) = self.settled(call)?;
        let Settled { ticket, n, stream } = *settled.borrow().get(&key)?;
        let data: SmallVec<[&Value; 4]> = data.iter().map(|value| &**value).collect();
        let (calls, sample) = (self.worker.calls.borrow(), sample_of(&data));
        let prepared = calls
            .get(ticket)
            .filter(|prepared| sample.map_or(0, Series::len) == n && prepared.suits(sample))?;
        let seed = stream.map(|stream| self.scope.position.seed(stream));
        Some(self.attend(call, node, &data, &[], seed, |context| prepared.apply(context, &data)))
    }

    /// The key of a call's random streams in this cell.
    pub(super) fn stream(&self, call: &StepCall, args: &[&Value]) -> u64 {
        let site = join(self.scope.machine.program.seed, call.stream);
        let cell = join(site, self.axes_key(call.keyed));
        call.per.map_or(cell, |per| join(cell, of_value(args[per])))
    }

    fn scrutiny(&self, varies: Varies) -> Scrutiny {
        match () {
            () if self.scope.machine.program.counts_warnings || !varies.is_random() => {
                Scrutiny::Full
            }
            () if self.scope.position.is_first(varies) => Scrutiny::Design,
            () => Scrutiny::None,
        }
    }

    /// Logs a warning about a node. One about a draw is only a note, being part of what a simulation
    /// measures, unless it holds for every draw and the script does not measure it.
    pub(super) fn warn(&self, warning: Warning, node: &Node, accepted: Cautions) {
        let Warning { caution, message, hint, .. } = warning;
        let said = node.placed(
            Diagnostic::warning(caution, node.span, message).maybe_hint(hint.map(Into::into)),
        );
        let is_of_draw = node.varies.is_random();
        if is_of_draw && self.scope.machine.program.counts_warnings {
            return;
        }
        if !(is_of_draw && caution.is_of_design()) {
            self.record(Sort::Warning, node.varies, said.unless(accepted));
        } else if self.scope.position.is_first(node.varies) {
            self.record(
                Sort::Warning,
                Varies { simulations: 0, ..node.varies },
                said.unless(accepted),
            );
        }
    }

    pub(super) fn run_step(
        &self,
        call: &StepCall,
        node: &Node,
        args: &[&Value],
        captures: &[Capture],
        seed: Option<u64>,
    ) -> Outcome {
        self.attend(call, node, args, captures, seed, |context| match call.step.run {
            Run::Direct(run) => run(context, args),
            Run::Staged(ref staged) => self.run_staged(staged, call, node.varies, args, context),
        })
    }

    /// Has `run` compute the step, and logs what it had to say.
    fn attend(
        &self,
        call: &StepCall,
        node: &Node,
        args: &[&Value],
        captures: &[Capture],
        seed: Option<u64>,
        run: impl FnOnce(&mut Call) -> StepResult<Value>,
    ) -> Outcome {
        let step = call.step;
        let host = CallHost { cursor: self, call, captures, fault: None.into() };
        let mut context = Call::new(step, &host, call.given, seed);
        context.scrutiny =
            if call.only_forecasts { Scrutiny::None } else { self.scrutiny(node.varies) };
        (context.read, context.look_ahead) = (call.read, call.look_ahead);
        let room = args.iter().try_for_each(|arg| arg.require_room_for_copy());
        let result = room.map_err(StepError::new).and_then(|()| run(&mut context));
        let mut result = result.and_then(|value| {
            let message =
                || format!("`{}` met numbers too large or too small to compute with", step.name);
            if value.is_finite() {
                Ok(value)
            } else {
                Err(StepError::new(message()).hint("rescale the data"))
            }
        });
        if !step.cites.is_empty() {
            self.worker.log().borrow_mut().cite(step, context.cited);
        }
        context.warnings.retain(|warning| {
            !call.only_forecasts || warning.caution.is_of_data() || warning.is_of_estimate
        });
        for warning in context.warnings {
            if let Ok(Value::Record(record)) = &mut result {
                let record = Arc::make_mut(record);
                record.cautions = record.cautions.with(warning.caution);
            }
            self.warn(warning, node, call.accepted);
        }
        for note in context.notes {
            self.record(Sort::Note, node.varies, node.error(note));
        }
        result.map_err(|error| {
            // A step may add where it was when its function failed.
            let noted = |fault: Arc<Fault>| {
                let said = error.hint.iter().fold(fault.diagnostic.clone(), Diagnostic::note);
                Arc::new(Fault { diagnostic: said, ..*fault })
            };
            host.fault.take().map(noted).unwrap_or_else(|| {
                let place = step.params.iter().position(|param| Some(param.name) == error.argument);
                // A piped argument lies before the call; pointing at the call says more.
                let argument = place.map(|place| call.args[place].span).filter(|span| {
                    node.span.to(*span) == node.span && span.source == node.span.source
                });
                self.fault(
                    node.varies,
                    node.placed(Diagnostic::error(argument.unwrap_or(node.span), error.message))
                        .maybe_hint(error.hint),
                )
            })
        })
    }

    /// Prepares the call unless this thread has done so for the same options and length, and applies it.
    fn run_staged(
        &self,
        staged: &Staged,
        call: &StepCall,
        varies: Varies,
        args: &[&Value],
        context: &mut Call,
    ) -> StepResult<Value> {
        let data = &args[..staged.data];
        let sample = sample_of(data);
        let options = call.args.iter().zip(args).skip(staged.data);
        let per = call.per.map(|per| &call.args[per]);
        let is_per = move |node: &Node| per.is_some_and(|per| std::ptr::eq(per, node));
        let options =
            options.filter(move |(node, _)| !matches!(node.op, Op::Constant(_)) && !is_per(node));
        let axes = options.clone().fold(Varies::default(), |all, (node, _)| all.and(node.varies));
        let site =
            (std::ptr::from_ref(call).addr(), sample.map_or(0, Series::len), self.axes_key(axes));
        let options = options.map(|(_, value)| *value);
        let mut calls = self.worker.calls.borrow_mut();
        if let Some((ticket, prepared)) = calls.find(&site, options.clone(), sample) {
            let depth = self.scope.position.depth();
            if let Some((settled, key)) = self.settled(call)
                && call.function.is_none()
                && call.args[staged.data..].iter().all(|arg| arg.varies.simulations < depth)
            {
                let stream = (call.stream != 0).then(|| self.stream(call, args));
                settled.borrow_mut().insert(key, Settled { ticket, n: site.1, stream });
            }
            return prepared.apply(context, data);
        }
        let prepared = context.prepare(staged, args, sample)?;
        let result = prepared.apply(context, data);
        if varies != Varies::default() {
            calls.keep(site, options.cloned().collect(), prepared);
        }
        result
    }
}

/// The first of a step's data, for whose length it is prepared.
fn sample_of<'a>(data: &[&'a Value]) -> Option<&'a Series> {
    match data.first()? {
        Value::Series(series) => Some(series),
        fit => fit.as_record()?.residuals(),
    }
}
