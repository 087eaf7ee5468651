//! Works out which values of a block its results need, and whether they need them on every branch.
//!
//! A *block* is a `for`, a `simulate`, a function that a built-in function applies, or a top-level
//! expression. Its *locals* are the values that it stores, its *captures* are the values that it
//! takes from the code around it, and its *bindings* are its results.

use super::program::{CaptureNeed, CheckedBlock, Dependency, NestedBlock, Node, Op, Simulation};
use crate::value::Operator;

impl NestedBlock {
    /// Wraps a block, and works out when it needs each capture. `has_rows` says that the block is
    /// sure to have at least one row.
    pub(super) fn new(
        block: CheckedBlock,
        captures: Vec<Node>,
        simulation: Option<Simulation>,
        has_rows: bool,
    ) -> Self {
        let mut needs = vec![CaptureNeed::Sometimes; captures.len()];
        let mut mark = |roots: Vec<&Node>, need: CaptureNeed| {
            block.needed_by(roots, [], true, |_| false, |capture| needs[capture] = need);
        };
        let bindings = block.bindings.iter().map(|binding| &block.locals[binding.local]);
        // The bindings are computed once for each row, but the axes and the filter in any case.
        mark(bindings.collect(), if has_rows { CaptureNeed::Always } else { CaptureNeed::IfRows });
        let axes = block.axes.iter().map(|axis| &axis.values);
        mark(axes.chain(&block.filter).collect(), CaptureNeed::Always);
        Self { block, captures, needs, simulation }
    }
}

impl CheckedBlock {
    /// For each local, whether the bindings need it whichever way their conditions go.
    pub(crate) fn always_needed(&self) -> Vec<bool> {
        self.needed_by(
            Vec::new(),
            self.bindings.iter().map(|binding| binding.local),
            true,
            |_| false,
            drop,
        )
    }

    /// The locals that may be read in computing `local`, itself included. A local that is marked in
    /// `is_input` is taken as given: it is listed, but what it reads is not followed.
    pub(crate) fn dependencies_of(&self, local: usize, is_input: &[bool]) -> Vec<Dependency> {
        let [possible, certain] = [false, true].map(|always| {
            self.needed_by(Vec::new(), [local], always, |index| is_input[index], drop)
        });
        let dependency = |local| Dependency { local, always_read: certain[local] };
        (0..=local).filter(|&index| possible[index]).map(dependency).collect()
    }

    /// For each local, whether these `nodes` and `locals` may need it. If `always` is true, it says
    /// instead whether they need it on every branch of their conditions. What a local reads is not
    /// followed if `is_input` is true for it. `visit_capture` is called with the index of each
    /// capture that is needed.
    fn needed_by<'a>(
        &'a self,
        nodes: Vec<&'a Node>,
        locals: impl IntoIterator<Item = usize>,
        always: bool,
        is_input: impl Fn(usize) -> bool,
        mut visit_capture: impl FnMut(usize),
    ) -> Vec<bool> {
        let (mut needed, mut stack) = (vec![false; self.locals.len()], nodes);
        let mut require = |local: usize, stack: &mut Vec<&'a Node>| {
            if !std::mem::replace(&mut needed[local], true) && !is_input(local) {
                stack.push(&self.locals[local]);
            }
        };
        locals.into_iter().for_each(|local| require(local, &mut stack));
        while let Some(node) = stack.pop() {
            match node.op {
                Op::Local(local) => require(local, &mut stack),
                Op::Captured(index) => visit_capture(index),
                _ if always => stack.extend(node.certain_operands()),
                _ => stack.extend(node.operands()),
            }
        }
        needed
    }
}

impl Node {
    /// The operands that are computed whichever way conditions go. Of an `if`, an `and` or an `or`,
    /// that is only the first.
    fn certain_operands(&self) -> Vec<&Self> {
        let mut operands = self.operands();
        if let Op::If(_) | Op::Binary(Operator::And | Operator::Or, _) = self.op {
            operands.truncate(1);
        } else if let Some(NestedBlock { captures, needs, .. }) = self.nested() {
            operands.truncate(operands.len() - captures.len());
            let captures =
                captures.iter().zip(needs).filter(|(_, need)| **need == CaptureNeed::Always);
            operands.extend(captures.map(|(capture, _)| capture));
        }
        operands
    }
}
