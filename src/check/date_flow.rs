//! Follows break dates that were found by a search, to the p-values that treat them as known.
//!
//! This pass runs once over the checked program, without any data. It gives each value a set of
//! [`Mark`]s, which say what searched dates and what suspect results lie in it. A *suspect* is a
//! call of a *step* (built-in function) that takes such a date as known, in one of the ways that
//! [`DateUse`] lists. A suspect gets a warning unless the script uses it only for something that
//! needs no p-value, such as its residuals or a plot.
//!
//! The pass does not tell the items of a list apart, nor the two branches of an `if`. So a list
//! that holds one searched date counts as searched as a whole.

use std::collections::BTreeSet;

use super::program::{CheckedBlock, NestedBlock, Node, Op, Program, Root, StepCall};
use crate::steps::{DateUse, Effect, SearchedDate};
use crate::value::{Field, FieldRole, Meaning, RecordKind, SUMMARY, Type, Value, WARNINGS};

/// Marks are followed into this many levels of maps and grids. The limit bounds their number in a
/// script that nests a value in itself again and again.
const DEEPEST_NESTING: usize = 4;

/// A search for a break date.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Search {
    /// The name of the step that searched.
    step: &'static str,
    /// The number of simulations in whose replications the search is repeated.
    simulations: u8,
}

/// What a part of a value holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    /// A searched date, position or fraction, or something computed from one, such as a dummy.
    Date(Search),
    /// A fit that was given a searched date as if it were known.
    Fit(Search),
    /// The result of the suspect with this index.
    Suspect(usize),
    /// The argument of the function with this index, which a step such as `minimise` varies.
    Candidate(usize),
}

/// One level of the way from a value to a part of it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    /// The name of a field, a column or an entry.
    name: String,
    /// True for an entry of a map, which a loop or a computed index can also reach.
    is_entry: bool,
}

/// A part of a value, and what it holds.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Mark {
    /// The way to the part, with the outermost level last. It is empty for the value itself.
    path: Vec<Part>,
    content: Content,
}

type Marks = BTreeSet<Mark>;

/// The marks of a value that holds a value with `marks` as its part `name`.
fn nested(marks: Marks, name: &str, is_entry: bool) -> impl Iterator<Item = Mark> {
    marks.into_iter().filter(|mark| mark.path.len() < DEEPEST_NESTING).map(move |mut mark| {
        mark.path.push(Part { name: name.to_owned(), is_entry });
        mark
    })
}

/// The marks of any one item of a list or a map.
fn any_item(marks: Marks) -> Marks {
    let unwrapped = |mut mark: Mark| {
        mark.path.pop_if(|part| part.is_entry);
        mark
    };
    marks.into_iter().map(unwrapped).collect()
}

/// What a value with these marks holds itself, and not in a named part.
fn contents(marks: &Marks) -> impl Iterator<Item = Content> {
    marks.iter().filter(|mark| mark.path.is_empty()).map(|mark| mark.content)
}

impl From<Content> for Mark {
    fn from(content: Content) -> Self {
        Self { path: Vec::new(), content }
    }
}

/// True for a field that says where a break lies, as a date, a position, a fraction or the end of
/// an interval for the date.
fn locates_break(field: &Field) -> bool {
    use FieldRole::*;
    let is_date = matches!(field.ty, Type::Date | Type::List(Type::Date));
    matches!(field.role, BreakDates | BreakPositions | BreakFractions)
        || is_date && matches!(field.role, LowerBound | UpperBound)
}

/// True for a field from which a reader judges significance. A bare statistic is not one, since a
/// script may compare it with a distribution that it simulates itself.
fn is_inference(field: &Field) -> bool {
    use FieldRole::*;
    let is_p_value = matches!(field.role, PValue | AuxiliaryPValue | JointPValue);
    let is_of_terms = matches!(field.role, CoefficientPValues | CoefficientStdErrors | Covariance);
    let is_interval = matches!(field.role, LowerBound | UpperBound | SetAsText);
    let is_map_of_errors =
        field.role == NumbersByTerm && Meaning::implied_by(field.name).role == StdError;
    is_p_value || is_of_terms || is_interval || is_map_of_errors || field.role == CriticalValues
}

/// A call that takes a searched date as known.
struct Suspect<'a> {
    call: &'a StepCall,
    kind: &'static RecordKind,
    reason: SearchedDate,
    /// True once the script is seen to read or show the inference in the result.
    is_read: bool,
    /// True once the script is seen to use the result for anything else.
    has_other_use: bool,
}

/// The marks of the variables of one block.
#[derive(Default)]
struct Scope {
    axes: Vec<Marks>,
    captures: Vec<Marks>,
    locals: Vec<Marks>,
}

/// The state of the pass.
struct DateFlow<'a> {
    /// The marks of each top-level value.
    globals: Vec<Marks>,
    suspects: Vec<Suspect<'a>>,
    /// For each function that a step applies, whether it uses its argument as a break date.
    tries_dates: Vec<bool>,
}

