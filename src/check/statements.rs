//! Checks the top level of a script, and assembles the [`Program`] that the interpreter runs.
//!
//! The top-level values (*globals*) and functions may be written in any order, so they are checked
//! in order of dependency. The other statements follow: `seed`, `accept` (which declares kinds of
//! warning harmless), `expect` (an assertion) and `report`.
//!
//! Simulations can be split over machines, which then work in rounds, called *stages*. A simulation
//! whose result another one uses is split in an *early* stage, and all others in the last. Each
//! global gets the stage that first needs it. As it goes, the checker lists each simulation in
//! `self.stages`, with the earliest stage that it could run in. It adds to `self.unsplit` those
//! that the last stage needs complete; a simulation in both belongs to an early stage.

use std::collections::HashMap;
use std::ops::Range;

use super::checker::{Checker, ExprFacts, SimulationStage, Symbol, SymbolLocation, VariableSlot};
use super::graph::{self, NameUse};
use super::program::{
    Expectation, Global, Op, Program, ReportDefinition, ReportItem, Root, ShardStage, Varies,
};
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::{Binding, Expr, ExprKind, Function, Identifier, Statement};
use crate::value::{Operator, Type};

/// A top-level statement that defines a name.
#[derive(Clone, Copy)]
enum Definition<'a> {
    Value { binding: &'a Binding, is_param: bool },
    Function(&'a Function),
}

impl<'a> Definition<'a> {
    fn name(self) -> &'a Identifier {
        match self {
            Self::Value { binding, .. } => &binding.name,
            Self::Function(function) => &function.name,
        }
    }

    /// The names that the definition uses.
    fn uses(self) -> Vec<NameUse<'a>> {
        match self {
            Self::Value { binding, .. } => graph::uses(&binding.value),
            Self::Function(function) => graph::function_uses(function),
        }
    }
}

