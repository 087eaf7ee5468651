//! Evaluates nodes at one row of a block, in one replication.

use std::borrow::Cow;
use std::sync::Arc;

use super::captures::Capture;
use super::identity::has_unique_key;
use super::layout::Axis;
use super::log::{OWN_ROW, Sort};
use super::position::Position;
use super::store::{Scratch, Store};
use super::worker::Worker;
use super::{Fault, Machine, Outcome, fatal};
use crate::caution::Cautions;
use crate::check::program::{Block, Node, Op, Varies};
use crate::data::Series;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::steps::{doubtful_zones, mixed_spacing};
use crate::text::Text;
use crate::value::{Holding, Value};

/// An axis of a surrounding block, at its current value.
#[derive(Clone, Copy)]
pub(super) struct Fixed<'a> {
    pub(super) name: &'a str,
    axis: &'a Axis,
    /// The index of the value on the axis.
    pub(super) place: u32,
}

impl<'a> Fixed<'a> {
    fn value(&self) -> &'a Value {
        &self.axis.values[self.place as usize]
    }

    fn key(&self) -> u64 {
        self.axis.keys[self.place as usize]
    }

    /// The value's number among those of the axis that have its key, if several do; or else 0.
    pub(super) fn namesakes(&self) -> u32 {
        self.axis.namesakes(self.place)
    }

    /// Whether a different value would give different random streams, or is meant not to.
    pub(super) fn has_unique_key(&self) -> bool {
        !self.axis.keys_streams() || has_unique_key(self.value())
    }

    pub(super) fn fingerprint(&self) -> u64 {
        self.axis.fingerprint(self.place)
    }
}

/// One run of a block.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) machine: &'a Machine<'a>,
    pub(super) block: &'a Block,
    pub(super) captures: &'a [Capture],
    pub(super) outer: &'a [Fixed<'a>],
    /// A bit for each outer axis along which this block, or one around it, is run anew.
    pub(super) enclosing_axes: u32,
    pub(super) axes: &'a [Axis],
    pub(super) position: Position,
    /// Whether it is one of many runs on one thread, too short for the cache or the pool.
    pub(super) is_repeated: bool,
    /// The product of the rows of the blocks around this one.
    pub(super) weight: usize,
    /// The same of their replications.
    pub(super) replications: u64,
}

impl Scope<'_> {
    /// In a replication of the simulation at this depth.
    pub(super) fn at(&self, depth: u8, replication: u64) -> Self {
        Self { position: self.position.at(depth, replication), is_repeated: true, ..*self }
    }
}

pub(super) struct Cursor<'a> {
    pub(super) scope: &'a Scope<'a>,
    /// The place of the row's value on each axis.
    pub(super) places: &'a [u32],
    pub(super) store: Store<'a>,
    pub(super) worker: &'a Worker,
}

impl<'a> Cursor<'a> {
    /// Evaluates a node on its own, at a row of which only the first axes may be known.
    pub(super) fn alone(scope: &Scope, places: &[u32], node: &Node, worker: &Worker) -> Outcome {
        let scratch = Scratch::new(scope.block.locals.len());
        Cursor { scope, places, store: Store::Single(&scratch), worker }.owned(node)
    }

    pub(super) fn owned(&self, node: &'a Node) -> Outcome {
        self.value(node).map(Cow::into_owned)
    }

    /// Borrows where it can: threads that count references to one shared series slow each other down.
    #[inline]
    pub(super) fn value(&self, node: &'a Node) -> Outcome<Cow<'a, Value>> {
        Ok(Cow::Borrowed(match node.op {
            Op::Constant(ref value) => value,
            Op::Axis(axis) => self.axis_value(axis),
            Op::Captured(index) => self.scope.captures[index].get(node)?,
            Op::Local(local) => self.local(local)?,
            _ => return self.compute(node),
        }))
    }

    pub(super) fn axis_value(&self, axis: usize) -> &'a Value {
        &self.scope.axes[axis].values[self.places[axis] as usize]
    }