/// Sets `searched_date` on each call of `program` whose p-value treats a searched date as known.
pub(super) fn mark(program: &Program) {
    let globals = vec![Marks::new(); program.globals.len()];
    let mut flow = DateFlow { globals, suspects: Vec::new(), tries_dates: Vec::new() };
    for &index in &program.order {
        let marks = flow.root(&program.globals[index].value);
        // A test that has a name of its own is there for its p-value, which a run prints.
        for content in contents(&marks) {
            if let Content::Suspect(suspect) = content {
                let suspect = &mut flow.suspects[suspect];
                suspect.is_read |= suspect.kind.field_of(FieldRole::PValue).is_some();
            }
        }
        flow.globals[index] = marks;
    }
    let expected = program.expectations.iter().flat_map(|expectation| &expectation.parts);
    let reported = program.report.iter().flat_map(|report| &report.items).map(|item| &item.value);
    for root in expected.chain(reported) {
        let marks = flow.root(root);
        flow.note_use(&marks, true);
    }
    for suspect in flow.suspects.iter().filter(|suspect| suspect.is_read || !suspect.has_other_use)
    {
        suspect.call.searched_date.get_or_init(|| suspect.reason);
    }
}

impl<'a> DateFlow<'a> {
    fn root(&mut self, root: &'a Root) -> Marks {
        let mut scope = Scope::default();
        self.body(&root.block, &mut scope);
        self.node(&root.node, &scope)
    }

    /// Adds the marks of the block's locals to `scope`, which has those of its axes and captures.
    fn body(&mut self, block: &'a CheckedBlock, scope: &mut Scope) {
        for local in &block.locals {
            let marks = self.node(local, scope);
            scope.locals.push(marks);
        }
        if let Some(filter) = &block.filter {
            self.node(filter, scope);
        }
    }

    /// A scope for `nested` that has the marks of its captures.
    fn enter(&mut self, nested: &'a NestedBlock, outer: &Scope) -> Scope {
        let captures = nested.captures.iter().map(|capture| self.node(capture, outer)).collect();
        Scope { captures, ..Scope::default() }
    }

    /// Records a use of every suspect in a value, which `is_shown` with its p-values or not.
    fn note_use(&mut self, marks: &Marks, is_shown: bool) {
        for mark in marks {
            if let Content::Suspect(index) = mark.content {
                self.suspects[index].is_read |= is_shown;
                self.suspects[index].has_other_use |= !is_shown;
            }
        }
    }

    fn node(&mut self, node: &'a Node, scope: &Scope) -> Marks {
        let variable = |all: &[Marks], index: usize| all.get(index).cloned().unwrap_or_default();
        match &node.op {
            Op::Global(index) => variable(&self.globals, *index),
            Op::Axis(index) => variable(&scope.axes, *index),
            Op::Captured(index) => variable(&scope.captures, *index),
            Op::Local(index) => variable(&scope.locals, *index),
            Op::Map(entries) => entries
                .iter()
                .flat_map(|(key, value)| {
                    Vec::from_iter(nested(self.node(value, scope), &key.as_str(), true))
                })
                .collect(),
            Op::Field(target, name, _) => {
                let target = self.node(target, scope);
                self.field(target, name)
            }
            Op::Index(pair) => {
                let [target, _] = pair.each_ref().map(|part| self.node(part, scope));
                match &pair[1].op {
                    Op::Constant(Value::Text(name)) => self.field(target, &name.as_str()),
                    _ => any_item(target),
                }
            }
            // A condition and the keys of a pick choose among values, and are not part of them.
            Op::If(parts) => {
                let [_, yes, no] = parts.each_ref().map(|part| self.node(part, scope));
                &yes | &no
            }
            Op::Pick(grid, wanted) => {
                wanted.iter().for_each(|(_, key)| drop(self.node(key, scope)));
                self.node(grid, scope)
            }
            Op::Text(pieces, _) => {
                for piece in pieces {
                    let marks = self.node(piece, scope);
                    self.note_use(&marks, true);
                }
                Marks::new()
            }
            Op::Call(call) => self.call(call, node, scope),
            Op::Block(nested) => self.grid(nested, scope),
            _ => node.operands().into_iter().flat_map(|part| self.node(part, scope)).collect(),
        }
    }

    /// The marks of the field `name` of a value with the marks `target`.
    fn field(&mut self, target: Marks, name: &str) -> Marks {
        let mut marks = Marks::new();
        for mut mark in target {
            match (mark.path.pop(), mark.content) {
                (Some(part), _) if part.name == name => drop(marks.insert(mark)),
                (None, Content::Suspect(index)) => {
                    let field = self.suspects[index].kind.field(name);
                    let is_read = name == WARNINGS.name || field.is_some_and(is_inference);
                    self.note_use(&Marks::from([mark]), is_read);
                }
                // The values of a dummy depend on the date, and so does a summary of dates.
                (None, Content::Date(_)) if name == "values" || SUMMARY.field(name).is_some() => {
                    marks.insert(mark);
                }
                _ => {}
            }
        }
        marks
    }