impl<'a> Checker<'a> {
    /// Checks all the statements of a script and its imports. The program can be run only if no
    /// error was reported.
    pub(super) fn program(&mut self, statements: &'a [Statement]) -> Program {
        let mut definitions = Vec::new();
        for statement in statements {
            match statement {
                Statement::Binding(binding) => {
                    definitions.push(Definition::Value { binding, is_param: false })
                }
                Statement::Param(binding) => {
                    definitions.push(Definition::Value { binding, is_param: true })
                }
                Statement::Function(function) => definitions.push(Definition::Function(function)),
                // A definition with a syntax error. Uses of its name get no further message.
                Statement::Broken(name) => self.unparsed_names.push(&name.text),
                _ => {}
            }
        }
        self.refuse_repeats(definitions.iter().map(|definition| definition.name()));
        // Values go before functions, so that a value's index here is its index in
        // `Program::globals`.
        definitions.sort_by_key(|definition| matches!(definition, Definition::Function(_)));
        let (globals, order) = self.definitions(&definitions);
        // What follows is not part of a global, so its simulations are not split over machines.
        self.is_binding = false;
        let feeding =
            self.stages.iter().filter(|simulation| self.unsplit.contains(simulation.number));
        let early_stages = feeding.map(|simulation| simulation.stage).max().unwrap_or(0);

        let (mut seed, mut report, mut expectations) = (None::<(u64, Span)>, None, Vec::new());
        let mut accepted = Cautions::default();
        for statement in statements {
            match statement {
                Statement::Accept(names) => {
                    accepted = names
                        .iter()
                        .fold(accepted, |all, name| self.accept(all, &name.text, name.span));
                }
                Statement::Seed(value, span) => match seed {
                    Some((first, first_span)) if first != *value => {
                        self.report(
                            Diagnostic::error(*span, "a study has one seed")
                                .related(first_span, "first here"),
                        );
                    }
                    _ => seed = Some((*value, *span)),
                },
                Statement::Expect { condition, within } => {
                    expectations.push(self.expectation(condition, within.as_ref()))
                }
                Statement::Report { title, .. } if report.is_some() => {
                    self.report(
                        Diagnostic::error(title.span, "a script has one report")
                            .hint("use headings, such as `# Results`, for its parts"),
                    );
                }
                Statement::Report { title, items } => {
                    let item = |item: &'a Expr| {
                        let name = if let ExprKind::Name(name) = &item.kind {
                            Some(name.clone())
                        } else {
                            None
                        };
                        let (value, _) = self.top_level("report", item);
                        ReportItem { name, value }
                    };
                    let items = items.iter().map(item).collect();
                    let (title, _) = self.top_level("report", title);
                    report = Some(ReportDefinition { title, items });
                }
                _ => {}
            }
        }
        // A simulated variable keeps its single draws only if it is in `kept`. If the script asks
        // for the draws of a value of unknown type (`keep_untracked`), that could be any variable
        // that has passed into such a value (`untracked`), so all of those are kept.
        if self.keep_untracked {
            self.kept.append(&mut self.untracked);
        }
        let kept = std::mem::take(&mut self.kept);
        Program {
            seed: seed.map_or(0, |(seed, _)| seed),
            globals,
            order,
            expectations,
            report,
            kept,
            unsplit: self.unsplit,
            early_stages,
            accepted,
            counts_warnings: self.counts_warnings,
        }
    }

    /// Checks the definitions in order of dependency. Gives the globals in the order of the script,
    /// and their indices in the order in which to compute them.
    fn definitions(&mut self, definitions: &[Definition<'a>]) -> (Vec<Global>, Vec<usize>) {
        // Reversed, so that the first of two definitions of one name wins.
        let by_name: HashMap<&str, usize> = definitions
            .iter()
            .enumerate()
            .rev()
            .map(|(index, definition)| (definition.name().text.as_str(), index))
            .collect();
        let is_function = |index: usize| matches!(definitions[index], Definition::Function(_));
        // A call never refers to a value: it means the built-in function of the same name.
        let needs_of = |definition: &Definition| {
            let places = definition
                .uses()
                .into_iter()
                .filter_map(|used| Some((used, *by_name.get(used.name)?)));
            places
                .filter(|(used, index)| !used.is_call || is_function(*index))
                .map(|(_, index)| index)
                .collect()
        };
        let needs: Vec<Vec<usize>> = definitions.iter().map(needs_of).collect();
        let sorted = graph::sort(&needs);
        for cycle in &sorted.cycles {
            self.report(graph::cycle_error(
                &cycle.iter().map(|&index| definitions[index].name()).collect::<Vec<_>>(),
            ));
        }
        // Until it has been checked, each name stands for a placeholder that causes no messages.
        // Only a definition on a cycle meets one.
        for definition in definitions {
            let name = definition.name();
            match definition {
                Definition::Value { .. } => {
                    drop(self.globals.insert(&name.text, Symbol::broken(name.span)))
                }
                Definition::Function(_) => drop(self.functions.insert(&name.text, None)),
            }
        }

        // For each definition: the range of `self.stages` that holds its simulations, and whether
        // it simulates or depends on a value that does.
        let (mut globals, mut simulations) = (Vec::new(), vec![0..0; definitions.len()]);
        let mut needs_simulation = vec![false; definitions.len()];
        for &index in &sorted.order {
            match definitions[index] {
                Definition::Function(function) => self.declare(function),
                Definition::Value { binding, is_param } => {
                    let before = self.stages.len();
                    let global = self.global(binding, is_param, index);
                    simulations[index] = before..self.stages.len();
                    needs_simulation[index] = global.value.block.simulates;
                    globals.push((index, global));
                }
            }
            needs_simulation[index] |= needs[index].iter().any(|&needed| needs_simulation[needed]);
        }
        let mut order: Vec<usize> = globals.iter().map(|&(index, _)| index).collect();
        // What needs no simulation is computed first, so that its errors show without a long wait.
        order.sort_by_key(|&index| needs_simulation[index]);

        // A definition is needed in the first stage of its own simulations, or of any definition
        // that uses it. Going backwards passes each stage on from the user to what it uses.
        let stage = |simulation: &SimulationStage| match self.unsplit.contains(simulation.number) {
            true => ShardStage::Early(simulation.stage),
            false => ShardStage::Last,
        };
        let first = |range: Range<usize>| self.stages[range].iter().map(stage).min();
        let mut stages: Vec<Option<ShardStage>> = simulations.into_iter().map(first).collect();
        for &index in sorted.order.iter().rev() {
            for &needed in &needs[index] {
                stages[needed] = stages[needed].into_iter().chain(stages[index]).min();
            }
        }
        globals.sort_unstable_by_key(|&(index, _)| index);
        (
            globals
                .into_iter()
                .map(|(index, global)| Global { stage: stages[index], ..global })
                .collect(),
            order,
        )
    }

    /// Checks a top-level expression, and gives its code and what is known of its value. `name`
    /// goes into the seed of every random draw within it.
    fn top_level(&mut self, name: &'a str, expr: &'a Expr) -> (Root, ExprFacts) {
        self.root(name, |checker| checker.expression(expr))
    }

    /// Checks the global with this index in the program, and brings its name into scope.
    fn global(
        &mut self,
        Binding { name, value }: &'a Binding,
        is_param: bool,
        index: usize,
    ) -> Global {
        if name.text == "seed" {
            let warning = Diagnostic::warning(
                Caution::SeedNotSet,
                name.span,
                "this binds a name, and does not set the seed",
            );
            self.report(warning.hint("write `seed 2024`, without `=`").of_binding("seed"));
        }
        let (value, facts) = self.top_level(&name.text, value);
        // A constant is copied to each use. Any other value is read by its index at run time, and
        // frame 0 says that it belongs to the outermost scope.
        let location = match &value.node.op {
            Op::Constant(constant) => SymbolLocation::Constant(constant.clone()),
            _ => SymbolLocation::InFrame { frame: 0, slot: VariableSlot::Global(index) },
        };
        // Editors are told where the name is defined, and its type.
        self.index.names.insert(name.span, (name.span, Some(facts.ty.clone())));
        // `depth` is the length of the chain of operations behind a value, which is limited for
        // each global separately. A global varies with no loop variable and no simulation.
        let facts = ExprFacts { depth: 0, ..facts };
        self.globals.insert(
            &name.text,
            Symbol { location, varies: Varies::default(), facts, defined: name.span },
        );
        Global { name: name.text.clone(), span: name.span, is_param, value, stage: None }
    }

    /// Checks `expect condition`, with the tolerance after `within` if there is one.
    fn expectation(&mut self, condition: &'a Expr, within: Option<&'a Expr>) -> Expectation {
        let span = within.map_or(condition.span, |within| condition.span.to(within.span));
        let mut expectation = Expectation { span, comparison: None, parts: Vec::new() };
        match &condition.kind {
            // The sides of a comparison are kept apart, so that a failure can show both values.
            ExprKind::Binary(operator, left, right)
                if !operator.is_arithmetic()
                    && !matches!(operator, Operator::And | Operator::Or | Operator::Range) =>
            {
                let ((left, left_facts), (right, right_facts)) =
                    (self.top_level("expect", left), self.top_level("expect", right));
                self.operation_type(*operator, &left_facts.ty, &right_facts.ty, condition.span);
                (expectation.comparison, expectation.parts) = (Some(*operator), vec![left, right]);
            }
            _ => {
                let (condition, _) =
                    self.root("expect", |checker| checker.condition(condition, "an expectation"));
                expectation.parts.push(condition);
            }
        }
        if let Some(within) = within {
            if expectation.comparison != Some(Operator::Equal) {
                self.report(Diagnostic::error(within.span, "`within` goes with `==`"));
            }
            let (tolerance, _) = self
                .root("expect", |checker| checker.typed(within, &Type::Number, "the tolerance"));
            expectation.parts.push(tolerance);
        }
        expectation
    }
}
