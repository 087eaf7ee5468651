//! Records one *replication* (draw) of a script's simulation as a [`Tape`]: a list of loops over an
//! array of plain numbers, from which later replications run faster than in the interpreter.
//!
//! The tracer computes the replication again with the interpreter's own values, which fix every
//! length and date. With each value it notes where the tape holds that value's numbers. A value is
//! *fixed* if it is the same in every replication, and *random* otherwise. The tracer can follow
//! operators, `for` loops, and the *steps* (built-in functions) that declare a *shortcut*, which is
//! their computation on plain numbers. Any other random computation gives `None`, and there is then
//! no tape.
//!
//! A *node* is an expression, and a *block* is the body of a loop or a simulation. A block has a
//! *row* for each combination of the values of its *axes* (loop variables), and gives a *grid*: a
//! table with those rows, and a column for each *binding* (named value). A *local* is a binding or
//! an intermediate value, and its *slot* is a number that is shared by the rows in which it has one
//! value. *Captures* are the values that a block takes from the code around it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;

use super::captures::{Capture, requested};
use super::evaluator::{BlockScope, Evaluator};
use super::grid::GridRun;
use super::layout::{GridLayout, block_axes};
use super::store::{ScratchSlots, SlotStore};
use super::tape::{Instruction, Tape, TapeRange};
use crate::check::program::{
    BlockBinding, CaptureNeed, CheckedBlock, NestedBlock, Node, Op, StepCall,
};
use crate::data::are_finite;
use crate::steps::Shortcut;
use crate::value::{Operator, Value};

/// Where a tape holds the numbers of a value.
#[derive(Clone)]
pub(super) enum TapeLocation {
    /// Nowhere, since the value is the same in every replication.
    Fixed,
    /// From this index on. The value is a number, true/false, a series, or a list of numbers.
    At(usize),
    /// The items of a list, each in its own location.
    Items(Vec<TapeLocation>),
    /// The entries of a map, or the bindings of a grid, by name. A field that is not listed is
    /// fixed.
    Fields(Vec<(String, TapeLocation)>),
}

/// A value in the replication that is being recorded, and where the tape holds its numbers.
#[derive(Clone)]
pub(super) struct Traced {
    pub(super) value: Value,
    pub(super) location: TapeLocation,
}

/// The row of a block that is being recorded.
#[derive(Clone, Copy)]
pub(super) struct TracedRow<'a> {
    /// The interpreter at this row. Its method `owned` gives the value of a node.
    pub(super) evaluator: &'a Evaluator<'a>,
    /// Where the tape holds each of the block's captures.
    pub(super) captures: &'a [TapeLocation],
    /// The random locals that have been recorded so far, by their slots.
    pub(super) locals: &'a RefCell<HashMap<usize, Traced>>,
}

/// Records a tape.
pub(super) struct Tracer {
    pub(super) tape: Tape,
    /// How deep the simulation is nested: 1 if no other is around it. A node whose
    /// `varies.simulations` is less than this does not depend on the simulation's draws.
    pub(super) depth: u8,
    /// The largest size that the tape may reach, measured in numbers.
    pub(super) budget: usize,
}

impl Traced {
    fn new(value: Value, location: TapeLocation) -> Self {
        Self { value, location }
    }

    fn is_fixed(&self) -> bool {
        matches!(self.location, TapeLocation::Fixed)
    }
}

/// The numbers in a number, a true/false value, a series, or a list of numbers or true/false
/// values.
fn numbers(value: &Value) -> Option<Cow<'_, [f64]>> {
    let number = |item: &Value| match *item {
        Value::Bool(holds) => Some(f64::from(holds)),
        _ => item.as_number(),
    };
    match value {
        Value::Series(series) => Some(series.values().into()),
        other => other.items().iter().map(number).collect(),
    }
}

