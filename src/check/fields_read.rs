//! Finds which fields of each result a script reads, so that a call does no work for the others.
//!
//! Once a script is checked, [`mark`] follows every use of a value back to the call of the *step*
//! (built-in function) that made it, and records two things on that call:
//!
//! - Whether the script reads or shows the result's *verdict*: a p-value, an interval, or what
//!   serves as one, such as critical values. `adf(y).statistic` reads no verdict, so the
//!   assumptions behind the p-value need no check, and get no warning.
//! - For a call that runs in every *replication* (run of a `simulate` block), the fields that are
//!   read. If the block uses only `lm_test(y).p_value`, the other fields need not be built.
//!
//! A *block* is a top-level expression, a loop, or a function that a step applies. It has a list of
//! *locals*, the values that it stores, each computed by a tree of nodes. Its *bindings* are the
//! locals that make up its result, and its *captures* are the values that it takes from the code
//! around it. A top-level value is stored and shown, and so is used whole.

use std::collections::BTreeMap;

use super::program::{CheckedBlock, NestedBlock, Node, Op, Program, StepCall};
use super::step_calls::mentions;
use crate::value::{Field, FieldRole, FieldSet, RecordKind, Type, WARNINGS};

/// How much of a value is used.
#[derive(Clone)]
enum Usage {
    /// Only the fields with these names, each as its own usage says.
    Fields(BTreeMap<String, Usage>),
    /// A step computes with the result, and does not pass its verdict on. Of a fitted model, it
    /// may use any field but those that [`only_describes_fit`] names.
    Estimates,
    /// The whole value.
    Whole,
}

impl Usage {
    const UNUSED: Self = Self::Fields(BTreeMap::new());

    /// Widens this usage to cover another use of the same value.
    fn add(&mut self, other: Self) {
        match (&mut *self, other) {
            (Self::Fields(known), Self::Fields(fields)) => {
                for (name, usage) in fields {
                    known.entry(name).or_insert(Self::UNUSED).add(usage);
                }
            }
            (Self::Fields(known), other) if known.is_empty() => *self = other,
            (Self::Estimates, Self::Estimates) => {}
            _ => *self = Self::Whole,
        }
    }

    /// How the field or the column called `name` is used.
    fn of_field(&self, name: &str) -> Self {
        match self {
            Self::Fields(fields) => fields.get(name).cloned().unwrap_or(Self::UNUSED),
            _ => Self::Whole,
        }
    }

    /// True if this usage of a result of the given kind depends on the result's verdict.
    fn reads_verdict(&self, kind: &RecordKind) -> bool {
        let is_verdict = |field: &Field| is_part_of_verdict(field, kind);
        match self {
            Self::Whole => true,
            Self::Fields(fields) => {
                let mut declared = fields.keys().filter_map(|name| kind.field(name));
                fields.contains_key(WARNINGS.name) || declared.any(is_verdict)
            }
            Self::Estimates => {
                kind.field_of(FieldRole::Estimate).is_some() || has_tested_breaks(kind)
            }
        }
    }
}

/// True for a model whose number of breaks is chosen by tests, so that its dates are a verdict.
fn has_tested_breaks(kind: &RecordKind) -> bool {
    [FieldRole::Fitted, FieldRole::BreakDates, FieldRole::PValue]
        .into_iter()
        .all(|role| kind.field_of(role).is_some())
}

/// True for the fields of a fitted model that no step computes with: the standard errors and tests
/// of its coefficients, R², and the criterion that was searched.
fn only_describes_fit(field: &Field) -> bool {
    use FieldRole::*;
    matches!(
        field.role,
        CoefficientStdErrors
            | CoefficientPValues
            | Covariance
            | JointStatistic
            | JointPValue
            | RSquared
            | Process
    )
}

/// True if a script that reads this field of a result relies on the checks of the result.
fn is_part_of_verdict(field: &Field, kind: &RecordKind) -> bool {
    match field.role {
        // What invalidates the interval of a main estimate, such as that of the order of
        // integration, biases the estimate too.
        FieldRole::Estimate => true,
        FieldRole::BreakDates | FieldRole::BreakPositions | FieldRole::BreakFractions => {
            has_tested_breaks(kind)
        }
        // A field without a role of its own may hold further tests, in a grid or as a result.
        FieldRole::Other | FieldRole::NumbersByTerm => {
            matches!(field.ty, Type::Grid | Type::Record(_))
                || FieldRole::name_implies_inference(field.name)
        }
        role => role.is_inference(),
    }
}

/// Records on every call of the program how the script uses its result.
pub(super) fn mark(program: &mut Program) {
    for root in program.roots_mut() {
        let mut uses = BlockUses::new(&root.block, 0);
        uses.follow(&mut root.node, Usage::Whole);
        uses.follow_block(&mut root.block);
    }
}

/// The usage that has been found so far of each local and each capture of one block.
struct BlockUses {
    locals: Vec<Usage>,
    captures: Vec<Usage>,
}

impl BlockUses {
    fn new(block: &CheckedBlock, capture_count: usize) -> Self {
        Self {
            locals: vec![Usage::UNUSED; block.locals.len()],
            captures: vec![Usage::UNUSED; capture_count],
        }
    }

