//! Finds which fields of each result a simulation reads, so that a replication computes no others.
//!
//! A simulation runs the body of a `simulate` block many times, and each run is a *replication*.
//! If the body uses only `lm_test(y).p_value`, the other fields of the test need not be built.
//! Before the script runs, the checker calls [`mark`] on each such block. That follows every use
//! back to the call of the *step* (built-in function) that made the result, and records the fields
//! on that call. The block is a list of *locals*, the values that it stores, each computed by a
//! tree of nodes. Its *bindings* are the locals that make up its result, and so are used whole.

use super::program::{CheckedBlock, Node, Op};
use crate::value::{FieldSet, Type, WARNINGS};

/// How much of a value is used.
#[derive(Clone)]
enum Usage {
    /// Only the fields with these names.
    Fields(Vec<String>),
    /// The whole value.
    Whole,
}

/// Records the fields that are read on each call that runs in every replication. Any other call
/// keeps its default, which is all fields. `depth` is how deep the simulation is nested, 1 for the
/// outermost.
pub(super) fn mark(block: &mut CheckedBlock, depth: u8) {
    let mut usages = vec![Usage::Fields(Vec::new()); block.locals.len()];
    block.bindings.iter().for_each(|binding| usages[binding.local] = Usage::Whole);
    // A local is read only by later ones, so going backwards finds all its uses before it is
    // visited.
    for (local, root) in block.locals.iter_mut().enumerate().rev() {
        let mut stack = vec![(root, usages[local].clone())];
        while let Some((node, usage)) = stack.pop() {
            // This holds if the node's value is new in each replication of this simulation.
            if node.varies.simulations == depth {
                visit(node, usage, &mut usages, &mut stack);
            }
        }
    }
}

/// Passes the `usage` of a node on: to the local that it reads, to its call, and to its operands,
/// which are pushed on `stack`. `locals` has the usage of each local that has been found so far.
fn visit<'a>(
    node: &'a mut Node,
    usage: Usage,
    locals: &mut [Usage],
    stack: &mut Vec<(&'a mut Node, Usage)>,
) {
    match (&mut node.op, &usage) {
        (Op::Local(local), _) => match (&mut locals[*local], &usage) {
            (Usage::Fields(known), Usage::Fields(names)) => {
                known.extend_from_slice(names);
                known.sort_unstable();
                known.dedup();
            }
            (known, _) => *known = Usage::Whole,
        },
        (Op::Call(call), Usage::Fields(names)) => {
            // A `Record` is a result with named fields, which its `kind` declares. Every result
            // also has the field `.warnings`, which is not among those.
            if let Type::Record(kind) = call.step.returns {
                let declared = names.iter().filter(|name| *name != WARNINGS.name);
                call.read = FieldSet::of(kind, declared.map(String::as_str));
            }
        }
        _ => {}
    }
    // `x.name` uses one field of `x`. The two branches of an `if`, which follow its condition, are
    // used as the `if` itself is.
    let of_operand = |index: usize| match &node.op {
        Op::Field(_, name, _) => Usage::Fields(vec![name.clone()]),
        Op::If(_) if index > 0 => usage.clone(),
        _ => Usage::Whole,
    };
    let usages: Vec<Usage> = (0..node.operands().len()).map(of_operand).collect();
    stack.extend(node.operands_mut().into_iter().zip(usages));
}
