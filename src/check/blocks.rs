//! Checks `for` and `simulate` blocks.

use std::collections::HashMap;
use std::rc::Rc;

use super::checker::{Checked, Checker, Facts, Frame, Place, RepeatingAxis, Role, Slot, Symbol};
use super::program::{Nested, Node, Op, Simulation, Simulations, Varies};
use super::timing::Timing;
use super::types::{Shape, Ty};
use super::{fields_read, graph};
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::syntax::{Binding, Block, ExprKind, Name};
use crate::value::{Type, Value};

/// A block whose frame has been closed, and what flows out of it.
pub(super) struct Closed {
    pub(super) block: super::program::Block,
    pub(super) captures: Vec<Checked>,
    /// The simulations around it that it draws for.
    pub(super) varies: Varies,
}

impl<'a> Checker<'a> {
    /// Starts a block within the current one.
    pub(super) fn open_frame(&mut self, role: Role) {
        let outer = &self.frame().block;
        let first_axis = outer.first_axis + outer.axes.len();
        let mut frame = Frame::default();
        (frame.block.first_axis, frame.role) = (first_axis, role);
        self.frames.push(frame);
        self.scopes.push(HashMap::new());
    }

    pub(super) fn close_frame(&mut self) -> Closed {
        self.scopes.pop();
        let Frame { block, captures, .. } = self.frames.pop().unwrap_or_default();
        let outer = &mut self.frame().block;
        outer.reads |= block.reads;
        outer.simulates |= block.simulates;
        let deepest = block.nodes().map(|node| node.varies.simulations).max().unwrap_or(0);
        let simulations = deepest.min(self.simulation_depth());
        Closed { block, captures, varies: Varies { axes: 0, simulations } }
    }

    /// Adds an axis to the current block, and gives the symbol of its value.
    pub(super) fn add_axis(&mut self, name: &Name, values: Node, facts: Facts) -> Symbol {
        let owner = self.frames.len() - 1;
        let block = &mut self.frame().block;
        let (index, bit) = (block.axes.len(), block.first_axis + block.axes.len());
        if bit >= limits::AXES {
            self.report(Diagnostic::error(
                name.span,
                format!("a grid may have at most {} axes, with those around it", limits::AXES),
            ));
            return Symbol::broken(name.span);
        }
        let varies = Varies { axes: 1 << bit, ..values.varies };
        block.axes.push((name.text.clone(), values));
        Symbol { place: Place::In(owner, Slot::Axis(index)), varies, facts, defined: name.span }
    }

