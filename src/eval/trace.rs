//! Records a replication as a [`Tape`], if it needs only operators, `for` and steps that have a shortcut.
//!
//! It computes the replication again with whole values, which settle every length and date. Beside each
//! it notes where the tape holds its numbers. Whatever it cannot follow gives `None`, and no tape.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;

use super::captures::{Capture, requested};
use super::cursor::{Cursor, Scope};
use super::grid::Sheet;
use super::layout::{Layout, own_axes};
use super::store::{Scratch, Store};
use super::tape::{Numbers, Tape, Work};
use crate::check::program::{Block, Need, Nested, Node, Op, StepCall};
use crate::data::are_finite;
use crate::steps::Shortcut;
use crate::value::{Operator, Value};

/// Where a tape holds the numbers of a value.
#[derive(Clone)]
pub(super) enum Place {
    /// Nowhere, since it is the same in every replication.
    Fixed,
    /// From here on, for a number, a truth, a series, or a list of numbers.
    At(usize),
    Items(Vec<Place>),
    /// The entries of a map, or the bindings of a grid. Any other is fixed.
    Fields(Vec<(String, Place)>),
}

/// A value in the replication that is being recorded.
#[derive(Clone)]
pub(super) struct Traced(pub(super) Value, pub(super) Place);

/// A row of a block.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) cursor: &'a Cursor<'a>,
    pub(super) captures: &'a [Place],
    /// The random locals so far, by their slots.
    pub(super) locals: &'a RefCell<HashMap<usize, Traced>>,
}

pub(super) struct Tracer {
    pub(super) tape: Tape,
    /// That of the simulation.
    pub(super) depth: u8,
    /// The largest size of the tape.
    pub(super) room: usize,
}

impl Traced {
    fn is_fixed(&self) -> bool {
        matches!(self.1, Place::Fixed)
    }
}

