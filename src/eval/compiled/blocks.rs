//! Compiles an operation on its operands, with any block that is nested in it.
//!
//! A `for` loop with fixed rows is written out row by row, and a recursion becomes a loop of the
//! machine. Any operation that has no such form, and is not arithmetic, gets a general instruction.

use std::sync::Arc;

use smallvec::SmallVec;

use super::compiler::{Captures, Compiler, Frame, Outcome, Refusal};
use super::program::{Action, Compiled, GeneralInstruction, InlinedBlock, Place, Program, Site};
use super::{CompiledFunction, FunctionUse};
use crate::check::program::{CaptureNeed, CheckedBlock, NestedBlock, Node, Op, Varies};
use crate::data::Series;
use crate::eval::EvalResult;
use crate::eval::calls::CallState;
use crate::eval::captures::{Capture, requested};
use crate::eval::evaluator::BlockScope;
use crate::eval::grid::GridRun;
use crate::eval::layout::{GridLayout, block_axes};
use crate::eval::store::SharedSlots;
use crate::steps::{Effect, NumericForm, StepImplementation};
use crate::value::{FieldRole, Value};

/// Code that makes a value with more items than this is left to the interpreter.
const MOST_ITEMS: usize = 1 << 16;
/// About how much one node adds to the size of a program, in numbers.
const NODE_SIZE: usize = 16;

