//! A compiled program, and the *actions* by which it reaches the values of the interpreter.
//!
//! The machine holds plain numbers, with a *lane* for each of the runs that it does at once. Any
//! other value is kept here, in a numbered *variable* of the lane. An action makes such a value
//! from numbers, takes numbers out of one, or has the interpreter apply an operation to some.

use std::sync::Arc;

use fracpipe_machine::{Host, Inputs, LaneSet, List, Machine, Operand};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::check::program::{ARGUMENTS, CheckedBlock, Node, Op, Varies};
use crate::data::Calendar;
use crate::eval::calls::CallState;
use crate::eval::captures::{Capture, requested};
use crate::eval::evaluator::{BlockScope, Evaluator};
use crate::eval::layout::GridLayout;
use crate::eval::log::Log;
use crate::eval::store::{ITEMS_BETWEEN_COUNTS, SharedSlots, SlotStore};
use crate::eval::worker::Worker;
use crate::value::{RecordKind, Value};

/// What the runs of a program have shown, for the next compilation to use. Each finding names a
/// node or a block by its address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Finding {
    /// The node's value was unlike its sample.
    IsIrregular(usize),
    /// A nested block asked for this capture, which had been left out.
    IsNeeded(usize),
    /// A block that was part of the program had a message.
    HasMessages(usize),
    /// Many runs took the arm with this index of the branch at the node.
    IsOftenTaken(usize, usize),
}

pub(super) type Findings = FxHashSet<Finding>;

/// What the compiler knows of a value.
#[derive(Clone)]
pub(super) struct Compiled {
    /// The value in the run that was compiled, or `Nothing` if that run could not compute it.
    pub(super) sample: Value,
    pub(super) place: Place,
    /// For a series in the machine, where the estimate of its rounding error is, unless that is 0.
    pub(super) rounding: Option<Operand>,
    /// For a series whose dates move with a function's window, where in the window it starts.
    pub(super) window_offset: Option<usize>,
    /// True if the value may be unlike its sample, so that only general instructions can use it.
    pub(super) is_irregular: bool,
    /// A number that identifies the value, and the list of instructions that computes it.
    pub(super) origin: (usize, List),
}

/// Where a run keeps a value.
#[derive(Clone)]
pub(super) enum Place {
    /// Nowhere, since the value is its sample in every run.
    Fixed,
    /// In the machine. The value is its sample with other numbers.
    Numbers(Operand),
    /// The value is its sample with other [parts](Value::parts_mut), each in a place of its own.
    Parts(Arc<[Compiled]>),
    /// In the variable with this index, where the node at the address `source` puts it.
    Variable { index: usize, source: usize },
}

/// Where in the script an operation stands, which decides its random draws and its messages.
#[derive(Clone, Default)]
pub(super) struct Site<'a> {
    /// In a simulation, the row of its grid.
    pub(super) row: Option<usize>,
    /// The slot whose log takes the messages, if slots have logs.
    pub(super) slot: Option<usize>,
    /// The loops around the operation that are part of the program, each with its current row.
    pub(super) loops: Vec<(Arc<InlinedBlock<'a>>, usize)>,
}

/// A `for` loop, a recursion or a function of windows whose body is part of the program.
pub(super) struct InlinedBlock<'a> {
    pub(super) block: &'a CheckedBlock,
    pub(super) layout: GridLayout,
    /// For a function, what its arguments vary with.
    pub(super) supplier: Varies,
    /// Stays empty, since the program holds the values.
    pub(super) slots: SharedSlots,
}

