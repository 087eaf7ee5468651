//! Finds the fields that a simulation reads of each result, so that a replication makes no others.

use super::program::{Block, Node, Op};
use crate::value::{FieldSet, Type, WARNINGS};

/// What is read of a value.
#[derive(Clone)]
enum Reading {
    Fields(Vec<String>),
    Whole,
}

/// Marks the calls that run in each replication of the simulation at this depth.
pub(super) fn mark(block: &mut Block, depth: u8) {
    let mut readings = vec![Reading::Fields(Vec::new()); block.locals.len()];
    block.bindings.iter().for_each(|binding| readings[binding.1] = Reading::Whole);
    // A local is read only by later ones.
    for (local, root) in block.locals.iter_mut().enumerate().rev() {
        let mut stack = vec![(root, readings[local].clone())];
        while let Some((node, reading)) = stack.pop() {
            if node.varies.simulations == depth {
                visit(node, reading, &mut readings, &mut stack);
            }
        }
    }
}

fn visit<'a>(
    node: &'a mut Node,
    reading: Reading,
    locals: &mut [Reading],
    stack: &mut Vec<(&'a mut Node, Reading)>,
) {
    match (&mut node.op, &reading) {
        (Op::Local(local), _) => match (&mut locals[*local], &reading) {
            (Reading::Fields(known), Reading::Fields(names)) => {
                known.extend_from_slice(names);
                known.sort_unstable();
                known.dedup();
            }
            (known, _) => *known = Reading::Whole,
        },
        (Op::Call(call), Reading::Fields(names)) => {
            if let Type::Record(kind) = call.step.returns {
                let declared = names.iter().filter(|name| *name != WARNINGS.name);
                call.read = FieldSet::of(kind, declared.map(String::as_str));
            }
        }
        _ => {}
    }
    let of_operand = |place: usize| match &node.op {
        Op::Field(_, name, _) => Reading::Fields(vec![name.clone()]),
        Op::If(_) if place > 0 => reading.clone(),
        _ => Reading::Whole,
    };
    let readings: Vec<Reading> = (0..node.operands().len()).map(of_operand).collect();
    stack.extend(node.operands_mut().into_iter().zip(readings));
}
