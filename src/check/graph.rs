//! Finds which names a definition uses, and sorts definitions so that each follows those it needs.
//!
//! A script may define its names in any order, at the top level as within a loop or a function. The
//! checker uses this file to check them in order of dependency, and to report a definition that
//! depends on itself.

use std::collections::HashSet;

use crate::diagnostic::Diagnostic;
use crate::syntax::{Expr, ExprKind, Function, Identifier};

/// A name that an expression takes from outside itself.
#[derive(Clone, Copy)]
pub(super) struct NameUse<'a> {
    pub(super) name: &'a str,
    /// Whether the name is called, as in `name(…)`, and not used as a value.
    pub(super) is_call: bool,
}

/// The names that `expr` uses, less the `bound` names, which are defined around it. A called name
/// is kept in any case, since it may mean a function of the script even where a value has the same
/// name.
fn uses_except<'a>(expr: &'a Expr, bound: &HashSet<&str>) -> Vec<NameUse<'a>> {
    let mut found = uses(expr);
    found.retain(|used| used.is_call || !bound.contains(used.name));
    found
}

/// The names that a function uses, other than its parameters and its local names.
pub(super) fn function_uses(function: &Function) -> Vec<NameUse<'_>> {
    let (mut found, mut bound) = (Vec::new(), HashSet::new());
    for (name, default) in &function.params {
        found.extend(default.iter().flat_map(|default| uses_except(default, &bound)));
        bound.insert(name.text.as_str());
    }
    bound.extend(function.locals.iter().map(|local| local.name.text.as_str()));
    let lines = function.locals.iter().map(|local| &local.value).chain([&function.body]);
    found.extend(lines.flat_map(|line| uses_except(line, &bound)));
    found
}

/// The names that an expression uses and does not define itself.
pub(super) fn uses(expr: &Expr) -> Vec<NameUse<'_>> {
    match &expr.kind {
        ExprKind::Function(function) => function_uses(function),
        ExprKind::Name(name) => vec![NameUse { name, is_call: false }],
        ExprKind::Block(block) => {
            // A block is `simulate reps for x in xs, … where filter { name = value … }`, or a loop
            // without `simulate reps`. Its axes are the loop variables, each visible to all that
            // follows it. Its bindings are the lines in braces, which may all use one another.
            let mut found: Vec<NameUse> = block.reps.iter().flat_map(uses).collect();
            let mut bound = HashSet::new();
            for axis in &block.axes {
                found.extend(uses_except(&axis.value, &bound));
                bound.insert(axis.name.text.as_str());
            }
            found.extend(block.filter.iter().flat_map(|filter| uses_except(filter, &bound)));
            bound.extend(block.bindings.iter().map(|binding| binding.name.text.as_str()));
            found.extend(
                block.bindings.iter().flat_map(|binding| uses_except(&binding.value, &bound)),
            );
            found
        }
        kind => {
            let called = if let ExprKind::Call(name, _) = kind {
                Some(NameUse { name: &name.text, is_call: true })
            } else {
                None
            };
            expr.children().into_iter().flat_map(uses).chain(called).collect()
        }
    }
}

/// The result of sorting definitions by their dependencies.
pub(super) struct SortedDefinitions {
    /// The index of every definition, each after those that it needs, unless it lies on a cycle.
    pub(super) order: Vec<usize>,
    /// The cycles that were found, in each of which every definition needs the next.
    pub(super) cycles: Vec<Vec<usize>>,
}

/// Sorts definitions topologically; `needs[i]` lists those that definition `i` uses. The search is
/// depth-first, with an explicit stack since a chain of definitions may be long.
pub(super) fn sort(needs: &[Vec<usize>]) -> SortedDefinitions {
    #[derive(Clone, Copy, PartialEq)]
    enum VisitState {
        New,
        /// On the current path, so that meeting it again closes a cycle.
        Open,
        Done,
    }
    let mut state = vec![VisitState::New; needs.len()];
    let mut sorted = SortedDefinitions { order: Vec::new(), cycles: Vec::new() };
    let mut on_cycle = vec![false; needs.len()];
    for root in 0..needs.len() {
        // The definitions being visited, each with the index of the next of its needs to follow.
        let mut path = Vec::from_iter((state[root] == VisitState::New).then_some((root, 0)));
        while let Some((current, next)) = path.last_mut() {
            let current = *current;
            state[current] = VisitState::Open;
            let Some(&needed) = needs[current].get(*next) else {
                state[current] = VisitState::Done;
                sorted.order.push(current);
                path.pop();
                continue;
            };
            *next += 1;
            match state[needed] {
                VisitState::New => path.push((needed, 0)),
                VisitState::Open if !on_cycle[needed] => {
                    let visiting = path.iter().map(|&(definition, _)| definition);
                    let cycle: Vec<usize> =
                        visiting.skip_while(|&member| member != needed).collect();
                    cycle.iter().for_each(|&member| on_cycle[member] = true);
                    sorted.cycles.push(cycle);
                }
                _ => {}
            }
        }
    }
    sorted
}

/// The error for a cycle of definitions. It names the first 30, and points at the first six.
pub(super) fn cycle_error(members: &[&Identifier]) -> Diagnostic {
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