    /// The outcome of a local, if it has been computed.
    pub(super) fn stored_local(&self, local: usize) -> Option<&'a Outcome> {
        match self.store {
            Store::Single(scratch) => scratch.peek(local),
            Store::Rows { layout, row, shared, scratch } => {
                let slot = layout.slot(local, row);
                scratch.and_then(|scratch| scratch.peek(slot)).or_else(|| shared.peek(slot))
            }
        }
    }

    pub(super) fn local(&self, local: usize) -> Outcome<&'a Value> {
        let node = &self.scope.block.locals[local];
        let outcome = match self.store {
            Store::Single(scratch) => scratch.get(local, node.span, || self.owned(node)),
            Store::Rows { layout, row, shared, scratch } => {
                let slot = layout.slot(local, row);
                let compute = |cursor: &Self| match scratch.is_some_and(|all| all.logs_by_slot) {
                    true => self.worker.in_slot(slot, || cursor.owned(node)),
                    false => cursor.owned(node),
                };
                match scratch.filter(|_| node.varies.simulations == self.scope.position.depth()) {
                    Some(scratch) => scratch.get(slot, node.span, || compute(self)),
                    // Messages name the same row, whichever of those that share the value comes first.
                    None => shared.get(slot, node.span, || {
                        let row = layout.first_row(local, row);
                        let store = Store::Rows { layout, row, shared, scratch };
                        compute(&Cursor { places: &layout.rows[row], store, ..*self })
                    }),
                }
            }
        };
        outcome.as_ref().map_err(Arc::clone)
    }

    fn compute(&self, node: &'a Node) -> Outcome<Cow<'a, Value>> {
        let modest = |value: Value| value.require_modest().map(|()| value);
        let result = match &node.op {
            Op::Constant(_) | Op::Axis(_) | Op::Captured(_) | Op::Local(_) => {
                return self.value(node);
            }
            Op::Global(place) => {
                // Globals run in the order of their needs, but an early stage of shards may give one up.
                let value = self.scope.machine.globals[*place].get().map(Cow::Borrowed);
                return value.ok_or_else(|| fatal(node.error("this stage does not compute this")));
            }
            Op::If(parts) => return self.value(&parts[if self.truth(&parts[0])? { 1 } else { 2 }]),
            Op::Call(call) => return self.call(call, node).map(Cow::Owned),
            Op::Block(nested) => return self.block(nested, node).map(Cow::Owned),
            Op::List(items) => modest(Value::list(self.items(items.iter(), node)?)),
            Op::Map(entries) => {
                let values = self.items(entries.iter().map(|entry| &entry.1), node)?;
                let keys = entries.iter().map(|entry| entry.0.clone());
                modest(Value::Map(Arc::new(keys.zip(values).collect())))
            }
            Op::Text(pieces, source) => self.text(pieces, *source)?,
            Op::Negate(inner) => self.value(inner)?.negated(),
            Op::Not(inner) => self.value(inner)?.denied(),
            Op::Binary(operator, pair) => {
                let left = self.value(&pair[0])?;
                if operator.is_decided_by(&left) {
                    return Ok(left);
                }
                let right = self.value(&pair[1])?;
                let result = operator.apply(&left, &right);
                if let Ok(result) = &result {
                    self.check_spacing([&left, &right], result, node);
                }
                result
            }
            Op::Index(pair) => self.value(&pair[0])?.index(&*self.value(&pair[1])?),
            Op::Field(target, name, slot) => {
                let target = self.value(target)?;
                let field = match (&*target, slot) {
                    (Value::Record(record), Some((kind, slot))) if record.is(kind) => {
                        Ok(record.values[*slot].clone())
                    }
                    (other, _) => other.field(name),
                };
                match field {
                    Ok(Value::Nothing) => Err(format!(
                        "`{name}` does not apply to this result, given how it was computed"
                    )),
                    other => other,
                }
            }
            Op::Pick(grid, wanted) => return self.pick(grid, wanted, node).map(Cow::Owned),
        };
        result.map(Cow::Owned).map_err(|message| self.fault(node.varies, node.error(message)))
    }

    /// Warns if arithmetic on series, or on lists of them, kept few of one's dates.
    fn check_spacing(&self, sides: [&Value; 2], result: &Value, node: &Node) {
        if let ([Value::Series(left), Value::Series(right)], Value::Bool(_)) = (sides, result)
            && let Some(warning) = doubtful_zones([left, right])
        {
            self.warn(warning, node, Cautions::default());
        }
        for (index, result) in result.items().iter().enumerate() {
            let Value::Series(matched) = result else { return };
            let inputs = sides.into_iter().filter_map(|side| match side.items().get(index)? {
                Value::Series(series) => Some(series),
                _ => None,
            });
            // Adding zeros, as in `daily + 0 * weekly`, can only be meant to match the dates.
            let is_zero = |series: &Series| series.values().iter().all(|&value| value == 0.0);
            if let Some(warning) = mixed_spacing(inputs.clone(), matched)
                && !{ inputs }.any(is_zero)
            {
                self.warn(warning, node, Cautions::default());
            }
        }
    }

    /// The items of a list or map that the script writes out.
    fn items(&self, nodes: impl Iterator<Item = &'a Node>, whole: &Node) -> Outcome<Vec<Value>> {
        let mut holding = Holding::default();
        let item = |node| {
            let value = self.owned(node)?;
            let too_much = |message| self.fault(whole.varies, whole.error(message));
            holding.add(&value).map_err(too_much).map(|()| value)
        };
        nodes.map(item).collect()
    }

    fn truth(&self, node: &'a Node) -> Outcome<bool> {
        match *self.value(node)? {
            Value::Bool(holds) => Ok(holds),
            ref other => Err(self.fault(node.varies, not_a_condition(node, other))),
        }
    }

    fn text(&self, pieces: &'a [Node], source: usize) -> Outcome<Result<Value, String>> {
        let (mut segments, mut bytes) = (Vec::new(), 0);
        for piece in pieces {
            let value = self.value(piece)?;
            let text = value.in_prose().ok_or_else(|| {
                let error = piece.error(format!("{} cannot stand in a sentence", value.describe()));
                self.fault(
                    piece.varies,
                    error.hint(
                        "insert one of its fields, or give it a line of its own in the report",
                    ),
                )
            })?;
            bytes +=
                text.segments().iter().map(|segment| segment.as_str().len() + 8).sum::<usize>();
            if bytes > limits::TEXT_BYTES {
                return Ok(Err(format!("this text is longer than {} bytes", limits::TEXT_BYTES)));
            }
            segments.extend_from_slice(&text.segments());
        }
        Ok(Ok(Value::Text(Text::written_in(source, segments))))
    }

    fn pick(&self, grid: &'a Node, wanted: &'a [(String, Node)], node: &Node) -> Outcome {
        let target = self.value(grid)?;
        let values =
            wanted.iter().map(|(_, value)| self.owned(value)).collect::<Outcome<Vec<_>>>()?;
        let error = match &*target {
            Value::Grid(grid) => match grid
                .pick(&wanted.iter().map(|w| w.0.as_str()).zip(&values).collect::<Vec<_>>())
            {
                Ok(picked) => return Ok(picked),
                Err((place, message)) => wanted[place].1.error(message),
            },
            other => grid.error(format!(
                "only a grid has axes to pick from, and this is {}",
                other.describe()
            )),
        };
        Err(self.fault(node.varies, error))
    }

    /// Every axis in scope, the outermost first.
    pub(super) fn fixed_axes(&self) -> impl Iterator<Item = Fixed<'a>> + use<'a> {
        let scope = self.scope;
        let axes = self.places.iter().zip(scope.axes).zip(&scope.block.axes);
        let current = axes.map(|((&place, axis), (name, _))| Fixed { name, axis, place });
        scope.outer.iter().copied().chain(current)
    }

    pub(super) fn varying_axes(&self, varies: Varies) -> impl Iterator<Item = Fixed<'a>> + use<'a> {
        self.fixed_axes()
            .enumerate()
            .filter(move |(bit, _)| varies.axes >> bit & 1 == 1)
            .map(|(_, axis)| axis)
    }

    /// The key of the axes that a value varies with. It is a sum, so that their order does not matter.
    pub(super) fn axes_key(&self, varies: Varies) -> u64 {
        if varies.axes == 0 {
            return 0;
        }
        self.varying_axes(varies).fold(0, |sum, axis| sum.wrapping_add(axis.key()))
    }

    /// The cell that a value belongs to, such as `k: 3, m: 30`.
    pub(super) fn cell(&self, varies: Varies) -> String {
        let shown = |axis: Fixed| match axis.value() {
            Value::Series(series) if matches!(axis.name, "window" | "past") => {
                format!("{}: {} to {}", axis.name, series.date(0), series.date(series.len() - 1))
            }
            value => format!("{}: {}", axis.name, value.as_code()),
        };
        self.varying_axes(varies).map(shown).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn record(&self, sort: Sort, varies: Varies, diagnostic: Diagnostic) {
        let replication = self.scope.position.named(varies);
        let row = match self.store {
            Store::Rows { scratch: Some(scratch), .. } if scratch.logs_by_slot => OWN_ROW,
            Store::Rows { row, .. } => row,
            Store::Single(_) => 0,
        };
        self.worker
            .log()
            .borrow_mut()
            .record(sort, diagnostic, replication, row, || self.cell(varies));
    }

    /// Logs the loss of a replication, if the value is random.
    pub(super) fn count_failure(&self, varies: Varies, diagnostic: &Diagnostic) {
        if varies.is_random() {
            let place = if varies.simulations > 1 { "in an inner simulation, " } else { "" };
            let message = format!("{place}{}", diagnostic.message);
            self.record(Sort::Failure, varies, Diagnostic { message, ..diagnostic.clone() });
        }
    }

    /// A failure, with its cell. One that costs only this replication goes into the log.
    pub(super) fn fault(&self, varies: Varies, mut diagnostic: Diagnostic) -> Arc<Fault> {
        self.count_failure(varies, &diagnostic);
        if varies.axes != 0 {
            diagnostic = diagnostic.note(format!("in the cell [{}]", self.cell(varies)));
        }
        Arc::new(Fault { diagnostic, depth: varies.simulations })
    }
}

pub(super) fn not_a_condition(node: &Node, value: &Value) -> Diagnostic {
    let error = node.error(format!("this must be true or false, not {}", value.describe()));
    match value {
        Value::Series(_) | Value::List(_) => {
            error.hint("to decide item by item, write `choose(condition, a, b)`")
        }
        _ => error,
    }
}