/// Those of a number, a truth, a series, or a list of numbers or truths.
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
    pub(super) fn local(&mut self, row: Row, local: usize) -> Option<Traced> {
        let slot = match row.cursor.store {
            Store::Single(_) => local,
            Store::Rows { layout, row, .. } => layout.slot(local, row),
        };
        let node = &row.cursor.scope.block.locals[local];
        if node.varies.simulations < self.depth {
            return Some(Traced(row.cursor.local(local).ok()?.clone(), Place::Fixed));
        }
        if let Some(known) = row.locals.borrow().get(&slot) {
            return Some(known.clone());
        }
        let traced = self.node(row, node)?;
        row.locals.borrow_mut().insert(slot, traced.clone());
        Some(traced)
    }

    fn node<'a>(&mut self, row: Row<'a>, node: &'a Node) -> Option<Traced> {
        if self.tape.size() > self.room {
            return None;
        }
        let with = |place: Place| Some(Traced(row.cursor.owned(node).ok()?, place));
        match &node.op {
            _ if node.varies.simulations < self.depth => with(Place::Fixed),
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) => with(Place::Fixed),
            Op::Captured(index) => with(row.captures[*index].clone()),
            Op::Local(local) => self.local(row, *local),
            Op::List(items) => Some(list(self.all(row, items)?)),
            Op::Map(entries) => {
                let (values, places): (Vec<_>, Vec<_>) = self
                    .all(row, entries.iter().map(|entry| &entry.1))?
                    .into_iter()
                    .map(|own| (own.0, own.1))
                    .unzip();
                let keys = entries.iter().map(|entry| &entry.0);
                let fields =
                    Place::Fields(keys.clone().map(ToString::to_string).zip(places).collect());
                Some(Traced(
                    Value::Map(keys.cloned().zip(values).collect::<Vec<_>>().into()),
                    fields,
                ))
            }
            Op::Negate(inner) => {
                let inner = self.node(row, inner)?;
                self.combine(Operator::Multiply, &Traced(Value::Number(-1.0), Place::Fixed), &inner)
            }
            Op::Not(inner) => {
                let (inner, truth) =
                    (self.node(row, inner)?, Traced(Value::Bool(true), Place::Fixed));
                let checked = self.combine(Operator::And, &inner, &truth)?;
                let none = if let Value::Bool(_) = inner.0 {
                    Value::Bool(false)
                } else {
                    Value::Number(0.0)
                };
                self.combine(Operator::Equal, &checked, &Traced(none, Place::Fixed))
            }
            Op::If(parts) => {
                let condition = self.node(row, &parts[0])?;
                let branch = if self.require(&condition)? { 1 } else { 2 };
                self.node(row, &parts[branch])
            }
            Op::Binary(operator, pair) => {
                let left = self.node(row, &pair[0])?;
                if matches!(operator, Operator::And | Operator::Or)
                    && self.require(&left).is_some()
                    && operator.is_decided_by(&left.0)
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
            Op::Block(_) | Op::Text(..) | Op::Pick(..) => None,
        }
    }

    fn all<'a>(
        &mut self,
        row: Row<'a>,
        nodes: impl IntoIterator<Item = &'a Node>,
    ) -> Option<Vec<Traced>> {
        nodes.into_iter().map(|node| self.node(row, node)).collect()
    }

    /// Which way a condition goes, as it then must in every replication on the tape.
    fn require(&mut self, condition: &Traced) -> Option<bool> {
        let Value::Bool(holds) = condition.0 else { return None };
        if let Place::At(at) = condition.1 {
            self.tape.push(Work::Require(at, holds), 0);
        }
        Some(holds)
    }

    /// All the numbers of a value, side by side on the tape.
    fn spread(&mut self, value: &Value, place: &Place) -> Option<Numbers> {
        match place {
            Place::Fixed => {
                let own = numbers(value).filter(|own| are_finite(own) && own.len() <= self.room)?;
                Some(self.tape.constant(&own))
            }
            Place::At(start) => Some(*start..start + numbers(value)?.len()),
            Place::Items(places) => {
                let items =
                    value.items().iter().zip(places).map(|(item, place)| self.spread(item, place));
                let items = items.collect::<Option<Vec<_>>>()?;
                let length = items.iter().map(Numbers::len).sum();
                self.result(Work::Gather(items), length)
            }
            Place::Fields(_) => None,
        }
    }

    fn result(&mut self, work: Work, length: usize) -> Option<Numbers> {
        (self.tape.size() + length <= self.room).then(|| self.tape.push(work, length))
    }

    fn computed(&mut self, value: Value, work: Work) -> Option<Traced> {
        let place = self.result(work, numbers(&value)?.len())?;
        Some(Traced(value, Place::At(place.start)))
    }

    fn combine(&mut self, operator: Operator, left: &Traced, right: &Traced) -> Option<Traced> {
        let value = operator.apply(&left.0, &right.0).ok()?;
        if left.is_fixed() && right.is_fixed() {
            return Some(Traced(value, Place::Fixed));
        }
        if matches!(operator, Operator::Range | Operator::In)
            || value.is_many() != (left.0.is_many() || right.0.is_many())
        {
            return None;
        }
        let a = self.matched(left, &value)?;
        let work = match (operator, &right.0) {
            (Operator::Power, Value::Number(2.0)) if right.is_fixed() => {
                Work::Combine(Operator::Multiply, a.clone(), a)
            }
            _ => Work::Combine(operator, a, self.matched(right, &value)?),
        };
        self.computed(value, work)
    }

    /// The numbers of one side on the dates of the result, if those are a stretch of its own.
    fn matched(&mut self, side: &Traced, result: &Value) -> Option<Numbers> {
        let all = self.spread(&side.0, &side.1)?;
        match (&side.0, result) {
            (Value::Series(own), Value::Series(result)) if own.len() != result.len() => {
                let kept = own.between(result.date(0), result.date(result.len() - 1)).ok()?;
                (kept.len() == result.len()).then(|| all.start + kept.start..all.start + kept.end)
            }
            _ => Some(all),
        }
    }

    fn call<'a>(&mut self, row: Row<'a>, call: &'a StepCall, node: &Node) -> Option<Traced> {
        let args = self.all(row, &call.args).filter(|_| call.function.is_none())?;
        let values: Vec<&Value> = args.iter().map(|arg| &arg.0).collect();
        let stream = (call.stream != 0).then(|| row.cursor.stream(call, &values));
        let seed = stream.map(|stream| row.cursor.scope.position.seed(stream));
        let value = || row.cursor.run_step(call, node, &values, &[], seed).ok();
        let (first, others) = args.split_first()?;
        if !others.iter().all(Traced::is_fixed) {
            return None;
        }
        if first.is_fixed() && stream.is_none() {
            return Some(Traced(value()?, Place::Fixed));
        }
        let (shortcut, value) = (call.step.shortcut?(&values)?, value()?);
        let work = match shortcut {
            Shortcut::Unchanging => return Some(Traced(value, Place::Fixed)),
            Shortcut::Stretch(start) => {
                numbers(&first.0).and(numbers(&value))?;
                return Some(Traced(
                    value,
                    Place::At(self.spread(&first.0, &first.1)?.start + start),
                ));
            }
            Shortcut::Sum => Work::Sum(self.spread(&first.0, &first.1)?),
            Shortcut::Compute(kernel) => {
                Work::Compute(kernel, self.spread(&first.0, &first.1)?, stream)
            }
            Shortcut::Draw(kernel) => {
                first.is_fixed().then_some(Work::Compute(kernel, 0..0, stream))?
            }
        };
        self.computed(value, work)
    }

    /// A `for` whose rows are the same in every replication, written out.
    fn grid<'a>(&mut self, row: Row<'a>, nested: &'a Nested, node: &Node) -> Option<Traced> {
        let count = nested.captures.len();
        let mut captures: Vec<Capture> = (0..count).map(|_| Capture::default()).collect();
        let mut places = vec![Place::Fixed; count];
        let mut wanted = Vec::from_iter((0..count).filter(|&at| nested.needs[at] == Need::Always));
        loop {
            for index in wanted {
                let Traced(value, place) = self.node(row, &nested.captures[index])?;
                (captures[index], places[index]) = (Capture::of(value), place);
            }
            let before = self.tape.lengths();
            let traced = self.rows(row, &nested.block, node, &captures, &places);
            wanted = requested(nested, &captures);
            if wanted.is_empty() {
                return traced;
            }
            self.tape.truncate(before);
        }
    }

    /// The rows of a `for`, whose captures have these `values` and lie at these places on the tape.
    fn rows(
        &mut self,
        row: Row,
        block: &Block,
        node: &Node,
        values: &[Capture],
        captures: &[Place],
    ) -> Option<Traced> {
        let worker = row.cursor.worker;
        row.cursor.enter(block, values, |scope| {
            self.require_fixed_rows(scope, captures, row)?;
            let layout = Layout::new(scope, node.span, worker).ok()?;
            let (sheet, locals) = (Sheet::new(scope, &layout), &RefCell::default());
            let (mut columns, mut fields) = (vec![None; block.locals.len()], Vec::new());
            for (name, local) in &block.bindings {
                let cell = |index| {
                    let cursor = &sheet.cursor(&sheet.scope, index, None, worker);
                    self.local(Row { cursor, captures, locals }, *local)
                };
                let Traced(column, place) =
                    list((0..layout.rows.len()).map(cell).collect::<Option<_>>()?);
                columns[*local] = Some(column.items().to_vec());
                fields.push((name.clone(), place));
            }
            Some(Traced(sheet.finish(columns, node).ok()?, Place::Fields(fields)))
        })
    }

    /// An axis may depend on the length of a random series, but not on its numbers.
    fn require_fixed_rows(&mut self, scope: &Scope, captures: &[Place], around: Row) -> Option<()> {
        let (block, depth) = (scope.block, self.depth);
        let (store, worker) =
            (Store::Single(&Scratch::new(block.locals.len())), around.cursor.worker);
        let cursor = &Cursor { scope, places: &[], store, worker };
        let row = Row { cursor, captures, locals: &RefCell::default() };
        let design = block.axes.iter().map(|axis| &axis.1).chain(&block.filter);
        let is_fixed = |node| self.node(row, node).is_some_and(|traced| traced.is_fixed());
        let random: Vec<&Node> = design.filter(|node| node.varies.simulations == depth).collect();
        let stand_alone = random.iter().all(|node| own_axes(block, node.varies) == 0);
        (stand_alone && random.into_iter().all(is_fixed)).then_some(())
    }
}