impl Tracer {
    /// Records a local in this row, unless it has been recorded already or is not random.
    pub(super) fn local(&mut self, row: TracedRow, local: usize) -> Option<Traced> {
        let slot = match row.evaluator.store {
            SlotStore::Single(_) => local,
            SlotStore::Rows { layout, row, .. } => layout.slot(local, row),
        };
        let node = &row.evaluator.scope.block.locals[local];
        if node.varies.simulations < self.depth {
            return Some(Traced::new(
                row.evaluator.local(local).ok()?.clone(),
                TapeLocation::Fixed,
            ));
        }
        if let Some(known) = row.locals.borrow().get(&slot) {
            return Some(known.clone());
        }
        let traced = self.node(row, node)?;
        row.locals.borrow_mut().insert(slot, traced.clone());
        Some(traced)
    }

    /// Records the computation of a node.
    fn node<'a>(&mut self, row: TracedRow<'a>, node: &'a Node) -> Option<Traced> {
        if self.tape.size() > self.budget {
            return None;
        }
        let with =
            |location: TapeLocation| Some(Traced::new(row.evaluator.owned(node).ok()?, location));
        match &node.op {
            _ if node.varies.simulations < self.depth => with(TapeLocation::Fixed),
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) => with(TapeLocation::Fixed),
            Op::Captured(index) => with(row.captures[*index].clone()),
            Op::Local(local) => self.local(row, *local),
            Op::List(items) => Some(list(self.all(row, items)?)),
            Op::Map(entries) => {
                let (values, locations): (Vec<_>, Vec<_>) = self
                    .all(row, entries.iter().map(|(_, value)| value))?
                    .into_iter()
                    .map(|traced| (traced.value, traced.location))
                    .unzip();
                let keys = entries.iter().map(|(key, _)| key);
                let fields = TapeLocation::Fields(
                    keys.clone().map(ToString::to_string).zip(locations).collect(),
                );
                Some(Traced::new(
                    Value::Map(keys.cloned().zip(values).collect::<Vec<_>>().into()),
                    fields,
                ))
            }
            Op::Negate(inner) => {
                let inner = self.node(row, inner)?;
                self.combine(
                    Operator::Multiply,
                    &Traced::new(Value::Number(-1.0), TapeLocation::Fixed),
                    &inner,
                )
            }
            Op::Not(inner) => {
                // `not x` is recorded as `(x and true) == false`. The `and` makes the tape give up
                // on a number that is neither 0 nor 1.
                let (inner, truth) =
                    (self.node(row, inner)?, Traced::new(Value::Bool(true), TapeLocation::Fixed));
                let checked = self.combine(Operator::And, &inner, &truth)?;
                let zero = if let Value::Bool(_) = inner.value {
                    Value::Bool(false)
                } else {
                    Value::Number(0.0)
                };
                self.combine(Operator::Equal, &checked, &Traced::new(zero, TapeLocation::Fixed))
            }
            Op::If(parts) => {
                let condition = self.node(row, &parts[0])?;
                let branch = if self.require(&condition)? { 1 } else { 2 };
                self.node(row, &parts[branch])
            }
            Op::Binary(operator, pair) => {
                let left = self.node(row, &pair[0])?;
                // `and` and `or` skip their right side if the left one decides the result.
                if matches!(operator, Operator::And | Operator::Or)
                    && self.require(&left).is_some()
                    && operator.is_decided_by(&left.value)
                {
                    return Some(left);
                }
                let right = self.node(row, &pair[1])?;
                self.combine(*operator, &left, &right)
            }
            Op::Field(target, name, _) => field(self.node(row, target)?, name),
            Op::Index(pair) => index(self.node(row, &pair[0])?, self.node(row, &pair[1])?),
            Op::Call(call) => self.call(row, call, node),
            Op::Block(nested) if nested.simulation.is_none() => self.grid(row, nested, node),
            // A nested simulation, a text with inserted values, and a choice of a grid's rows.
            Op::Block(_) | Op::Text(..) | Op::Pick(..) => None,
        }
    }

    fn all<'a>(
        &mut self,
        row: TracedRow<'a>,
        nodes: impl IntoIterator<Item = &'a Node>,
    ) -> Option<Vec<Traced>> {
        nodes.into_iter().map(|node| self.node(row, node)).collect()
    }

    /// Gives the value of a condition, and has the tape give up in any replication where it
    /// differs.
    fn require(&mut self, condition: &Traced) -> Option<bool> {
        let Value::Bool(holds) = condition.value else { return None };
        if let TapeLocation::At(at) = condition.location {
            self.tape.push(Instruction::Require(at, holds), 0);
        }
        Some(holds)
    }

    /// The range of the tape that holds all the numbers of a value, which are copied there if need
    /// be.
    fn spread(&mut self, value: &Value, location: &TapeLocation) -> Option<TapeRange> {
        match location {
            TapeLocation::Fixed => {
                let constants = numbers(value)
                    .filter(|constants| are_finite(constants) && constants.len() <= self.budget)?;
                Some(self.tape.constant(&constants))
            }
            TapeLocation::At(start) => Some(*start..start + numbers(value)?.len()),
            TapeLocation::Items(locations) => {
                let items = value
                    .items()
                    .iter()
                    .zip(locations)
                    .map(|(item, location)| self.spread(item, location));
                let items = items.collect::<Option<Vec<_>>>()?;
                let length = items.iter().map(TapeRange::len).sum();
                self.result(Instruction::Gather(items), length)
            }
            TapeLocation::Fields(_) => None,
        }
    }

    /// Adds an instruction whose result has this length, unless the tape would grow too large.
    fn result(&mut self, instruction: Instruction, length: usize) -> Option<TapeRange> {
        (self.tape.size() + length <= self.budget).then(|| self.tape.push(instruction, length))
    }

    /// Adds the instruction that computes `value`.
    fn computed(&mut self, value: Value, instruction: Instruction) -> Option<Traced> {
        let location = self.result(instruction, numbers(&value)?.len())?;
        Some(Traced::new(value, TapeLocation::At(location.start)))
    }

    /// Records a binary operator.
    fn combine(&mut self, operator: Operator, left: &Traced, right: &Traced) -> Option<Traced> {
        let value = operator.apply(&left.value, &right.value).ok()?;
        if left.is_fixed() && right.is_fixed() {
            return Some(Traced::new(value, TapeLocation::Fixed));
        }
        // The tape applies an operator only item by item, so the result must be a series or a list
        // (`is_many`) exactly if an operand is. `a..b` and `in` do not work in that way.
        if matches!(operator, Operator::Range | Operator::In)
            || value.is_many() != (left.value.is_many() || right.value.is_many())
        {
            return None;
        }
        let a = self.matched(left, &value)?;
        let instruction = match (operator, &right.value) {
            (Operator::Power, Value::Number(2.0)) if right.is_fixed() => {
                Instruction::Combine(Operator::Multiply, a.clone(), a)
            }
            _ => Instruction::Combine(operator, a, self.matched(right, &value)?),
        };
        self.computed(value, instruction)
    }

    /// The range of one operand's numbers on the dates of the result, if those dates are a
    /// consecutive part of the operand's. An operator on two series keeps only their common dates.
    fn matched(&mut self, side: &Traced, result: &Value) -> Option<TapeRange> {
        let all = self.spread(&side.value, &side.location)?;
        match (&side.value, result) {
            (Value::Series(operand), Value::Series(result)) if operand.len() != result.len() => {
                let kept =
                    operand.indices_between(result.date(0), result.date(result.len() - 1)).ok()?;
                (kept.len() == result.len()).then(|| all.start + kept.start..all.start + kept.end)
            }
            _ => Some(all),
        }
    }

    /// Records the call of a step. Only its first argument may be random, and none may be a
    /// function.
    fn call<'a>(&mut self, row: TracedRow<'a>, call: &'a StepCall, node: &Node) -> Option<Traced> {
        let args = self.all(row, &call.args).filter(|_| call.function.is_none())?;
        let values: Vec<&Value> = args.iter().map(|arg| &arg.value).collect();
        // `call.stream` is 0 unless the step draws random numbers. If it does, `stream` is the hash
        // of the call and the row from which each replication derives its seed.
        let stream = (call.stream != 0).then(|| row.evaluator.stream(call, &values));
        let seed = stream.map(|stream| row.evaluator.scope.position.seed(stream));
        let value = || row.evaluator.run_step(call, node, &values, &[], seed).ok();
        let (first, others) = args.split_first()?;
        if !others.iter().all(Traced::is_fixed) {
            return None;
        }
        if first.is_fixed() && stream.is_none() {
            return Some(Traced::new(value()?, TapeLocation::Fixed));
        }
        let (shortcut, value) = (call.step.shortcut?(&values)?, value()?);
        // The result may depend only on a length or on dates (`Unchanging`), be a part of the first
        // argument from an index on (`Slice`), or be its sum. Otherwise a closure, the kernel,
        // computes it from the first argument, or draws it with that argument as its length
        // (`Draw`).
        let instruction = match shortcut {
            Shortcut::Unchanging => return Some(Traced::new(value, TapeLocation::Fixed)),
            Shortcut::Slice(start) => {
                numbers(&first.value).and(numbers(&value))?;
                return Some(Traced::new(
                    value,
                    TapeLocation::At(self.spread(&first.value, &first.location)?.start + start),
                ));
            }
            Shortcut::Sum => Instruction::Sum(self.spread(&first.value, &first.location)?),
            Shortcut::Compute(kernel) => {
                Instruction::Compute(kernel, self.spread(&first.value, &first.location)?, stream)
            }
            Shortcut::Draw(kernel) => {
                first.is_fixed().then_some(Instruction::Compute(kernel, 0..0, stream))?
            }
        };
        self.computed(value, instruction)
    }

    /// Records a `for` whose rows are the same in every replication, one row after another.
    ///
    /// At first only the captures that the block always needs are computed. If the block reaches
    /// another, it stops and requests it. Its instructions are then discarded, and it starts again
    /// with that capture too.
    fn grid<'a>(
        &mut self,
        row: TracedRow<'a>,
        nested: &'a NestedBlock,
        node: &Node,
    ) -> Option<Traced> {
        let count = nested.captures.len();
        let mut captures: Vec<Capture> = (0..count).map(|_| Capture::default()).collect();
        let mut locations = vec![TapeLocation::Fixed; count];
        let mut wanted =
            Vec::from_iter((0..count).filter(|&at| nested.needs[at] == CaptureNeed::Always));
        loop {
            for index in wanted {
                let Traced { value, location } = self.node(row, &nested.captures[index])?;
                (captures[index], locations[index]) = (Capture::of(value), location);
            }
            let before = self.tape.lengths();
            let traced = self.rows(row, &nested.block, node, &captures, &locations);
            wanted = requested(nested, &captures);
            if wanted.is_empty() {
                return traced;
            }
            self.tape.truncate(before);
        }
    }

    /// Records the rows of a `for`. Its captures have these `values`, and lie on the tape where
    /// `captures` says.
    fn rows(
        &mut self,
        row: TracedRow,
        block: &CheckedBlock,
        node: &Node,
        values: &[Capture],
        captures: &[TapeLocation],
    ) -> Option<Traced> {
        let worker = row.evaluator.worker;
        // `enter` gives the scope of the nested block, `layout` works out its rows, and `grid_run`
        // evaluates at each row and at last builds the grid from the columns.
        row.evaluator.enter(block, values, |scope| {
            self.require_fixed_rows(scope, captures, row)?;
            let layout = GridLayout::new(scope, node.span, worker).ok()?;
            let (grid_run, locals) = (GridRun::new(scope, &layout), &RefCell::default());
            let (mut columns, mut fields) = (vec![None; block.locals.len()], Vec::new());
            for BlockBinding { name, local, .. } in &block.bindings {
                let cell = |index| {
                    let evaluator = &grid_run.evaluator(&grid_run.scope, index, None, worker);
                    self.local(TracedRow { evaluator, captures, locals }, *local)
                };
                let Traced { value: column, location } =
                    list((0..layout.rows.len()).map(cell).collect::<Option<_>>()?);
                columns[*local] = Some(column.items().to_vec());
                fields.push((name.clone(), location));
            }
            Some(Traced::new(grid_run.finish(columns, node).ok()?, TapeLocation::Fields(fields)))
        })
    }

    /// Gives `None` unless the rows of a `for` are the same in every replication. Its loop
    /// variables may depend on the length of a random series, but not on its numbers.
    fn require_fixed_rows(
        &mut self,
        scope: &BlockScope,
        captures: &[TapeLocation],
        around: TracedRow,
    ) -> Option<()> {
        let (block, depth) = (scope.block, self.depth);
        let (store, worker) =
            (SlotStore::Single(&ScratchSlots::new(block.locals.len())), around.evaluator.worker);
        let evaluator = &Evaluator { scope, value_indices: &[], store, worker };
        let row = TracedRow { evaluator, captures, locals: &RefCell::default() };
        // The expressions that decide the rows are the axes' values and the `where` filter. Those
        // that depend on the draws must not use the block's own axes (`block_axes` has a bit for
        // each that they use), and must prove to be fixed when they are traced.
        let design = block.axes.iter().map(|axis| &axis.values).chain(&block.filter);
        let is_fixed = |node| self.node(row, node).is_some_and(|traced| traced.is_fixed());
        let random: Vec<&Node> = design.filter(|node| node.varies.simulations == depth).collect();
        let stand_alone = random.iter().all(|node| block_axes(block, node.varies) == 0);
        (stand_alone && random.into_iter().all(is_fixed)).then_some(())
    }
}