/// The captures that have been compiled, as the interpreter takes them.
fn sample_captures(captures: &[Option<Compiled>]) -> Vec<Capture> {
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
        let (entry, list) = (self.number(), self.builder.current);
        let inner = node.nested().map(|NestedBlock { block, captures, .. }| {
            Frame::new(entry, block, Captures::Computed(captures, frame), frame.site, list)
        });
        let mut captures = Vec::new();
        if let (Some(nested), Some(inner)) = (node.nested(), &inner) {
            for (index, need) in nested.needs.iter().enumerate() {
                captures.push(
                    (*need == CaptureNeed::Always)
                        .then(|| self.capture(inner, index))
                        .transpose()?,
                );
            }
            if let (Op::Block(_), None) = (&node.op, &nested.simulation) {
                match self.unrolled(inner, node)? {
                    Some(grid) => return Ok(grid),
                    // In a program for a single call of the step, the rows may be fixed.
                    None if self.call_start.is_some() => return Err(Refusal::Never),
                    None => {}
                }
            }
        }
        let mut state = CallState::listening();
        let (outcome, is_silent) =
            self.sample(frame, node, &operands, inner.as_ref(), &mut captures, &mut state)?;
        let sample = outcome.as_ref().ok();
        let items = sample.map_or(0, Value::item_count);
        if items > MOST_ITEMS || self.builder.size() + self.items > self.room {
            return Err(Refusal::Never);
        }
        let inputs = || operands.iter().chain(captures.iter().flatten());
        let is_optional = |need: &CaptureNeed| *need != CaptureNeed::Always;
        let has_optional = node.nested().is_some_and(|nested| {
            nested
                .needs
                .iter()
                .zip(&captures)
                .any(|(need, value)| is_optional(need) && value.is_some())
        });
        let force_captures = |compiler: &mut Self| {
            let mut wanted = (0..captures.len()).filter(|&index| captures[index].is_some());
            inner.iter().try_for_each(|inner| {
                wanted.try_for_each(|index| compiler.capture(inner, index).map(drop))
            })
        };
        match (sample, state.form.take(), &inner) {
            _ if !is_silent => {}
            (Some(sample), ..) if inputs().all(Compiled::is_fixed) && !node.draws() => {
                self.items += items;
                return force_captures(self).map(|()| self.fixed(sample.clone()));
            }
            (Some(sample), Some(NumericForm::Recursion), Some(inner)) => {
                let (items, start) = (&operands[0], &operands[operands.len() - 1]);
                if let Some(numbers) = self.recursion(inner, node.varies, items, start)? {
                    return Ok(Compiled {
                        window_offset: items.window_offset,
                        ..self.value(sample.clone(), numbers)
                    });
                }
            }
            (_, form, None) => {
                if let Some(value) = self.arithmetic(frame, node, &operands, sample, form) {
                    return Ok(value);
                }
            }
            _ => {}
        }

        // A series' label, which may be made from its name, seeds the draws of a loop over it.
        let has_keys = matches!(&node.op, Op::Call(call) if call.per.is_some()) || inner.is_some();
        if self.has_sample_names && has_keys && node.draws() {
            return Err(Refusal::Never);
        }
        force_captures(self)?;
        let is_irregular = inputs().any(|input| input.is_irregular);
        let (value, result) = self.variable(node, outcome.unwrap_or(Value::Nothing), is_irregular);
        let mut state = CallState::default();
        if let Op::Call(call) = &node.op {
            state.keeps_preparation = matches!(&call.step.run, StepImplementation::Staged(staged)
                if operands[staged.data..].iter().all(Compiled::is_fixed));
            // The draws of a function within a window's function differ from window to window.
            let is_fixed =
                captures.iter().map(|value| value.as_ref().is_some_and(Compiled::is_fixed));
            let kind = FunctionUse::ManyCalls { is_fixed: is_fixed.collect() };
            let function = call.function.as_ref().filter(|_| self.window.is_none());
            state.function = function
                .map(|function| Box::new(CompiledFunction::new(function, kind, usize::MAX).into()));
        }
        let captures =
            captures.iter().map(|value| value.as_ref().map(|value| self.stored(value)).transpose());
        let (captures, mut variables) = (captures.collect::<Outcome<_>>()?, SmallVec::new());
        for (position, operand) in operands.iter().enumerate() {
            if let Place::Variable { index, .. } = self.stored(operand)?.place {
                variables.push((position, index));
            }
        }
        let fixed = |operand: &Compiled| {
            if operand.is_fixed() { operand.sample.clone() } else { Value::Nothing }
        };
        let general = GeneralInstruction {
            node,
            site: frame.site.clone(),
            operands: operands.iter().map(fixed).collect(),
            variables,
            captures,
            state,
            needs_silence: self.is_in_recursion || self.has_sample_names || has_optional,
            result,
        };
        self.act(Action::General(Box::new(general)), &[], 0);

        // A field that follows from a sample's length alone is taken as fixed, as runs will check.
        if let (Op::Field(_, name, _), [Compiled { sample: Value::Record(record), .. }]) =
            (&node.op, &operands[..])
            && let Some(FieldRole::SampleSize | FieldRole::Frequencies) =
                record.kind.field(name).map(|field| field.role)
            && !(value.is_irregular || is_irregular || matches!(value.sample, Value::Nothing))
        {
            self.act(Action::Require(value.clone()), &[], 0);
            return Ok(self.fixed(value.sample));
        }
        Ok(value)
    }

    /// Applies an operation to the samples, and compiles any further `captures` that its `inner`
    /// block asks for. Also returns true if compiled code may leave out all that this logged.
    fn sample(
        &mut self,
        frame: &Frame<'_, 'a>,
        node: &'a Node,
        operands: &[Compiled],
        inner: Option<&Frame<'_, 'a>>,
        captures: &mut [Option<Compiled>],
        state: &mut CallState<'a>,
    ) -> Outcome<(EvalResult, bool)> {
        let samples: Vec<&Value> = operands.iter().map(|operand| &operand.sample).collect();
        let capture_nodes = node.nested().map_or(&[][..], |nested| &nested.captures);
        let mut wanted: Vec<_> = (0..captures.len())
            .filter(|&index| self.irregular.contains(&capture_nodes[index].address()))
            .collect();
        loop {
            for (index, inner) in wanted.into_iter().filter_map(|index| Some((index, inner?))) {
                // Nothing runs this list, so that a run computes the capture only where it is used.
                let unused = self.builder.new_list(self.builder.current);
                captures[index] =
                    Some(self.within(unused, |compiler| compiler.capture(inner, index))?);
            }
            // A run that does not take this branch should neither wait for it nor read its files.
            let is_slow = inner.is_some()
                || matches!(&node.op, Op::Call(call) if call.step.has(Effect::Slow) || call.step.reads_files());
            if is_slow && self.is_untaken {
                return Ok((Ok(Value::Nothing), false));
            }
            let (given, worker) = (sample_captures(captures), self.run.worker);
            let outer_log = worker.log().take();
            let outcome = frame
                .site
                .enter(self.run, |evaluator| evaluator.operate(node, &samples, &given, state));
            let log = worker.log().replace(outer_log);
            wanted = node.nested().map(|nested| requested(nested, &given)).unwrap_or_default();
            if wanted.is_empty() {
                // The interpreter has cited the works behind all that is not in a branch.
                let is_certain = self.builder.current == Default::default() && log.is_silent();
                let is_silent = outcome.is_err() || log.is_empty() || is_certain;
                return Ok((outcome, is_silent));
            }
        }
    }

    /// Compiles the `for` loop at `node` row by row, unless its rows can differ or are too many.
    fn unrolled(&mut self, inner: &Frame<'_, 'a>, node: &Node) -> Outcome<Option<Compiled>> {
        let (block, worker) = (inner.block, self.run.worker);
        let design = self.builder.new_list(self.builder.current);
        let mut nodes = block.axes.iter().map(|axis| &axis.values).chain(&block.filter);
        if !self.within(design, |compiler| nodes.all(|node| compiler.is_fixed(inner, node))) {
            return Ok(None);
        }
        let captures =
            self.compiled_captures(inner, node.nested().map_or(0, |nested| nested.captures.len()));
        let (outer_log, captures) = (worker.log().take(), sample_captures(&captures));
        let layout = inner.site.enter(self.run, |evaluator| {
            evaluator.enter(block, &captures, |scope| GridLayout::new(scope, node.span, worker))
        });
        let is_silent = worker.log().replace(outer_log).is_empty();
        let size = NODE_SIZE * block.locals.iter().map(|local| local.parts().len()).sum::<usize>();
        let fits = |layout: &GridLayout| {
            self.builder.size() + self.items + size * layout.rows.len() < self.room / 2
        };
        let Some(layout) = layout.ok().filter(|layout| is_silent && fits(layout)) else {
            return Ok(None);
        };
        if !self.builder.is_empty(design) {
            self.builder.once(design);
        }

        let (inlined, mut site) = Self::inlined(inner, layout, Varies::default());
        let (layout, mut columns) = (&inlined.layout, vec![Vec::new(); block.locals.len()]);
        let mut locals: Vec<usize> = block.bindings.iter().map(|binding| binding.local).collect();
        locals.sort_unstable();
        for (local, row) in
            locals.into_iter().flat_map(|local| (0..layout.rows.len()).map(move |row| (local, row)))
        {
            site.loops.last_mut().into_iter().for_each(|(_, current)| *current = row);
            let axes = &self.axes_at(layout, row);
            columns[local].push(
                self.local(
                    &Frame { axes, row: Some((layout, row)), site: &site, ..*inner },
                    local,
                )?,
            );
        }
        let samples = columns
            .iter()
            .map(|column| Some(column.iter().map(|cell| cell.sample.clone()).collect()));
        let scope = &BlockScope { block, ..*self.run.scope };
        let grid = GridRun::new(scope, layout)
            .finish(samples.collect(), node)
            .map_err(|_| Refusal::Never)?;
        let cells =
            block.bindings.iter().flat_map(|binding| columns[binding.local].iter().cloned());
        Ok(Some(self.parts(grid, cells.collect())))
    }

    /// True if a node that decides the rows of a loop is the same in every run, given the axes before
    /// it.
    fn is_fixed(&mut self, frame: &Frame<'_, 'a>, node: &'a Node) -> bool {
        if block_axes(frame.block, node.varies) != 0 {
            let parts = match node.op {
                Op::Local(local) => vec![&frame.block.locals[local]],
                _ => node.operands(),
            };
            return !node.draws() && parts.into_iter().all(|part| self.is_fixed(frame, part));
        }
        self.node(frame, node).is_ok_and(|value| value.is_fixed())
    }

    /// Makes a block part of the program, and gives it with the site of its first row.
    fn inlined(
        frame: &Frame<'_, 'a>,
        layout: GridLayout,
        supplier: Varies,
    ) -> (Arc<InlinedBlock<'a>>, Site<'a>) {
        let inlined = Arc::new(InlinedBlock {
            block: frame.block,
            layout,
            supplier,
            slots: SharedSlots::new(0),
        });
        let mut site = frame.site.clone();
        site.loops.push((inlined.clone(), 0));
        (inlined, site)
    }

    /// Compiles y(t) = rule(y(t − 1), x(t)) over the `items` x, which vary with `supplier`.
    fn recursion(
        &mut self,
        rule: &Frame<'_, 'a>,
        supplier: Varies,
        items: &Compiled,
        start: &Compiled,
    ) -> Outcome<Option<Place>> {
        let (Some(inputs), Ok(first)) =
            (self.all_numbers([items, start]), items.sample.index(&Value::Number(1.0)))
        else {
            return Ok(None);
        };
        let (_, site) = Self::inlined(
            rule,
            GridLayout::of_arguments(rule.block).map_err(|_| Refusal::Never)?,
            supplier,
        );
        let (body, variables) =
            (self.builder.new_list(rule.lists[0]), [(); 2].map(|()| self.builder.variable()));
        let was_in_recursion = std::mem::replace(&mut self.is_in_recursion, true);
        let next = self.within(body, |compiler| {
            let axes = [(start.sample.clone(), variables[0]), (first, variables[1])];
            let axes =
                &axes.map(|(sample, variable)| compiler.value(sample, Place::Numbers(variable)));
            let frame = Frame { axes, site: &site, lists: [rule.lists[0], body], ..*rule };
            let next = compiler.local(&frame, rule.block.bindings[0].local)?;
            Ok(next.sample.as_number().and_then(|_| compiler.numbers(&next)))
        });
        self.is_in_recursion = was_in_recursion;
        Ok(next?.map(|next| {
            Place::Numbers(self.builder.recursion([inputs[0], inputs[1]], variables, body, next))
        }))
    }

    /// Compiles a program that is one recursion over fixed `items`.
    pub(super) fn whole_recursion(
        mut self,
        block: &'a CheckedBlock,
        captures: &[Capture],
        supplier: Varies,
        items: &Series,
        start: f64,
    ) -> Outcome<Program<'a>> {
        let (items, start) =
            (self.fixed(Value::Series(items.clone())), self.fixed(Value::Number(start)));
        let (captures, site) = (self.given(captures), &Site::default());
        let rule = Frame::new(
            self.number(),
            block,
            Captures::Given(&captures),
            site,
            self.builder.current,
        );
        let place = self.recursion(&rule, supplier, &items, &start)?.ok_or(Refusal::Never)?;
        let value = self.value(items.sample, place);
        self.finish(&[value], 1)
    }
}
