//! Which definitions need which, and an order to take them in.

use std::collections::HashSet;

use crate::diagnostic::Diagnostic;
use crate::syntax::{Expr, ExprKind, Function, Name};

/// A name that an expression takes from outside itself.
#[derive(Clone, Copy)]
pub(super) struct Use<'a> {
    pub(super) name: &'a str,
    pub(super) is_call: bool,
}

/// A call may mean a function of the script even where its name is `bound` to a value.
fn without<'a>(expr: &'a Expr, bound: &HashSet<&str>) -> Vec<Use<'a>> {
    let mut found = uses(expr);
    found.retain(|used| used.is_call || !bound.contains(used.name));
    found
}

pub(super) fn function_uses(function: &Function) -> Vec<Use<'_>> {
    let (mut found, mut bound) = (Vec::new(), HashSet::new());
    for (name, default) in &function.params {
        found.extend(default.iter().flat_map(|default| without(default, &bound)));
        bound.insert(name.text.as_str());
    }
    bound.extend(function.locals.iter().map(|local| local.name.text.as_str()));
    let lines = function.locals.iter().map(|local| &local.value).chain([&function.body]);
    found.extend(lines.flat_map(|line| without(line, &bound)));
    found
}

pub(super) fn uses(expr: &Expr) -> Vec<Use<'_>> {
    match &expr.kind {
        ExprKind::Function(function) => function_uses(function),
        ExprKind::Name(name) => vec![Use { name, is_call: false }],
        ExprKind::Block(block) => {
            let mut found: Vec<Use> = block.reps.iter().flat_map(uses).collect();
            let mut bound = HashSet::new();
            for axis in &block.axes {
                found.extend(without(&axis.value, &bound));
                bound.insert(axis.name.text.as_str());
            }
            found.extend(block.filter.iter().flat_map(|filter| without(filter, &bound)));
            bound.extend(block.bindings.iter().map(|binding| binding.name.text.as_str()));
            found.extend(block.bindings.iter().flat_map(|binding| without(&binding.value, &bound)));
            found
        }
        kind => {
            let called = if let ExprKind::Call(name, _) = kind {
                Some(Use { name: &name.text, is_call: true })
            } else {
                None
            };
            expr.children().into_iter().flat_map(uses).chain(called).collect()
        }
    }
}

pub(super) struct Sorted {
    /// Every definition, each after those it needs unless it lies on a cycle.
    pub(super) order: Vec<usize>,
    pub(super) cycles: Vec<Vec<usize>>,
}

/// A depth-first sort without recursion, since a chain of definitions may be long.
pub(super) fn sort(needs: &[Vec<usize>]) -> Sorted {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        Open,
        Done,
    }
    let mut state = vec![State::New; needs.len()];
    let mut sorted = Sorted { order: Vec::new(), cycles: Vec::new() };
    let mut on_cycle = vec![false; needs.len()];
    for root in 0..needs.len() {
        let mut path = Vec::from_iter((state[root] == State::New).then_some((root, 0)));
        while let Some((current, next)) = path.last_mut() {
            let current = *current;
            state[current] = State::Open;
            let Some(&needed) = needs[current].get(*next) else {
                state[current] = State::Done;
                sorted.order.push(current);
                path.pop();
                continue;
            };
            *next += 1;
            match state[needed] {
                State::New => path.push((needed, 0)),
                State::Open if !on_cycle[needed] => {
                    let cycle: Vec<usize> =
                        path.iter().map(|step| step.0).skip_while(|&step| step != needed).collect();
                    cycle.iter().for_each(|&member| on_cycle[member] = true);
                    sorted.cycles.push(cycle);
                }
                _ => {}
            }
        }
    }
    sorted
}

pub(super) fn cycle_error(members: &[&Name]) -> Diagnostic {
    let first = members[0];
    let route: Vec<&str> =
        members.iter().take(30).chain([&first]).map(|name| name.text.as_str()).collect();
    let mut error = Diagnostic::error(
        first.span,
        format!("`{}` depends on itself: {}", first.text, route.join(" → ")),
    );
    for (member, needed) in members.iter().zip(members.iter().cycle().skip(1)).skip(1).take(5) {
        error = error.related(member.span, format!("needs `{}`", needed.text));
    }
    error.hint("a name is bound once, and nothing can be defined by itself; give the new value another name")
}
