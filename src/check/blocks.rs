//! Checks `for` and `simulate` blocks before a script runs, and turns each into a node of the
//! program. An example is `simulate 1000 for d in [0, 1] where d > 0 { x = … }`.
//!
//! A block has *axes* (loop variables), an optional `where` filter, and *bindings* (named values).
//! Its result is a *grid*: a table with a row for each combination of the axes' values, and a
//! column for each axis and binding. A simulation repeats its random bindings in many
//! *replications*, and gives a *summary* (mean, standard error and so on) of each. While a block is
//! checked it has a *frame* on the checker's stack, which collects its *locals* (the values that it
//! stores) and its *captures* (the values that it takes from the code around it).
//!
//! A checked expression has a node, and `facts` such as its type and the *set* of `simulations`
//! whose results it uses; `and` is the union of two such sets. The node's [`Varies`] has a bit in
//! `axes` for each axis that the value depends on. There, `simulations` is a *count*: the value is
//! new in each replication of that many of the simulations around it, from the outermost.
//!
//! A simulation also gets its *stage* here. When replications are split over machines (*shards*),
//! the machines run in rounds, or stages, and a simulation must be finished in an earlier stage
//! than any that uses its result.

use std::collections::HashMap;
use std::rc::Rc;

use super::checker::{
    BlockFrame, BlockKind, Checked, Checker, ExprFacts, RepeatingAxis, SimulationStage, Symbol,
    SymbolLocation, VariableSlot,
};
use super::graph;
use super::program::{
    BlockAxis, BlockBinding, NestedBlock, Node, Op, Simulation, SimulationBindingId, SimulationSet,
    Varies,
};
use super::timing::Timing;
use super::types::{GridShape, Ty};
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::syntax::{Binding, BlockExpr, ExprKind, Identifier};
use crate::value::{Type, Value};

/// A block that has been checked completely, with what the code around it must know.
pub(super) struct ClosedBlock {
    pub(super) block: super::program::CheckedBlock,
    /// The expressions, in the enclosing block, that give the block the values that it captures.
    pub(super) captures: Vec<Checked>,
    /// How many of the enclosing simulations make the block's value new in each replication. The
    /// axes are left out, since they follow from the captures.
    pub(super) varies: Varies,
}

/// A binding of a block, once its value has been checked.
struct CheckedBinding {
    /// The binding's position in the block as written.
    index: usize,
    /// The local that holds the binding's value.
    local: usize,
    /// Whether the value is new in each replication of the innermost simulation.
    is_random: bool,
    ty: Ty,
}

impl<'a> Checker<'a> {
    /// Starts a block within the current one.
    pub(super) fn open_frame(&mut self, role: BlockKind) {
        // The bits of this block's axes follow those of all the axes around it.
        let outer = &self.frame().block;
        let first_axis = outer.first_axis + outer.axes.len();
        let mut frame = BlockFrame::default();
        (frame.block.first_axis, frame.role) = (first_axis, role);
        self.frames.push(frame);
        self.scopes.push(HashMap::new());
    }

    /// Ends the current block, and gives it.
    pub(super) fn close_frame(&mut self) -> ClosedBlock {
        self.scopes.pop();
        let BlockFrame { block, captures, .. } = self.frames.pop().unwrap_or_default();
        let outer = &mut self.frame().block;
        outer.reads_files |= block.reads_files;
        outer.simulates |= block.simulates;
        // The result is as random as anything in the block, but not in the block's own
        // replications, which it summarises.
        let deepest = block.nodes().map(|node| node.varies.simulations).max().unwrap_or(0);
        let simulations = deepest.min(self.simulation_depth());
        ClosedBlock { block, captures, varies: Varies { axes: 0, simulations } }
    }