impl Site<'_> {
    /// Calls `work` with an evaluator that stands at this site, given one for the whole run.
    #[inline]
    pub(super) fn enter<T>(&self, run: &Evaluator, work: impl FnOnce(&Evaluator) -> T) -> T {
        fn within<T>(
            loops: &[(Arc<InlinedBlock>, usize)],
            outer: &Evaluator,
            work: impl FnOnce(&Evaluator) -> T,
        ) -> T {
            let [(inlined, row), inner @ ..] = loops else { return work(outer) };
            let InlinedBlock { block, ref layout, supplier, slots: ref shared } = **inlined;
            outer.enter(block, &[], |scope| {
                let scope = &BlockScope { supplier, ..scope.with_rows(layout) };
                let store = SlotStore::Rows { layout, row: *row, shared, scratch: None };
                within(inner, &Evaluator { scope, store, ..*outer }.at_row(*row), work)
            })
        }
        within(&self.loops, &self.row.map_or(Evaluator { ..*run }, |row| run.at_row(row)), work)
    }
}

/// Something that the machine cannot do itself.
pub(super) enum Action<'a> {
    General(Box<GeneralInstruction<'a>>),
    /// Builds a value in the variable with this index, which must be above that of any variable
    /// that the value is built from. The machine gives its numbers.
    Store(Compiled, usize),
    /// Gives the machine the numbers of a value in a variable, which must be like its sample.
    Load(Compiled),
    /// Likewise for the field with this index, of a record of this kind in the value's variable.
    LoadField(Compiled, &'static RecordKind, usize),
    /// Exits unless a value in a variable is the same as its sample.
    Require(Compiled),
    /// Counts down the runs that reach an operation which the compiler put off, because it is in an
    /// arm of a branch that may be rare. At 0 it records these findings, and exits.
    CountDown(u64, Vec<Finding>),
    /// Exits from a branch that can be compiled only once the interpreter has taken it.
    Exit,
}

/// Applies the operation of any node to values that are fixed or in variables.
pub(super) struct GeneralInstruction<'a> {
    pub(super) node: &'a Node,
    pub(super) site: Site<'a>,
    /// The operands that are fixed, with `Nothing` in place of the others.
    pub(super) operands: Vec<Value>,
    /// For each of the others, its position among the operands and the index of its variable.
    pub(super) variables: SmallVec<[(usize, usize); 2]>,
    /// The captures of the node's nested block, of which some may be left out.
    pub(super) captures: Vec<Option<Compiled>>,
    pub(super) state: CallState<'a>,
    /// True if the run's messages so far might differ from the interpreter's, so that any makes it
    /// exit.
    pub(super) needs_silence: bool,
    /// The index of the variable for the result.
    pub(super) result: usize,
}

/// The messages and citations of a general instruction, which wait until its run has succeeded.
pub(super) struct PendingMessages {
    lane: usize,
    slot: Option<usize>,
    messages: Log,
}

/// The compiled form of a function, or of a group of a simulation's cells.
pub(in crate::eval) struct Program<'a> {
    pub(super) machine: Machine,
    pub(super) actions: Vec<Action<'a>>,
    /// The variables of each lane. Those of a function start with its `parameters`.
    pub(super) variables: Vec<Vec<Value>>,
    pub(super) parameters: usize,
    /// For a function that serves many calls of a step, the parent of what is computed once in
    /// each.
    pub(super) call_start: Option<List>,
    /// The results, which are fixed or in variables.
    pub(super) outputs: Vec<Compiled>,
    pub(super) pending: Vec<PendingMessages>,
    /// True if a run has exited for a reason that a new program would avoid.
    pub(super) is_outdated: bool,
    /// The memory that the program takes, in numbers.
    pub(super) size: usize,
}

