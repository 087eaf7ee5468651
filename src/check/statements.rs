//! Checks the top level of a script, and assembles the program.

use std::collections::HashMap;
use std::ops::Range;

use super::checker::{Checker, Facts, Place, Slot, Symbol};
use super::graph::{self, Use};
use super::program::{Expectation, Global, Op, Program, Root, Stage, Varies};
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::{Binding, Expr, ExprKind, Function, Name, Statement};
use crate::value::{Operator, Type};

#[derive(Clone, Copy)]
enum Definition<'a> {
    Value(&'a Binding, bool),
    Function(&'a Function),
}

impl<'a> Definition<'a> {
    fn name(self) -> &'a Name {
        match self {
            Self::Value(binding, _) => &binding.name,
            Self::Function(function) => &function.name,
        }
    }

    fn uses(self) -> Vec<Use<'a>> {
        match self {
            Self::Value(binding, _) => graph::uses(&binding.value),
            Self::Function(function) => graph::function_uses(function),
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn program(&mut self, statements: &'a [Statement]) -> Program {
        let mut definitions = Vec::new();
        for statement in statements {
            match statement {
                Statement::Binding(binding) => definitions.push(Definition::Value(binding, false)),
                Statement::Param(binding) => definitions.push(Definition::Value(binding, true)),
                Statement::Function(function) => definitions.push(Definition::Function(function)),
                Statement::Broken(name) => self.unreadable.push(&name.text),
                _ => {}
            }
        }
        self.refuse_repeats(definitions.iter().map(|definition| definition.name()));
        // Values come first, so that their places here are their places in the program.
        definitions.sort_by_key(|definition| matches!(definition, Definition::Function(_)));
        let (globals, order) = self.definitions(&definitions);
        self.is_binding = false;
        let feeding = self.stages.iter().filter(|own| self.unsplit.contains(own.0));
        let early_stages = feeding.map(|own| own.1).max().unwrap_or(0);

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
                    Some((first, place)) if first != *value => {
                        self.report(
                            Diagnostic::error(*span, "a study has one seed")
                                .related(place, "first here"),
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
                        (name, self.whole("report", item).0)
                    };
                    let items = items.iter().map(item).collect();
                    report = Some((self.whole("report", title).0, items));
                }
                _ => {}
            }
        }
        if self.keep_untracked {
            self.kept.append(&mut self.untracked);
        }
        let kept = std::mem::take(&mut self.kept);
        Program {
            seed: seed.map_or(0, |seed| seed.0),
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

    fn definitions(&mut self, definitions: &[Definition<'a>]) -> (Vec<Global>, Vec<usize>) {
        let by_name: HashMap<&str, usize> = definitions
            .iter()
            .enumerate()
            .rev()
            .map(|(place, definition)| (definition.name().text.as_str(), place))
            .collect();
        let is_function = |place: usize| matches!(definitions[place], Definition::Function(_));
        let needs_of = |definition: &Definition| {
            let places = definition
                .uses()
                .into_iter()
                .filter_map(|used| Some((used, *by_name.get(used.name)?)));
            places
                .filter(|(used, place)| !used.is_call || is_function(*place))
                .map(|(_, place)| place)
                .collect()
        };
        let needs: Vec<Vec<usize>> = definitions.iter().map(needs_of).collect();
        let sorted = graph::sort(&needs);
        for cycle in &sorted.cycles {
            self.report(graph::cycle_error(
                &cycle.iter().map(|&place| definitions[place].name()).collect::<Vec<_>>(),
            ));
        }
        // Until it has been checked, which on a cycle is too late, a name stands for a mistake.
        for definition in definitions {
            let name = definition.name();
            match definition {
                Definition::Value(..) => {
                    drop(self.globals.insert(&name.text, Symbol::broken(name.span)))
                }
                Definition::Function(_) => drop(self.functions.insert(&name.text, None)),
            }
        }

        let (mut globals, mut simulations) = (Vec::new(), vec![0..0; definitions.len()]);
        let mut is_late = vec![false; definitions.len()];
        for &place in &sorted.order {
            match definitions[place] {
                Definition::Function(function) => self.declare(function),
                Definition::Value(binding, is_param) => {
                    let before = self.stages.len();
                    let global = self.global(binding, is_param, place);
                    simulations[place] = before..self.stages.len();
                    is_late[place] = global.value.block.simulates;
                    globals.push((place, global));
                }
            }
            is_late[place] |= needs[place].iter().any(|&needed| is_late[needed]);
        }
        let mut order: Vec<usize> = globals.iter().map(|global| global.0).collect();
        order.sort_by_key(|&place| is_late[place]);

        let stage = |&(number, stage): &(usize, usize)| match self.unsplit.contains(number) {
            true => Stage::Early(stage),
            false => Stage::Last,
        };
        let first = |own: Range<usize>| self.stages[own].iter().map(stage).min();
        let mut stages: Vec<Option<Stage>> = simulations.into_iter().map(first).collect();
        for &place in sorted.order.iter().rev() {
            for &needed in &needs[place] {
                stages[needed] = stages[needed].into_iter().chain(stages[place]).min();
            }
        }
        globals.sort_unstable_by_key(|global| global.0);
        (
            globals
                .into_iter()
                .map(|(place, global)| Global { stage: stages[place], ..global })
                .collect(),
            order,
        )
    }

    fn whole(&mut self, name: &'a str, expr: &'a Expr) -> (Root, Facts) {
        self.root(name, |checker| checker.expression(expr))
    }

    fn global(
        &mut self,
        Binding { name, value }: &'a Binding,
        is_param: bool,
        place: usize,
    ) -> Global {
        if name.text == "seed" {
            let warning = Diagnostic::warning(
                Caution::SeedNotSet,
                name.span,
                "this binds a name, and does not set the seed",
            );
            self.report(warning.hint("write `seed 2024`, without `=`").of_binding("seed"));
        }
        let (value, facts) = self.whole(&name.text, value);
        let place = match &value.node.op {
            Op::Constant(constant) => Place::Constant(constant.clone()),
            _ => Place::In(0, Slot::Global(place)),
        };
        self.index.names.insert(name.span, (name.span, Some(facts.ty.clone())));
        let facts = Facts { depth: 0, ..facts };
        self.globals.insert(
            &name.text,
            Symbol { place, varies: Varies::default(), facts, defined: name.span },
        );
        Global { name: name.text.clone(), span: name.span, is_param, value, stage: None }
    }

    fn expectation(&mut self, condition: &'a Expr, within: Option<&'a Expr>) -> Expectation {
        let span = within.map_or(condition.span, |within| condition.span.to(within.span));
        let mut expectation = Expectation { span, comparison: None, parts: Vec::new() };
        match &condition.kind {
            ExprKind::Binary(operator, left, right)
                if !operator.is_arithmetic()
                    && !matches!(operator, Operator::And | Operator::Or | Operator::Range) =>
            {
                let ((left, left_facts), (right, right_facts)) =
                    (self.whole("expect", left), self.whole("expect", right));
                self.operation_type(*operator, &left_facts.ty, &right_facts.ty, condition.span);
                (expectation.comparison, expectation.parts) = (Some(*operator), vec![left, right]);
            }
            _ => expectation.parts.push(
                self.root("expect", |checker| checker.condition(condition, "an expectation")).0,
            ),
        }
        if let Some(within) = within {
            if expectation.comparison != Some(Operator::Equal) {
                self.report(Diagnostic::error(within.span, "`within` goes with `==`"));
            }
            expectation.parts.push(
                self.root("expect", |checker| {
                    checker.typed(within, &Type::Number, "the tolerance")
                })
                .0,
            );
        }
        expectation
    }
}