fn list(items: Vec<Traced>) -> Traced {
    let is_fixed = items.iter().all(Traced::is_fixed);
    let (values, places): (Vec<_>, _) = items.into_iter().map(|own| (own.0, own.1)).unzip();
    Traced(Value::list(values), if is_fixed { Place::Fixed } else { Place::Items(places) })
}

fn field(Traced(target, place): Traced, name: &str) -> Option<Traced> {
    let place = match (place, &target) {
        (Place::Fields(all), _) => {
            all.into_iter().find(|own| own.0 == name).map_or(Place::Fixed, |own| own.1)
        }
        (place @ Place::At(_), Value::Series(_)) if name == "values" => place,
        (Place::Fixed, _) | (Place::At(_), Value::Series(_)) => Place::Fixed,
        _ => return None,
    };
    Some(Traced(target.field(name).ok()?, place))
}

fn index(Traced(target, place): Traced, index: Traced) -> Option<Traced> {
    let value = target.index(&index.0).ok().filter(|_| index.is_fixed())?;
    let at = || index.0.as_number().map(|number| number as usize - 1);
    let place = match place {
        Place::Fixed => Place::Fixed,
        Place::At(start) => Place::At(start + at()?),
        Place::Items(mut places) => places.swap_remove(at()?),
        Place::Fields(_) => return None,
    };
    Some(Traced(value, place))
}