impl Program<'_> {
    pub(super) fn has_general_instructions(&self) -> bool {
        self.actions.iter().any(|action| matches!(action, Action::General(_)))
    }

    /// Starts another call of the step that this function was given to, with these `captures`.
    pub(super) fn restart(&mut self, captures: &[Capture]) {
        let Some(start) = self.call_start else { return };
        self.machine.restart(start);
        for (variable, capture) in self.variables[0][self.parameters..].iter_mut().zip(captures) {
            *variable = capture.value.clone().unwrap_or(Value::Nothing);
        }
    }

    /// Does `count` runs, and returns those that succeeded. Adds to `findings` why any others
    /// exited, if a new program can avoid that.
    pub(super) fn run(
        &mut self,
        first: &Evaluator,
        count: usize,
        findings: &mut Findings,
    ) -> LaneSet {
        let Self { machine, actions, variables, pending, is_outdated, .. } = self;
        pending.clear();
        // Results may share the series that `Store` built. Without them it can overwrite those.
        for action in actions.iter().filter(|_| self.call_start.is_none()) {
            if let Action::General(general) = action {
                variables[..count]
                    .iter_mut()
                    .for_each(|lane| lane[general.result] = Value::Nothing);
            }
        }
        (0..self.parameters)
            .for_each(|index| variables[0][index] = first.axis_value(index).clone());
        let mut runs = Runs {
            first,
            actions,
            variables,
            pending,
            findings,
            is_outdated,
            items: 0,
            general: 0,
        };
        let earlier_messages = first.worker.log().take();
        let completed = machine.run(count, &mut runs);
        first.worker.log().replace(earlier_messages);
        first.scope.interpreter.environment.count_compiled(completed.count_ones(), runs.general);
        completed
    }

    /// Logs the messages of a run that succeeded, and gives its results.
    pub(super) fn results(&mut self, lane: usize, worker: &Worker) -> impl Iterator<Item = &Value> {
        for pending in self.pending.extract_if(.., |pending| pending.lane == lane) {
            worker.in_slot(pending.slot, || worker.log().borrow_mut().merge(pending.messages));
        }
        let variables = &self.variables[lane];
        self.outputs.iter().map(|output| output.read(variables))
    }
}

impl Compiled {
    /// The value in a lane that has these `variables`. It must be fixed or in one of them.
    fn read<'v>(&'v self, variables: &'v [Value]) -> &'v Value {
        if let Place::Variable { index, .. } = self.place {
            &variables[index]
        } else {
            &self.sample
        }
    }

    /// The dates of a series that moves with the window, which is the first of the `variables`.
    fn moved_dates(&self, variables: &[Value]) -> Option<Calendar> {
        let (offset, Value::Series(window)) = (self.window_offset?, &variables[0]) else {
            return None;
        };
        let end = offset + self.sample.item_count();
        (end <= window.len()).then(|| window.calendar().slice(offset..end))
    }

    /// Makes `target` this value, and reuses its memory if it is one from an earlier run.
    fn build(&self, target: &mut Value, numbers: &mut Inputs, variables: &[Value]) {
        match &self.place {
            Place::Fixed | Place::Variable { .. } => *target = self.read(variables).clone(),
            Place::Numbers(_) => {
                target.refill(&self.sample, numbers, self.moved_dates(variables));
            }
            Place::Parts(parts) => {
                if let Value::Nothing = target {
                    *target = self.sample.clone();
                }
                for (target, part) in target.parts_mut().zip(parts.iter()) {
                    part.build(target, numbers, variables);
                }
            }
        }
    }
}

/// The runs that the machine is doing.
struct Runs<'r, 'a> {
    /// The interpreter at the run of the first lane.
    first: &'r Evaluator<'r>,
    actions: &'r mut [Action<'a>],
    variables: &'r mut [Vec<Value>],
    pending: &'r mut Vec<PendingMessages>,
    findings: &'r mut Findings,
    is_outdated: &'r mut bool,
    /// The number of items in the results of general instructions, and of those instructions.
    items: usize,
    general: u32,
}