    /// The marks of the grid that a `for` or a `simulate` block gives.
    fn grid(&mut self, nested_block: &'a NestedBlock, outer: &Scope) -> Marks {
        let (block, mut scope) = (&nested_block.block, self.enter(nested_block, outer));
        let mut marks = Marks::new();
        for axis in &block.axes {
            let values = any_item(self.node(&axis.values, &scope));
            marks.extend(nested(values.clone(), &axis.name, false));
            scope.axes.push(values);
        }
        self.body(block, &mut scope);
        for binding in &block.bindings {
            marks.extend(nested(scope.locals[binding.local].clone(), &binding.name, false));
        }
        marks
    }

    /// The marks of the result of a step.
    fn call(&mut self, call: &'a StepCall, node: &Node, scope: &Scope) -> Marks {
        let step = call.step;
        let mut args: Vec<Marks> = call.args.iter().map(|arg| self.node(arg, scope)).collect();
        for (param, marks) in step.params.iter().zip(&mut args) {
            for content in contents(marks).filter(|_| param.name == "at") {
                if let Content::Candidate(function) = content {
                    self.tries_dates[function] = true;
                }
            }
            // A date that only bounds a window leaves no mark on the data within it.
            if step.has(Effect::StartsAt(param.name)) || step.has(Effect::EndsAt(param.name)) {
                marks.clear();
            }
        }
        let (returned, tries_dates) = match &call.function {
            Some(function) => self.function(function, scope),
            None => (Marks::new(), false),
        };
        let all: Marks = args.iter().flatten().cloned().chain(returned).collect();
        match step.returns {
            Type::Record(kind) => {
                self.note_use(&all, false);
                self.result(call, kind, node.varies.simulations, &args, tries_dates)
            }
            Type::Table | Type::Figure | Type::Text => {
                self.note_use(&all, !matches!(step.returns, Type::Figure));
                Marks::new()
            }
            // A series or a number that is computed from a fit is no longer that fit.
            Type::Series | Type::Number => {
                self.note_use(&all, false);
                let is_kept =
                    |content: &_| matches!(content, Content::Date(_) | Content::Candidate(_));
                contents(&all).filter(is_kept).map(Mark::from).collect()
            }
            _ => all,
        }
    }

    /// The marks of the value of a step's function argument, and whether that function uses its
    /// own argument as a break date.
    fn function(&mut self, function: &'a NestedBlock, outer: &Scope) -> (Marks, bool) {
        let (index, mut scope) = (self.tries_dates.len(), self.enter(function, outer));
        self.tries_dates.push(false);
        let candidate = Mark::from(Content::Candidate(index));
        scope.axes = vec![Marks::from([candidate]); function.block.axes.len()];
        self.body(&function.block, &mut scope);
        let values = function.block.bindings.iter().map(|binding| &scope.locals[binding.local]);
        (values.flatten().cloned().collect(), self.tries_dates[index])
    }

    /// The marks of a result of this `kind`, from those of the call's arguments. The call is new in
    /// the replications of this many `simulations`. If it takes a searched date as known, it is
    /// added to the suspects.
    fn result(
        &mut self,
        call: &'a StepCall,
        kind: &'static RecordKind,
        simulations: u8,
        args: &[Marks],
        tries_dates: bool,
    ) -> Marks {
        let step = call.step;
        let taken_as_known = step.params.iter().zip(args).find_map(|(param, marks)| {
            let usage = DateUse::of(step, param.name)?;
            // Regressors may be given as a map, so its entries count too.
            let items = any_item(marks.clone());
            let search = contents(&items).find_map(|content| match (content, usage) {
                (Content::Date(search), DateUse::Argument | DateUse::Regressor)
                | (Content::Fit(search), DateUse::Fit) => Some(search),
                _ => None,
            });
            // A date that was found before the data of a simulation were drawn is known for them.
            Some((search.filter(|search| search.simulations >= simulations)?, usage))
        });
        let mut marks = Marks::new();
        if let Some((search, usage)) = taken_as_known {
            marks.insert(Content::Fit(search).into());
            if kind.fields.iter().any(is_inference) {
                marks.insert(Content::Suspect(self.suspects.len()).into());
                let reason = SearchedDate { search: search.step, usage };
                let (is_read, has_other_use) = (false, false);
                self.suspects.push(Suspect { call, kind, reason, is_read, has_other_use });
            }
        }
        // A step reports the dates that it is given, by `at` or by a fit. Otherwise it searches.
        let is_given_dates = step.params.iter().enumerate().any(|(index, param)| {
            matches!(DateUse::of(step, param.name), Some(DateUse::Argument | DateUse::Fit))
                && call.given >> index & 1 == 1
        });
        let search = match is_given_dates {
            true => taken_as_known.filter(|(_, usage)| *usage != DateUse::Regressor).unzip().0,
            false => Some(Search { step: step.name, simulations }),
        };
        let date = Marks::from_iter(search.map(|search| Content::Date(search).into()));
        for field in kind.fields {
            // `minimise` searches for a break if its function tries dates. It reports the best one
            // in the field that can hold a date.
            let can_be_date = matches!(field.ty, Type::OneOf(types) if types.iter().any(|ty| matches!(ty, Type::Date)));
            if locates_break(field) || tries_dates && can_be_date {
                marks.extend(nested(date.clone(), field.name, false));
            }
        }
        marks
    }
}