    /// Follows the uses within a block, once those of its result are known.
    fn follow_block(&mut self, block: &mut CheckedBlock) {
        for node in block.axes.iter_mut().map(|axis| &mut axis.values).chain(&mut block.filter) {
            self.follow(node, Usage::Whole);
        }
        // A local is read only by later ones, so going backwards finds all its uses before it is
        // visited.
        for (local, node) in block.locals.iter_mut().enumerate().rev() {
            self.follow(node, self.locals[local].clone());
        }
    }

    /// Passes the `usage` of a node on to all that it is computed from.
    fn follow(&mut self, node: &mut Node, usage: Usage) {
        let mut stack = vec![(node, usage)];
        while let Some((node, usage)) = stack.pop() {
            let of_operands = self.visit(node, usage).into_iter();
            let usages = of_operands.chain(std::iter::repeat(Usage::Whole));
            stack.extend(node.operands_mut().into_iter().zip(usages));
        }
    }

    /// Records the `usage` of one node, and gives that of its first operands. Any further operands
    /// are used whole.
    fn visit(&mut self, node: &mut Node, usage: Usage) -> Vec<Usage> {
        match &mut node.op {
            Op::Local(local) => self.locals[*local].add(usage),
            Op::Captured(capture) => self.captures[*capture].add(usage),
            Op::Field(_, name, _) => return vec![Usage::Fields([(name.clone(), usage)].into())],
            // A field of a list is the list of that field of each item.
            Op::List(items) => return vec![usage; items.len()],
            // The two branches of an `if`, which follow its condition, are used as the `if` is.
            Op::If(_) => return vec![Usage::Whole, usage.clone(), usage],
            Op::Call(call) => return mark_call(call, &usage, node.varies.is_random()),
            Op::Block(nested) if nested.simulation.is_some() => {
                // The first operand of a simulation is its number of replications.
                return [vec![Usage::Whole], mark_nested(nested, |_| Usage::Whole)].concat();
            }
            Op::Block(nested) => return mark_nested(nested, |name| usage.of_field(name)),
            _ => {}
        }
        Vec::new()
    }
}

/// Marks the calls in a nested block, given the usage of each of its bindings by name. Gives the
/// usage of each capture.
fn mark_nested(nested: &mut NestedBlock, of_binding: impl Fn(&str) -> Usage) -> Vec<Usage> {
    let mut uses = BlockUses::new(&nested.block, nested.captures.len());
    for binding in &nested.block.bindings {
        uses.locals[binding.local].add(of_binding(&binding.name));
    }
    uses.follow_block(&mut nested.block);
    uses.captures
}

/// Records the `usage` of a call's result on the call. Gives the usage of each argument, and then
/// of each capture of its function argument.
fn mark_call(call: &mut StepCall, usage: &Usage, is_replicated: bool) -> Vec<Usage> {
    // The checks of a result without any inference, such as a backtest, are about its values.
    let is_unread = |ty: &Type| {
        let Type::Record(kind) = ty else { return false };
        kind.fields.iter().any(|field| field.role.is_inference()) && !usage.reads_verdict(kind)
    };
    call.is_verdict_unread = match &call.step.returns {
        Type::OneOf(types) => types.iter().all(is_unread),
        ty => is_unread(ty),
    };
    if is_replicated && let Type::Record(kind) = call.step.returns {
        call.read = match usage {
            Usage::Fields(fields) => {
                // Every result has the field `.warnings`, which its kind does not declare.
                let declared = fields.keys().filter(|name| *name != WARNINGS.name);
                FieldSet::of(kind, declared.map(String::as_str))
            }
            Usage::Estimates if kind.field_of(FieldRole::Fitted).is_some() => {
                let used = kind.fields.iter().filter(|field| !only_describes_fit(field));
                FieldSet::of(kind, used.map(|field| field.name))
            }
            _ => FieldSet::ALL,
        };
    }
    // A step that takes a fitted model, and makes no exhibit of it, only computes with the fit.
    let is_fit = |ty: &Type| match ty {
        Type::Record(kind) => kind.field_of(FieldRole::Fitted).is_some(),
        other => matches!(other, Type::Fit),
    };
    let is_exhibit = matches!(call.step.returns, Type::Table | Type::Figure);
    let of_argument = |ty| match !is_exhibit && mentions(ty, is_fit) {
        true => Usage::Estimates,
        false => Usage::Whole,
    };
    let mut usages: Vec<Usage> =
        call.step.params.iter().map(|param| of_argument(&param.ty)).collect();
    // A step such as `rolling` gathers the fields of its function's results under the same names.
    let is_statistic = |name: &String| FieldRole::implied_by(name) == FieldRole::Statistic;
    let of_function = match usage {
        Usage::Fields(fields) if fields.keys().all(is_statistic) => Usage::Estimates,
        _ => Usage::Whole,
    };
    if let Some(function) = &mut call.function {
        usages.extend(mark_nested(function, |_| of_function.clone()));
    }
    usages
}