impl Host for Runs<'_, '_> {
    fn act(&mut self, action: usize, lane: usize, mut inputs: Inputs, result: &mut [f64]) -> bool {
        let variables = &mut self.variables[lane];
        let (value, is_as_expected) = match &mut self.actions[action] {
            Action::General(_) => return self.operate(action, lane),
            Action::Store(value, index) => {
                let (earlier, later) = variables.split_at_mut(*index);
                value.build(&mut later[0], &mut inputs, earlier);
                return true;
            }
            Action::Load(value) => {
                let dates = value.moved_dates(variables);
                (&*value, value.read(variables).copy_numbers_if_like(&value.sample, dates, result))
            }
            Action::LoadField(field, kind, index) => {
                let record = field.read(variables).as_record().filter(|record| record.is(kind));
                let copy = |value: &Value| value.copy_numbers_if_like(&field.sample, None, result);
                (&*field, record.map(|record| &record.values[*index]).is_some_and(copy))
            }
            Action::Require(value) => (&*value, value.read(variables).same(&value.sample)),
            Action::CountDown(0, _) => return true,
            Action::CountDown(remaining, arms) => {
                *remaining -= 1;
                if *remaining == 0 {
                    self.findings.extend(arms.iter().copied());
                    *self.is_outdated = true;
                }
                return *remaining > 0;
            }
            Action::Exit => {
                *self.is_outdated = true;
                return false;
            }
        };
        if !is_as_expected && let Place::Variable { source, .. } = value.place {
            *self.is_outdated |= self.findings.insert(Finding::IsIrregular(source));
        }
        is_as_expected
    }

    fn seed(&self, stream: u64, lane: usize) -> u64 {
        self.first.scope.position.later(lane).seed(stream)
    }
}

impl Runs<'_, '_> {
    /// Does a general instruction in one lane, and returns false if the run must exit.
    fn operate(&mut self, action: usize, lane: usize) -> bool {
        let Action::General(general) = &mut self.actions[action] else { return false };
        let general = &mut **general;
        let GeneralInstruction { node, site, state, .. } = general;
        let (variables, worker) = (&self.variables[lane], self.first.worker);
        // These lists are filled where they stand, since moving one takes as long as filling it.
        let (mut operands, mut captures) = (SmallVec::<[_; ARGUMENTS]>::new(), Vec::new());
        operands.extend(&general.operands);
        for &(position, index) in &general.variables {
            operands[position] = &variables[index];
        }
        for value in &general.captures {
            let capture = |value: &Compiled| Capture::of(value.read(variables).clone());
            captures.push(value.as_ref().map(capture).unwrap_or_default());
        }
        let position = self.first.scope.position.later(lane);
        let run = Evaluator { scope: &BlockScope { position, ..*self.first.scope }, ..*self.first };
        let outcome =
            site.enter(&run, |evaluator| evaluator.operate(node, &operands, &captures, state));
        // The interpreter would not have computed the right side of this `and` or `or`.
        let mut must_exit =
            matches!(node.op, Op::Binary(operator, _) if operator.is_decided_by(operands[0]));
        drop(operands);
        if let Some(nested) = node.nested() {
            for index in requested(nested, &captures) {
                let finding = Finding::IsNeeded(nested.captures[index].address());
                *self.is_outdated |= self.findings.insert(finding);
                must_exit = true;
            }
        }
        if !worker.log().borrow().is_empty() {
            // Only a step can name the window of a message, so it must call its function itself.
            if general.needs_silence && !worker.log().borrow().is_silent() {
                for (inlined, _) in &site.loops {
                    let finding = Finding::HasMessages(inlined.block.address());
                    *self.is_outdated |= self.findings.insert(finding);
                }
            }
            self.pending.push(PendingMessages {
                lane,
                slot: site.slot,
                messages: worker.log().take(),
            });
        }
        let has_messages =
            |pending: &PendingMessages| pending.lane == lane && !pending.messages.is_silent();
        must_exit |= general.needs_silence && self.pending.iter().any(has_messages);
        let Ok(value) = outcome else { return false };
        // The interpreter enforces the limits on memory.
        let items = |value: &Value| if value.is_many() { value.item_count() } else { 0 };
        self.items += items(&value);
        self.general += 1;
        let earlier = std::mem::replace(&mut self.variables[lane][general.result], value);
        self.items -= items(&earlier).min(self.items);
        !must_exit && self.items <= ITEMS_BETWEEN_COUNTS
    }
}