/// Makes a list of recorded values.
fn list(items: Vec<Traced>) -> Traced {
    let is_fixed = items.iter().all(Traced::is_fixed);
    let (values, locations): (Vec<_>, _) =
        items.into_iter().map(|item| (item.value, item.location)).unzip();
    Traced::new(
        Value::list(values),
        if is_fixed { TapeLocation::Fixed } else { TapeLocation::Items(locations) },
    )
}

/// Takes a field of a recorded value. Of a random series, only the field `values` is random: its
/// length, dates and label are fixed.
fn field(Traced { value: target, location }: Traced, name: &str) -> Option<Traced> {
    let location = match (location, &target) {
        (TapeLocation::Fields(all), _) => {
            let found = all.into_iter().find(|(field, _)| field == name);
            found.map_or(TapeLocation::Fixed, |(_, location)| location)
        }
        (location @ TapeLocation::At(_), Value::Series(_)) if name == "values" => location,
        (TapeLocation::Fixed, _) | (TapeLocation::At(_), Value::Series(_)) => TapeLocation::Fixed,
        _ => return None,
    };
    Some(Traced::new(target.field(name).ok()?, location))
}

/// Takes an item of a recorded value, at an index that is the same in every replication. Scripts
/// count from 1.
fn index(Traced { value: target, location }: Traced, index: Traced) -> Option<Traced> {
    let value = target.index(&index.value).ok().filter(|_| index.is_fixed())?;
    let at = || index.value.as_number().map(|number| number as usize - 1);
    let location = match location {
        TapeLocation::Fixed => TapeLocation::Fixed,
        TapeLocation::At(start) => TapeLocation::At(start + at()?),
        TapeLocation::Items(mut locations) => locations.swap_remove(at()?),
        TapeLocation::Fields(_) => return None,
    };
    Some(Traced::new(value, location))
}
