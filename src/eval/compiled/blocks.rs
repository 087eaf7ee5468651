//! Makes the body of a nested block part of the program. A `for` loop with fixed rows is written
//! out row by row, and a function of windows window by window. A recursion becomes a loop of the
//! machine.

use std::ops::Range;
use std::sync::Arc;

use fracpipe_machine::Operand;
use rustc_hash::FxHashSet;

use super::compiler::{Captures, Compiler, Frame, Outcome, Refusal};
use super::general::sample_captures;
use super::program::{Action, Compiled, Finding, InlinedBlock, Place, Program, Site};
use crate::check::program::{CheckedBlock, Node, Op, Varies};
use crate::data::Series;
use crate::eval::captures::Capture;
use crate::eval::evaluator::BlockScope;
use crate::eval::grid::GridRun;
use crate::eval::layout::{GridLayout, block_axes};
use crate::eval::store::SharedSlots;
use crate::value::Value;

/// About how much one node adds to the size of a program, in numbers.
const NODE_SIZE: usize = 16;

impl<'a> Compiler<'_, 'a> {
    /// Compiles the `for` loop at `node` row by row, unless its rows can differ or are too many.
    pub(super) fn unrolled(
        &mut self,
        inner: &Frame<'_, 'a>,
        node: &Node,
    ) -> Outcome<Option<Compiled>> {
        let (block, worker) = (inner.block, self.run.worker);
        // This list has the checks that the rows are the same as in the sample run.
        let (checks, seen) =
            (self.builder.new_list(self.builder.current), &mut FxHashSet::default());
        let mut nodes = block.axes.iter().map(|axis| &axis.values).chain(&block.filter);
        if !self.within(checks, |compiler| nodes.all(|node| compiler.is_fixed(inner, node, seen))) {
            return Ok(None);
        }
        let captures =
            self.compiled_captures(inner, node.nested().map_or(0, |nested| nested.captures.len()));
        let (outer_log, captures) = (worker.log().take(), sample_captures(&captures));
        let layout = inner.site.enter(self.run, |evaluator| {
            evaluator.enter(block, &captures, |scope| GridLayout::new(scope, node.span, worker))
        });
        let is_silent = worker.log().replace(outer_log).is_empty();
        let fits = |layout: &GridLayout| self.has_room_for(block, NODE_SIZE * layout.rows.len());
        let Some(layout) = layout.ok().filter(|layout| is_silent && fits(layout)) else {
            return Ok(None);
        };
        if !self.builder.is_empty(checks) {
            self.builder.once(checks);
        }

        let (inlined, mut site) = Self::inlined(inner, layout, Varies::default());
        let (layout, mut columns) = (&inlined.layout, vec![Vec::new(); block.locals.len()]);
        let mut locals: Vec<usize> = block.bindings.iter().map(|binding| binding.local).collect();
        locals.sort_unstable();
        for local in locals {
            for row in 0..layout.rows.len() {
                site.loops[inner.site.loops.len()].1 = row;
                let axes = &self.axes_at(layout, row);
                let frame = Frame { axes, row: Some((layout, row)), site: &site, ..*inner };
                columns[local].push(self.local(&frame, local)?);
            }
        }
        let samples = columns
            .iter()
            .map(|column| Some(column.iter().map(|cell| cell.sample.clone()).collect()));
        let scope = &BlockScope { block, ..*self.run.scope };
        let grid = GridRun::new(scope, layout)
            .finish(samples.collect(), node)
            .map_err(|_| Refusal::Never)?;
        let cells =
            block.bindings.iter().flat_map(|binding| columns[binding.local].iter().cloned());
        Ok(Some(self.parts(grid, cells.collect())))
    }

    /// True if the program can take copies of a block that add this `size` for each of its nodes.
    fn has_room_for(&self, block: &CheckedBlock, size: usize) -> bool {
        let nodes: usize = block.locals.iter().map(|local| local.parts().len()).sum();
        (self.builder.size() + self.items).saturating_add(size.saturating_mul(nodes))
            < self.room / 2
    }

    /// Compiles the function of the call at `node` for each of the `windows` of its first operand,
    /// and gives the results as a list. Gives `None` if the step must call the function itself.
    pub(super) fn window_values(
        &mut self,
        function: &Frame<'_, 'a>,
        node: &Node,
        operands: &[Compiled],
        captures: &[Option<Compiled>],
        windows: &[Range<usize>],
    ) -> Option<Compiled> {
        let (block, (data, options)) = (function.block, operands.split_first()?);
        let size = windows.iter().map(|window| NODE_SIZE + window.len()).sum();
        let are_fixed = data.window_offset.is_none() && options.iter().all(Compiled::is_fixed);
        let has_had_messages = self.findings.contains(&Finding::HasMessages(block.address()));
        if !are_fixed || has_had_messages || node.draws() || !self.has_room_for(block, size) {
            return None;
        }
        let (series, numbers) = (data.sample.as_series()?, self.numbers(data)?);
        let (_, site) = Self::inlined(function, GridLayout::of_arguments(block).ok()?, node.varies);
        let body = self.builder.new_list(self.builder.current);
        let outer_naming = (self.has_varying_names, self.has_varying_labels);
        let first_action = self.actions.len();
        let was_in_function = std::mem::replace(&mut self.is_in_function, true);
        let values = self.within(body, |compiler| {
            let mut results = Vec::with_capacity(windows.len());
            for window in windows {
                let sample = Value::Series(series.slice(window.clone()));
                let part = numbers.part(window.start, window.len());
                let axes = &[compiler.computed(sample, part, &operands[..1])];
                let frame =
                    Frame::new(compiler.number(), block, Captures::Given(captures), &site, body);
                results
                    .push(compiler.local(&Frame { axes, ..frame }, block.bindings[0].local).ok()?);
            }
            if compiler.actions[first_action..].iter().any(|action| matches!(action, Action::Exit))
            {
                return None;
            }
            let samples = results.iter().map(|result| result.sample.clone());
            let list = compiler.parts(Value::List(Arc::new(samples.collect())), results);
            let place = compiler.numbers(&list).map_or(list.place, Place::Numbers);
            Some((list.sample, place))
        });
        self.is_in_function = was_in_function;
        // Numbers carry no name or label out of the function.
        if !matches!(values, Some((_, Place::Parts(_)))) {
            (self.has_varying_names, self.has_varying_labels) = outer_naming;
        }
        let (sample, place) = values?;
        self.builder.once(body);
        Some(self.value(sample, place))
    }

    /// True if a node that decides the rows of a loop is the same in every run, given the axes
    /// before it. The nodes in `seen` are known to be so.
    fn is_fixed(
        &mut self,
        frame: &Frame<'_, 'a>,
        node: &'a Node,
        seen: &mut FxHashSet<usize>,
    ) -> bool {
        if !seen.insert(node.address()) {
            return true;
        }
        if block_axes(frame.block, node.varies) != 0 {
            let parts = match node.op {
                Op::Local(local) => vec![&frame.block.locals[local]],
                _ => node.operands(),
            };
            return !node.draws() && parts.into_iter().all(|part| self.is_fixed(frame, part, seen));
        }
        self.node(frame, node).is_ok_and(|value| value.is_fixed())
    }

    /// Makes a block part of the program, and gives it with the site of its first row.
    fn inlined(
        frame: &Frame<'_, 'a>,
        layout: GridLayout,
        supplier: Varies,
    ) -> (Arc<InlinedBlock<'a>>, Site<'a>) {
        let inlined = Arc::new(InlinedBlock {
            block: frame.block,
            layout,
            supplier,
            slots: SharedSlots::new(0),
        });
        let mut site = frame.site.clone();
        site.loops.push((inlined.clone(), 0));
        (inlined, site)
    }

    /// Compiles y(t) = rule(y(t − 1), x(t)) over the `items` x, which vary with `supplier`.
    pub(super) fn recursion(
        &mut self,
        rule: &Frame<'_, 'a>,
        supplier: Varies,
        items: &Compiled,
        start: &Compiled,
    ) -> Outcome<Option<Operand>> {
        let (Some(inputs), Ok(first)) =
            (self.all_numbers([items, start]), items.sample.index(&Value::Number(1.0)))
        else {
            return Ok(None);
        };
        let (_, site) = Self::inlined(
            rule,
            GridLayout::of_arguments(rule.block).map_err(|_| Refusal::Never)?,
            supplier,
        );
        let (body, variables) =
            (self.builder.new_list(rule.entering_list), [(); 2].map(|()| self.builder.variable()));
        let was_in_function = std::mem::replace(&mut self.is_in_function, true);
        let next = self.within(body, |compiler| {
            let axes = [(start.sample.clone(), variables[0]), (first, variables[1])];
            let axes =
                &axes.map(|(sample, variable)| compiler.value(sample, Place::Numbers(variable)));
            let frame = Frame { axes, site: &site, body_list: body, ..*rule };
            let next = compiler.local(&frame, rule.block.bindings[0].local)?;
            Ok(next.sample.as_number().and_then(|_| compiler.numbers(&next)))
        });
        self.is_in_function = was_in_function;
        Ok(next?.map(|next| self.builder.recursion([inputs[0], inputs[1]], variables, body, next)))
    }

    /// Compiles a program that is one recursion over fixed `items`.
    pub(super) fn whole_recursion(
        mut self,
        block: &'a CheckedBlock,
        captures: &[Capture],
        supplier: Varies,
        items: &Series,
        start: f64,
    ) -> Outcome<Program<'a>> {
        let (items, start) =
            (self.fixed(Value::Series(items.clone())), self.fixed(Value::Number(start)));
        let (captures, site) = (self.given(captures), &Site::default());
        let rule = Frame::new(
            self.number(),
            block,
            Captures::Given(&captures),
            site,
            self.builder.current,
        );
        let numbers = self.recursion(&rule, supplier, &items, &start)?.ok_or(Refusal::Never)?;
        let value = self.value(items.sample, Place::Numbers(numbers));
        self.finish(&[value], 1)
    }
}
