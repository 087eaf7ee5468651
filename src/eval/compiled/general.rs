//! Compiles an operation on its operands. It first applies the operation to their samples, and then
//! chooses the quickest form that holds for every run: a constant, arithmetic, a loop of the
//! machine, or a general instruction.

use std::ops::Range;

use smallvec::SmallVec;

use super::compiler::{Captures, Compiler, Frame, Outcome, Refusal};
use super::program::{Action, Compiled, Finding, GeneralInstruction, Place};
use super::{CompiledFunction, FEWEST_RUNS, FunctionUse};
use crate::check::program::{CaptureNeed, NestedBlock, Node, Op};
use crate::eval::calls::CallState;
use crate::eval::captures::{Capture, requested};
use crate::steps::{Effect, NumericForm, StepImplementation};
use crate::value::{Operator, Type, Value};

/// Code that makes a value with more items than this is left to the interpreter.
const MOST_ITEMS: usize = 1 << 16;

/// A node with its compiled inputs.
struct Operation<'f, 'a> {
    node: &'a Node,
    operands: Vec<Compiled>,
    /// The frame of the node's nested block, if it has one.
    inner: Option<Frame<'f, 'a>>,
    /// The captures of that block, as far as it has needed them.
    captures: Vec<Option<Compiled>>,
}

/// What an operation gave for the samples.
#[derive(Default)]
struct Trial {
    /// The result, unless the operation failed or was not tried.
    sample: Option<Value>,
    /// True if the operation must run in the interpreter, for the sake of its messages or
    /// citations.
    must_be_general: bool,
    form: Option<NumericForm>,
}

impl Operation<'_, '_> {
    fn inputs(&self) -> impl Iterator<Item = &Compiled> {
        self.operands.iter().chain(self.captures.iter().flatten())
    }

    /// True if a run computes a capture that the interpreter might not, since the block does not
    /// always need it.
    fn has_spare_capture(&self) -> bool {
        let needs = self.node.nested().map_or(&[][..], |nested| &nested.needs);
        let mut pairs = needs.iter().zip(&self.captures);
        pairs.any(|(need, value)| *need != CaptureNeed::Always && value.is_some())
    }

    /// True if trying the operation may read a file, take long, or make a series of any length.
    fn is_costly(&self) -> bool {
        self.node.has_operation(is_slow)
            || self.node.has_operation(takes_length) && !self.inputs().all(Compiled::is_fixed)
    }
}

/// True for an operation that reads a file or takes long, apart from the time of any function that
/// it applies.
fn is_slow(op: &Op) -> bool {
    match op {
        Op::Call(call) if call.function.is_some() => call.step.has(Effect::Random),
        Op::Call(call) => call.step.has(Effect::Slow) || call.step.reads_files(),
        Op::Block(nested) => nested.simulation.is_some(),
        _ => false,
    }
}

/// True for an operation whose result may be of any length, whatever that of its operands.
fn takes_length(op: &Op) -> bool {
    let Op::Call(call) = op else { return matches!(op, Op::Binary(Operator::Range, _)) };
    let is_data = |ty: &Type| matches!(ty, Type::Series | Type::List(_));
    let starts_with_data = call.step.params.first().is_some_and(|first| match first.ty {
        Type::OneOf(types) => types.iter().all(is_data),
        ty => is_data(&ty),
    });
    let is_small = matches!(
        call.step.returns,
        Type::Number | Type::LikeFirst | Type::ItemByItem | Type::Record(_)
    );
    !(is_small || starts_with_data)
}

/// The captures that have been compiled, as the interpreter takes them.
pub(super) fn sample_captures(captures: &[Option<Compiled>]) -> Vec<Capture> {
    let sample = |value: &Compiled| Capture::of(value.sample.clone());
    captures.iter().map(|value| value.as_ref().map(sample).unwrap_or_default()).collect()
}