    pub(super) fn define(&mut self, name: &Name, symbol: Symbol) {
        self.index.names.entry(name.span).or_insert((name.span, Some(symbol.facts.ty.clone())));
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.text.clone(), symbol);
        }
    }

    pub(super) fn block(&mut self, written: &'a Block, span: Span) -> Checked {
        let (depth, most) = (self.simulation_depth() + 1, limits::SIMULATION_DEPTH);
        if written.reps.is_some() && usize::from(depth) > most {
            let message = format!("simulations may lie at most {most} deep within one another");
            return self.fail(Diagnostic::error(span, message));
        }
        let is_inner = self.frames.iter().any(|frame| frame.role != Role::Plain);
        self.refuse_repeats(
            written.axes.iter().chain(&written.bindings).map(|binding| &binding.name),
        );
        let reps = written
            .reps
            .as_ref()
            .map(|reps| self.typed(reps, &Type::Number, "the number of replications"));
        if let Some(reps) = &reps
            && let Some(Err(message)) = reps.value().map(super::replications)
        {
            self.report(Diagnostic::error(reps.node.span, message));
        }
        let number = reps.as_ref().map(|_| {
            self.simulation_count += 1;
            self.simulation_count - 1
        });
        let path = number.map(|_| self.next_site("simulate"));

        let outside = (self.guarded, self.control);
        let (draws, problems) = (self.draws, self.problems.len());
        self.open_frame(if number.is_some() { Role::Simulation } else { Role::Plain });
        let mut shape = Shape::default();
        for axis in &written.axes {
            self.axis(axis, &mut shape);
        }
        if let Some(filter) = &written.filter {
            let filter = self.typed(filter, &Type::Bool, "the condition after `where`");
            self.refuse_random_design(&filter);
            (self.guarded, self.control) = (true, self.control.and(filter.facts.simulations));
            self.frame().block.filter = Some(filter.node);
        }
        let (chain, mut simulations) = self.bindings(&written.bindings, number, &mut shape);
        simulations = simulations.and(self.control);
        if self.draws > draws && self.problems.len() == problems {
            self.warn_of_idle_axes(written);
        } else if number.is_some() && depth > 1 && self.problems.len() == problems {
            let message = "nothing here draws, so every replication is the same";
            let warning = Diagnostic::warning(Caution::SharedDraws, span, message);
            self.warn(warning.hint("move the draw inside this `simulate`"), Cautions::default());
        }
        let timing_of = |column: &Binding| {
            let symbol = self.scopes.last()?.get(&column.name.text)?;
            Some((column.name.text.clone(), symbol.facts.timing.clone()))
        };
        let columns = written.axes.iter().chain(&written.bindings);
        let fields: Vec<_> = columns.filter_map(timing_of).collect();
        // The summaries of a simulation that takes no data say nothing about any series outside it.
        let takes_data =
            self.frame().captures.iter().any(|capture| capture.facts.timing.has_data());
        let is_observed = fields.iter().any(|(_, timing)| timing.has_observed_data());
        let timing = match number.is_none() || takes_data || is_observed {
            true => Timing::of_fields(fields),
            false => Timing::default(),
        };
        let Closed { mut block, captures, varies } = self.close_frame();
        if number.is_some() {
            fields_read::mark(&mut block, depth);
        }
        (self.guarded, self.control) = outside;

        let parts: Vec<Checked> = captures.into_iter().chain(reps).collect();
        let mut stage = 1;
        if let Some(number) = number.filter(|_| !is_inner) {
            self.frame().block.simulates = true;
            let needed =
                parts.iter().fold(self.control, |all, part| all.and(part.facts.simulations));
            self.unsplit =
                self.unsplit.and(if self.is_binding { needed } else { Simulations::only(number) });
            simulations = simulations.and(Simulations::only(number));
            let feeding = self.stages.iter().filter(|earlier| needed.contains(earlier.0));
            stage += feeding.map(|earlier| earlier.1).max().unwrap_or(0);
            self.stages.extend(self.is_binding.then_some((number, stage)));
        }
        let is_known_list =
            |values: &Option<Value>| values.iter().any(|all| !all.items().is_empty());
        let has_rows = written.filter.is_none() && shape.axes.iter().all(is_known_list);
        let mut checked =
            self.combine(parts, varies, Ty::Grid(Some(Rc::new(shape))), span, |mut captures| {
                let reps = number.and_then(|_| captures.pop());
                let simulation = number.zip(path).zip(reps).map(|((number, path), reps)| {
                    Simulation { number, stage, path, reps, depth, is_inner }
                });
                Op::Block(Box::new(Nested::new(block, captures, simulation, has_rows)))
            });
        checked.facts.depth += chain + 2;
        checked.facts.simulations = checked.facts.simulations.and(simulations);
        checked.timed(timing)
    }

    /// An axis that nothing uses can only have been meant to repeat the draws.
    fn warn_of_idle_axes(&mut self, written: &Block) {
        let Frame { block, repeating, .. } = self.frame();
        let used = block.nodes().fold(0, |used, node| used | node.varies.axes);
        let is_idle = |name: &&Name| {
            repeating.iter().any(|axis| axis.name == name.text && used & axis.bit == 0)
        };
        let idle: Vec<&Name> = written.axes.iter().map(|axis| &axis.name).filter(is_idle).collect();
        for Name { text, span } in idle {
            let message =
                format!("nothing here uses `{text}`, so each of its values gets the same draws");
            let warning = Diagnostic::warning(Caution::SharedDraws, *span, message);
            self.warn(warning.hint(format!("add `per: {text}` to a draw")), Cautions::default());
        }
    }

    fn refuse_random_design(&mut self, part: &Checked) {
        if self.frame().role == Role::Simulation
            && part.node.varies.simulations == self.simulation_depth()
        {
            let error =
                Diagnostic::error(part.node.span, "the axes of a simulation cannot be random");
            self.report(error.hint("draw inside the block, or before it"));
        }
    }

    fn axis(&mut self, axis: &'a Binding, shape: &mut Shape) {
        let mut values = self.value_of(axis);
        self.refuse_random_design(&values);
        let item = |ty: &Ty| match ty {
            Ty::List(item) => Some((**item).clone()),
            Ty::DataSet => Some(Ty::Series),
            Ty::Unknown => Some(Ty::Unknown),
            _ => None,
        };
        let items: Vec<Ty> = values.ty().members().iter().filter_map(item).collect();
        if items.is_empty() {
            let error = Diagnostic::error(
                axis.value.span,
                format!("an axis runs over a list, not {}", values.ty().describe()),
            );
            values = self.fail(error.hint("for a single value, write it in brackets: `[…]`"));
        }
        let candidates = values.value().cloned();
        let facts = Facts { ty: Ty::either(items), candidates: candidates.clone(), ..values.facts };
        self.control = self.control.and(facts.simulations);
        shape.columns.push((axis.name.text.clone(), facts.ty.clone()));
        let is_single = matches!(&axis.value.kind, ExprKind::List(items) if items.len() == 1);
        shape.axes.push(candidates);
        let symbol = self.add_axis(&axis.name, values.node, facts);
        if !is_single && symbol.varies.axes != 0 {
            let (bit, name) = (symbol.varies.axes, axis.name.text.clone());
            self.frame().repeating.push(RepeatingAxis { bit, per: name.clone(), name });
        }
        self.define(&axis.name, symbol);
    }

    /// Checks what a name is bound to. The name is part of the key of each stream within.
    pub(super) fn value_of(&mut self, binding: &'a Binding) -> Checked {
        self.path.push(&binding.name.text);
        let value = self.expression(&binding.value);
        self.path.pop();
        value
    }

    /// The places of the bindings, each after those that it needs. Until it is defined, each name
    /// stands for a mistake.
    pub(super) fn order_of_needs(&mut self, bindings: &[Binding]) -> Vec<usize> {
        let by_name: HashMap<&str, usize> =
            bindings.iter().enumerate().map(|(index, b)| (b.name.text.as_str(), index)).collect();
        let needs = |binding: &Binding| {
            let values = graph::uses(&binding.value).into_iter().filter(|used| !used.is_call);
            values.filter_map(|used| by_name.get(used.name).copied()).collect()
        };
        let sorted = graph::sort(&bindings.iter().map(needs).collect::<Vec<_>>());
        for cycle in &sorted.cycles {
            self.report(graph::cycle_error(
                &cycle.iter().map(|&member| &bindings[member].name).collect::<Vec<_>>(),
            ));
        }
        if let Some(scope) = self.scopes.last_mut() {
            scope.extend(
                bindings
                    .iter()
                    .map(|binding| (binding.name.text.clone(), Symbol::broken(binding.name.span))),
            );
        }
        sorted.order
    }

    /// Checks the bindings in the order of their needs, and adds them to the shape in the order written.
    fn bindings(
        &mut self,
        bindings: &'a [Binding],
        simulation: Option<usize>,
        shape: &mut Shape,
    ) -> (usize, Simulations) {
        let (mut depth, mut simulations) = (0, Simulations::default());
        let mut done = Vec::new();
        for index in self.order_of_needs(bindings) {
            let (name, checked) = (&bindings[index].name, self.value_of(&bindings[index]));
            let constant = checked.value().cloned();
            let Checked { node, facts } = checked;
            (depth, simulations) = (depth.max(facts.depth), simulations.and(facts.simulations));
            let varies = node.varies;
            let local = self.local(node);
            let place = constant
                .map_or(Place::In(self.frames.len() - 1, Slot::Local(local)), Place::Constant);
            let is_random = varies.simulations == self.simulation_depth();
            done.push((index, local, is_random, facts.ty.clone()));
            self.define(name, Symbol { place, varies, facts, defined: name.span });
        }

        done.sort_unstable_by_key(|entry| entry.0);
        for (index, local, is_random, ty) in done {
            let name = bindings[index].name.text.clone();
            let ty = match simulation.filter(|_| is_random) {
                None => ty,
                Some(number) if ty.may(|ty| matches!(ty, Ty::Number | Ty::Bool)) => {
                    Ty::Summary(Rc::new((number, name.clone())))
                }
                Some(_) => {
                    shape.dropped.push(name);
                    continue;
                }
            };
            shape.columns.push((name.clone(), ty));
            self.frame().block.bindings.push((name, local));
        }
        (depth, simulations)
    }
}

/// The number of replications that a value asks for.
pub(crate) fn replications(value: &Value) -> Result<u64, String> {
    match value.as_number() {
        Some(reps) if reps >= 2.0 && reps <= limits::REPLICATIONS as f64 && reps.fract() == 0.0 => {
            Ok(reps as u64)
        }
        _ => Err(format!(
            "the number of replications must be a whole number from 2 to {}, not {}",
            limits::REPLICATIONS,
            value.as_code()
        )),
    }
}
