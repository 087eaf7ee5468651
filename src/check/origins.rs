//! Lets a column of numbers keep the warnings of the results that the numbers were taken from.
//!
//! `table(doubts: true)` marks the cells whose results have a warning. A *binding* (column) of a
//! `for` loop such as `p = adf(y).p_value` holds only a number. So if a script asks for such marks,
//! [`keep`] makes the loop store the whole result too, as a further *local* (a value that the loop
//! computes for each row). The interpreter then copies that result's warnings to the loop's grid.
//! Other scripts are left alone, since results can take far more memory than their numbers.

use super::program::{CheckedBlock, NestedBlock, Node, Op, Program, ResultOrigin};

/// The name of the argument by which a script asks a table to mark its doubts.
const DOUBTS: &str = "doubts";

/// Records the origin of each binding that is a field of a result, if any call asks for doubts.
pub(super) fn keep(program: &mut Program) {
    let mut is_wanted = false;
    for_each_node(program, &mut |node| {
        if let Op::Call(call) = &node.op {
            let index = call.step.params.iter().position(|param| param.name == DOUBTS);
            is_wanted |= index.is_some_and(|index| call.given >> index & 1 == 1);
        }
    });
    if is_wanted {
        for_each_node(program, &mut |node| {
            if let Op::Block(nested) = &mut node.op
                && let NestedBlock { block, simulation: None, .. } = &mut **nested
            {
                (0..block.bindings.len()).for_each(|binding| store_origin(block, binding));
            }
        });
    }
}

/// Calls `visit` on every node of the program.
fn for_each_node(program: &mut Program, visit: &mut dyn FnMut(&mut Node)) {
    for root in program.roots_mut() {
        visit_all(root.block.nodes_mut().chain([&mut root.node]).collect(), visit);
    }
}

/// Calls `visit` on the nodes of `stack` and on all below them, nested blocks included.
fn visit_all(mut stack: Vec<&mut Node>, visit: &mut dyn FnMut(&mut Node)) {
    while let Some(node) = stack.pop() {
        visit(node);
        let nested = match &mut node.op {
            Op::Call(call) => call.function.as_mut(),
            Op::Block(nested) => Some(&mut **nested),
            _ => None,
        };
        if let Some(nested) = nested {
            visit_all(nested.block.nodes_mut().collect(), visit);
        }
        stack.extend(node.operands_mut());
    }
}

/// The result that `node` takes a field of, or a part of a field as in `fit.p_values[2]`. The flag
/// says whether a warning can put that field in doubt.
fn result_of(node: &mut Node) -> Option<(&mut Node, bool)> {
    match &mut node.op {
        Op::Field(result, _, Some((kind, index))) => {
            Some((result, !kind.fields[*index].role.is_beyond_doubt()))
        }
        Op::Field(whole, _, None) => result_of(whole),
        Op::Index(pair) => result_of(&mut pair[0]),
        _ => None,
    }
}

/// If the binding with this index is a field of a result, moves the result to a local of its own.
fn store_origin(block: &mut CheckedBlock, binding: usize) {
    let local = block.bindings[binding].local;
    if result_of(&mut block.locals[local]).is_none() {
        return;
    }
    // A local may refer only to earlier ones. So the result takes the binding's place, and the
    // binding and all later locals move up by one.
    let move_up = |index: &mut usize| *index += usize::from(*index >= local);
    for binding in &mut block.bindings {
        move_up(&mut binding.local);
        binding.origin.iter_mut().for_each(|origin| move_up(&mut origin.local));
    }
    let mut stack = Vec::from_iter(block.nodes_mut());
    while let Some(node) = stack.pop() {
        if let Op::Local(index) = &mut node.op {
            move_up(index);
        }
        stack.extend(node.operands_mut());
    }
    if let Some((result, is_doubtable)) = result_of(&mut block.locals[local]) {
        let Node { varies, span, .. } = *result;
        let stored = Node { op: Op::Local(local), varies, span, calls: result.calls.clone() };
        let result = std::mem::replace(result, stored);
        block.locals.insert(local, result);
        block.bindings[binding].origin = Some(ResultOrigin { local, is_doubtable });
    }
}