impl<'a> Compiler<'_, 'a> {
    /// Compiles the operation of `node`.
    pub(super) fn operation(
        &mut self,
        frame: &Frame<'_, 'a>,
        node: &'a Node,
        operands: Vec<Compiled>,
    ) -> Outcome {
        let mut operation = Operation { node, operands, inner: None, captures: Vec::new() };
        if let Some(NestedBlock { block, captures, needs, simulation }) = node.nested() {
            let captures = Captures::Computed(captures, frame);
            let inner =
                Frame::new(self.number(), block, captures, frame.site, self.builder.current);
            for (index, need) in needs.iter().enumerate() {
                let capture = (*need == CaptureNeed::Always).then(|| self.capture(&inner, index));
                operation.captures.push(capture.transpose()?);
            }
            if let (Op::Block(_), None) = (&node.op, simulation) {
                match self.unrolled(&inner, node)? {
                    Some(grid) => return Ok(grid),
                    // In a program for a single call of the step, the rows may be fixed.
                    None if self.call_start.is_some() => return Err(Refusal::Never),
                    None => {}
                }
            }
            operation.inner = Some(inner);
        }
        let Trial { sample, must_be_general, form } = self.try_on_samples(frame, &mut operation)?;
        let (items, operands) = (sample.as_ref().map_or(0, Value::item_count), &operation.operands);
        if items > MOST_ITEMS || self.builder.size() + self.items > self.room {
            return Err(Refusal::Never);
        }
        let is_fixed = operation.inputs().all(Compiled::is_fixed) && !node.draws();
        let value = match (&sample, form, &operation.inner) {
            (Some(sample), Some(NumericForm::Windows(windows)), _) if !is_fixed => {
                self.over_windows(&mut operation, &windows, sample, must_be_general)?
            }
            _ if must_be_general => None,
            (Some(sample), ..) if is_fixed => {
                self.items += items;
                self.compute_captures(&operation)?;
                Some(self.fixed(sample.clone()))
            }
            (Some(sample), Some(NumericForm::Recursion), Some(inner)) => {
                let numbers = self.recursion(
                    inner,
                    node.varies,
                    &operands[0],
                    &operands[operands.len() - 1],
                )?;
                numbers.map(|numbers| self.computed(sample.clone(), numbers, &operands[..1]))
            }
            (_, form, None) => self.arithmetic(frame, node, operands, sample.as_ref(), form),
            _ => None,
        };
        value.map_or_else(|| self.general(frame, &operation, sample.unwrap_or(Value::Nothing)), Ok)
    }

    /// Compiles the function of a step that applies it to these `windows`. Gives the step's result
    /// if that is a series of the function's values. Otherwise the step needs a general
    /// instruction, and gets any values that were compiled as one more operand.
    fn over_windows(
        &mut self,
        operation: &mut Operation<'_, 'a>,
        windows: &[Range<usize>],
        sample: &Value,
        must_be_general: bool,
    ) -> Outcome<Option<Compiled>> {
        self.compute_captures(operation)?;
        let Operation { node, operands, inner, captures } = &*operation;
        let values =
            inner.and_then(|inner| self.window_values(&inner, node, operands, captures, windows));
        let Some(values) = values else { return Ok(None) };
        let needs_step =
            must_be_general || operation.has_spare_capture() || sample.as_series().is_none();
        if !needs_step && matches!(values.place, Place::Numbers(_)) {
            return Ok(Some(self.value(sample.clone(), values.place)));
        }
        operation.operands.push(self.stored(&values)?);
        Ok(None)
    }

    /// Applies an operation to the samples, and compiles any further captures that it asks for.
    fn try_on_samples(
        &mut self,
        frame: &Frame<'_, 'a>,
        operation: &mut Operation<'_, 'a>,
    ) -> Outcome<Trial> {
        let (node, worker) = (operation.node, self.run.worker);
        let capture_nodes = node.nested().map_or(&[][..], |nested| &nested.captures);
        let was_missed = |index: &usize| {
            self.findings.contains(&Finding::IsNeeded(capture_nodes[*index].address()))
        };
        let mut wanted: Vec<_> = (0..capture_nodes.len()).filter(was_missed).collect();
        loop {
            for (inner, &index) in operation.inner.iter().cycle().zip(&wanted) {
                // Nothing runs this list, so that a run computes the capture only where it is used.
                let unused = self.builder.new_list(self.builder.current);
                operation.captures[index] =
                    Some(self.within(unused, |compiler| compiler.capture(inner, index))?);
            }
            // The condition of an untaken arm may rule out just these samples, such as a huge length.
            if self.is_untaken && operation.is_costly() {
                return Ok(Trial::default());
            }
            // Compiling a function or a generator pays only if many runs take its arm.
            if !self.rare_arms.is_empty() && (node.nested().is_some() || takes_length(&node.op)) {
                self.act(Action::CountDown(FEWEST_RUNS, self.rare_arms.clone()), &[], 0);
                return Ok(Trial::default());
            }
            let samples: SmallVec<[_; 4]> =
                operation.operands.iter().map(|value| &value.sample).collect();
            let (captures, mut state) =
                (sample_captures(&operation.captures), CallState::listening());
            let outer_log = worker.log().take();
            let outcome =
                frame.site.enter(self.run, |at| at.operate(node, &samples, &captures, &mut state));
            let log = worker.log().replace(outer_log);
            wanted = node.nested().map(|nested| requested(nested, &captures)).unwrap_or_default();
            if wanted.is_empty() {
                // The interpreted run has cited the works behind all that is not in a branch,
                // unless its messages were not kept.
                let is_cited =
                    self.builder.current == Default::default() && self.call_start.is_none();
                let must_be_general =
                    outcome.is_ok() && !(log.is_empty() || is_cited && log.is_silent());
                return Ok(Trial { sample: outcome.ok(), must_be_general, form: state.form });
            }
        }
    }

    /// Has a run compute all the captures that have been compiled for an operation.
    fn compute_captures(&mut self, operation: &Operation<'_, 'a>) -> Outcome<()> {
        let compiled = (0..).zip(&operation.captures).filter(|(_, value)| value.is_some());
        let mut pairs = operation.inner.iter().cycle().zip(compiled);
        pairs.try_for_each(|(inner, (index, _))| self.capture(inner, index).map(drop))
    }

    /// Adds a general instruction, whose result is `sample` in the sample run.
    fn general(
        &mut self,
        frame: &Frame<'_, 'a>,
        operation: &Operation<'_, 'a>,
        sample: Value,
    ) -> Outcome {
        let Operation { node, operands, captures, .. } = operation;
        // A step may make a label from a name, and labels seed the draws of a loop over series.
        let has_keys =
            node.nested().is_some() || matches!(&node.op, Op::Call(call) if call.per.is_some());
        if self.has_varying_labels || self.has_varying_names && has_keys && node.draws() {
            return Err(Refusal::Never);
        }
        self.compute_captures(operation)?;
        let is_irregular = operation.inputs().any(|input| input.is_irregular);
        let (value, result) = self.variable(node, sample, is_irregular);
        let mut general = GeneralInstruction {
            node,
            site: frame.site.clone(),
            operands: Vec::with_capacity(operands.len()),
            variables: SmallVec::new(),
            captures: Vec::new(),
            state: self.call_state(operation),
            needs_silence: self.is_in_function
                || self.has_varying_names
                || operation.has_spare_capture(),
            result,
        };
        for capture in captures {
            general.captures.push(capture.as_ref().map(|value| self.stored(value)).transpose()?);
        }
        for (position, operand) in operands.iter().enumerate() {
            if let Place::Variable { index, .. } = self.stored(operand)?.place {
                general.variables.push((position, index));
            }
            general.operands.push(if operand.is_fixed() {
                operand.sample.clone()
            } else {
                Value::Nothing
            });
        }
        self.act(Action::General(Box::new(general)), &[], 0);
        self.note_names(operands);

        // A field that follows from a sample's length alone is taken as fixed, as runs will check.
        if let (Op::Field(_, name, _), [Compiled { sample: Value::Record(record), .. }]) =
            (&node.op, &operands[..])
            && record.kind.field(name).is_some_and(|field| field.role.follows_from_length())
            && !(value.is_irregular || is_irregular || matches!(value.sample, Value::Nothing))
        {
            self.act(Action::Require(value.clone()), &[], 0);
            return Ok(self.fixed(value.sample));
        }
        Ok(value)
    }

    /// What a general instruction keeps of a step from one run to the next.
    fn call_state(&self, operation: &Operation<'_, 'a>) -> CallState<'a> {
        let mut state = CallState::default();
        let Op::Call(call) = &operation.node.op else { return state };
        if let StepImplementation::Staged(staged) = &call.step.run {
            state.keeps_preparation =
                operation.operands[staged.data..].iter().all(Compiled::is_fixed);
        }
        // The draws of a function within a window's function differ from window to window.
        if let (Some(function), None) = (&call.function, &self.window) {
            let is_fixed = operation
                .captures
                .iter()
                .map(|value| value.as_ref().is_some_and(Compiled::is_fixed));
            let kind = FunctionUse::ManyCalls { is_fixed: is_fixed.collect() };
            state.function =
                Some(Box::new(CompiledFunction::new(function, kind, usize::MAX).into()));
        }
        state
    }
}