    /// Adds an axis that runs over `values` to the current block, and gives the symbol (the meaning
    /// of a name) that stands for its current value.
    pub(super) fn add_axis(&mut self, name: &Identifier, values: Node, facts: ExprFacts) -> Symbol {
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
        block.axes.push(BlockAxis { name: name.text.clone(), values });
        let location = SymbolLocation::InFrame { frame: owner, slot: VariableSlot::Axis(index) };
        Symbol { location, varies, facts, defined: name.span }
    }

    /// Brings a name into the innermost scope, and records its place and type for editors.
    pub(super) fn define(&mut self, name: &Identifier, symbol: Symbol) {
        self.index.names.entry(name.span).or_insert((name.span, Some(symbol.facts.ty.clone())));
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.text.clone(), symbol);
        }
    }

    /// Checks a `for` or a `simulate`, which differ in whether `written.reps` is given.
    pub(super) fn block(&mut self, written: &'a BlockExpr, span: Span) -> Checked {
        let (depth, most) = (self.simulation_depth() + 1, limits::SIMULATION_DEPTH);
        if written.reps.is_some() && usize::from(depth) > most {
            let message = format!("simulations may lie at most {most} deep within one another");
            return self.fail(Diagnostic::error(span, message));
        }
        // An inner simulation lies within another, or within a function that a built-in function
        // calls repeatedly. It runs many times, and is never split over shards.
        let is_inner = self.frames.iter().any(|frame| frame.role != BlockKind::Plain);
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
        // Only a simulation has a number, and a path such as `size/simulate#1`, which is made of
        // the names of the bindings around it and identifies it in the files that shards write.
        let number = reps.as_ref().map(|_| {
            self.simulation_count += 1;
            self.simulation_count - 1
        });
        let path = number.map(|_| self.next_site("simulate"));

        // `guarded` says that a condition may keep the current code from running, and
        // `controlling_simulations` are those whose results decide whether or how often it runs.
        // Both are restored after the block. `draws` counts the random calls checked so far.
        let outside = (self.guarded, self.controlling_simulations);
        let (draws, problems) = (self.draws, self.problems.len());
        self.open_frame(if number.is_some() { BlockKind::Simulation } else { BlockKind::Plain });
        let mut shape = GridShape::default();
        for axis in &written.axes {
            self.axis(axis, &mut shape);
        }
        if let Some(filter) = &written.filter {
            let filter = self.typed(filter, &Type::Bool, "the condition after `where`");
            self.refuse_random_design(&filter);
            (self.guarded, self.controlling_simulations) =
                (true, self.controlling_simulations.and(filter.facts.simulations));
            self.frame().block.filter = Some(filter.node);
        }
        let (chain, mut simulations) = self.bindings(&written.bindings, number, &mut shape);
        simulations = simulations.and(self.controlling_simulations);
        // If the block has no mistakes, warn of draws that are probably shared by accident, or of a
        // simulation within another that makes no draws of its own.
        if self.draws > draws && self.problems.len() == problems {
            self.warn_of_unused_axes(written);
        } else if number.is_some() && depth > 1 && self.problems.len() == problems {
            let message = "nothing here draws, so every replication is the same";
            let warning = Diagnostic::warning(Caution::SharedDraws, span, message);
            self.warn(warning.hint("move the draw inside this `simulate`"), Cautions::default());
        }
        // A value's timing says which observations of the data it may depend on, so that a forecast
        // that sees the future can be found. The grid keeps the timing of each column.
        let timing_of = |column: &Binding| {
            let symbol = self.scopes.last()?.get(&column.name.text)?;
            Some((column.name.text.clone(), symbol.facts.timing.clone()))
        };
        let columns = written.axes.iter().chain(&written.bindings);
        let fields: Vec<_> = columns.filter_map(timing_of).collect();
        // A simulation that neither captures data nor loads any gets an empty timing, since its
        // summaries say nothing about any series outside it.
        let takes_data =
            self.frame().captures.iter().any(|capture| capture.facts.timing.has_data());
        let is_observed = fields.iter().any(|(_, timing)| timing.has_observed_data());
        let timing = match number.is_none() || takes_data || is_observed {
            true => Timing::of_fields(fields),
            false => Timing::default(),
        };
        let ClosedBlock { block, captures, varies } = self.close_frame();
        (self.guarded, self.controlling_simulations) = outside;

        let parts: Vec<Checked> = captures.into_iter().chain(reps).collect();
        let mut stage = 1;
        if let Some(number) = number.filter(|_| !is_inner) {
            // This simulation's stage follows the latest stage of those whose results it needs.
            // `unsplit` collects the simulations that must be complete before the last stage, which
            // therefore does not split them. Shards compute only top-level bindings (`is_binding`),
            // so a simulation in an `expect` statement or the report is itself never split.
            self.frame().block.simulates = true;
            let needed = parts
                .iter()
                .fold(self.controlling_simulations, |all, part| all.and(part.facts.simulations));
            self.unsplit = self.unsplit.and(if self.is_binding {
                needed
            } else {
                SimulationSet::only(number)
            });
            simulations = simulations.and(SimulationSet::only(number));
            let feeding = self.stages.iter().filter(|earlier| needed.contains(earlier.number));
            stage += feeding.map(|earlier| earlier.stage).max().unwrap_or(0);
            self.stages.extend(self.is_binding.then_some(SimulationStage { number, stage }));
        }
        let is_known_list =
            |values: &Option<Value>| values.iter().any(|all| !all.items().is_empty());
        // Whether the grid is sure to have a row: no filter, and no axis that could be empty.
        let has_rows = written.filter.is_none() && shape.axes.iter().all(is_known_list);
        let mut checked =
            self.combine(parts, varies, Ty::Grid(Some(Rc::new(shape))), span, |mut captures| {
                let reps = number.and_then(|_| captures.pop());
                let simulation = number.zip(path).zip(reps).map(|((number, path), reps)| {
                    Simulation { number, stage, path, reps, depth, is_inner }
                });
                Op::Block(Box::new(NestedBlock::new(block, captures, simulation, has_rows)))
            });
        // `depth` estimates how deeply evaluation recurses, which is limited to protect the stack.
        checked.facts.depth += chain + 2;
        checked.facts.simulations = checked.facts.simulations.and(simulations);
        checked.with_timing(timing)
    }

    /// Warns of each axis that nothing uses, in a block that draws random numbers. Such an axis can
    /// only have been meant to repeat the draws, but each of its values gets the same ones. The
    /// argument `per` of a random call, which the hint suggests, gives new draws for each value.
    fn warn_of_unused_axes(&mut self, written: &BlockExpr) {
        let BlockFrame { block, repeating, .. } = self.frame();
        let used = block.nodes().fold(0, |used, node| used | node.varies.axes);
        let is_idle = |name: &&Identifier| {
            repeating.iter().any(|axis| axis.name == name.text && used & axis.bit == 0)
        };
        let idle: Vec<&Identifier> =
            written.axes.iter().map(|axis| &axis.name).filter(is_idle).collect();
        for Identifier { text, span } in idle {
            let message =
                format!("nothing here uses `{text}`, so each of its values gets the same draws");
            let warning = Diagnostic::warning(Caution::SharedDraws, *span, message);
            self.warn(warning.hint(format!("add `per: {text}` to a draw")), Cautions::default());
        }
    }

    /// Reports an axis or a filter of a simulation that would be new in each replication.
    fn refuse_random_design(&mut self, part: &Checked) {
        if self.frame().role == BlockKind::Simulation
            && part.node.varies.simulations == self.simulation_depth()
        {
            let error =
                Diagnostic::error(part.node.span, "the axes of a simulation cannot be random");
            self.report(error.hint("draw inside the block, or before it"));
        }
    }

    /// Checks one axis of the current block, brings its name into scope, and adds its column to
    /// `shape`.
    fn axis(&mut self, axis: &'a Binding, shape: &mut GridShape) {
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
        // The axis's values, if they are constants, so that each can be validated where it is used.
        let candidates = values.value().cloned();
        let facts =
            ExprFacts { ty: Ty::either(items), candidates: candidates.clone(), ..values.facts };
        self.controlling_simulations = self.controlling_simulations.and(facts.simulations);
        shape.columns.push((axis.name.text.clone(), facts.ty.clone()));
        let is_single = matches!(&axis.value.kind, ExprKind::List(items) if items.len() == 1);
        shape.axes.push(candidates);
        let symbol = self.add_axis(&axis.name, values.node, facts);
        // `repeating` lists the axes along which the author may expect new draws. An axis written
        // with a single value is not one, nor is one that exceeded the limit and so has no bit.
        if !is_single && symbol.varies.axes != 0 {
            let (bit, name) = (symbol.varies.axes, axis.name.text.clone());
            self.frame().repeating.push(RepeatingAxis { bit, per: name.clone(), name });
        }
        self.define(&axis.name, symbol);
    }

    /// Checks the value of a binding. The binding's name joins the path of names from which each
    /// random call within that value derives its seed.
    pub(super) fn value_of(&mut self, binding: &'a Binding) -> Checked {
        self.path.push(&binding.name.text);
        let value = self.expression(&binding.value);
        self.path.pop();
        value
    }

    /// The indices of the bindings in an order in which each comes after those that it uses.
    /// Reports any cycle. Also brings each name into scope as a placeholder of unknown type, until
    /// its binding has been checked.
    pub(super) fn dependency_order(&mut self, bindings: &[Binding]) -> Vec<usize> {
        let by_name: HashMap<&str, usize> = bindings
            .iter()
            .enumerate()
            .map(|(index, binding)| (binding.name.text.as_str(), index))
            .collect();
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

    /// Checks the bindings of a block, and adds their columns to `shape` in the order written.
    /// `simulation` is the block's number if it is a simulation, whose random bindings become
    /// summaries, or are dropped from the result unless they may be numbers or true/false. Gives
    /// the longest chain of operations in any binding, and the simulations that the bindings depend
    /// on.
    fn bindings(
        &mut self,
        bindings: &'a [Binding],
        simulation: Option<usize>,
        shape: &mut GridShape,
    ) -> (usize, SimulationSet) {
        let (mut depth, mut simulations) = (0, SimulationSet::default());
        let mut done = Vec::new();
        for index in self.dependency_order(bindings) {
            let (name, checked) = (&bindings[index].name, self.value_of(&bindings[index]));
            let constant = checked.value().cloned();
            let Checked { node, facts } = checked;
            (depth, simulations) = (depth.max(facts.depth), simulations.and(facts.simulations));
            let varies = node.varies;
            let local = self.local(node);
            let in_frame = SymbolLocation::InFrame {
                frame: self.frames.len() - 1,
                slot: VariableSlot::Local(local),
            };
            let location = constant.map_or(in_frame, SymbolLocation::Constant);
            let is_random = varies.simulations == self.simulation_depth();
            done.push(CheckedBinding { index, local, is_random, ty: facts.ty.clone() });
            self.define(name, Symbol { location, varies, facts, defined: name.span });
        }

        done.sort_unstable_by_key(|binding| binding.index);
        for CheckedBinding { index, local, is_random, ty } in done {
            let name = bindings[index].name.text.clone();
            let ty = match simulation.filter(|_| is_random) {
                None => ty,
                Some(number) if ty.may(|ty| matches!(ty, Ty::Number | Ty::Bool)) => {
                    Ty::Summary(Rc::new(SimulationBindingId {
                        simulation: number,
                        name: name.clone(),
                    }))
                }
                Some(_) => {
                    shape.dropped.push(name);
                    continue;
                }
            };
            shape.columns.push((name.clone(), ty));
            self.frame().block.bindings.push(BlockBinding { name, local, origin: None });
        }
        (depth, simulations)
    }
}

/// Converts the value after `simulate` to a number of replications, or says why it is not one.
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
