//! The script's own functions, which are written out in place at every call.
//!
//! A function is an argument and never a value, so what each call means is known before the script runs.

use std::collections::HashMap;

use super::blocks::Closed;
use super::calls::{Arguments, Formal, Given};
use super::checker::{Checked, Checker, Facts, Place, RepeatingAxis, Role, Scope, Symbol};
use super::graph;
use super::types::Ty;
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::steps;
use crate::suggest::counted;
use crate::syntax::{Expr, ExprKind, Function, Name};
use crate::value::{FunctionDraws, Signature, Value};

/// A message points at this many calls at most.
const MOST_CALLS: usize = 4;

/// A function that was given as an argument.
#[derive(Clone)]
pub(super) enum Callable<'a> {
    /// A function of the script, or a step.
    Named(&'a str),
    /// With the names around it.
    InPlace(&'a Function, Vec<Scope>),
}

impl<'a> Checker<'a> {
    /// Checks a function once on its own, so that its mistakes show even if nothing calls it.
    pub(super) fn declare(&mut self, function: &'a Function) {
        self.index.names.insert(function.name.span, (function.name.span, None));
        let (before, simulations) = ((self.keep_untracked, self.unsplit), self.stages.len());
        self.root("fn", |checker| {
            let defaults = function.params.iter().filter_map(|param| param.1.as_ref());
            for default in defaults.filter(|default| graph::uses(default).is_empty()) {
                checker.passed(Given::Written(default), default.span);
            }
            let unknown = |param: &(Name, _)| Some(Symbol::at(Place::Unknown, param.0.span));
            checker.write_out(function, Vec::new(), function.params.iter().map(unknown).collect())
        });
        (self.keep_untracked, self.unsplit) = before;
        self.stages.truncate(simulations);
        self.functions.insert(&function.name.text, Some(function));
    }

    /// The parameter of this name, if it is or may be a function.
    pub(super) fn function_parameter(&self, name: &str) -> Option<&Symbol> {
        let all = self.scopes.iter().rev().filter_map(|scope| scope.get(name));
        { all }.find(|symbol| matches!(symbol.place, Place::Function(_) | Place::Unknown))
    }

    /// What an argument makes of the parameter that is `defined` there. A name that is both a value
    /// and a function means the value.
    pub(super) fn passed(&mut self, given: Given<'a>, defined: Span) -> Symbol {
        let callable = match &given {
            Given::Written(Expr { kind: ExprKind::Function(function), .. }) => {
                Some(Callable::InPlace(function, self.scopes.clone()))
            }
            Given::Written(Expr { kind: ExprKind::Name(name), span }) => match self.lookup(name) {
                Some(symbol) if matches!(symbol.place, Place::Function(_) | Place::Unknown) => {
                    let (place, own) = (symbol.place.clone(), symbol.defined);
                    self.index.names.entry(*span).or_insert((own, Some(Ty::Unknown)));
                    return Symbol::at(place, defined);
                }
                Some(_) => None,
                None => {
                    let own = self.functions.get(name.as_str()).copied();
                    if let Some(Some(function)) = own {
                        self.index.names.entry(*span).or_insert((function.name.span, None));
                    }
                    (own.is_some() || steps::find(name).is_some()).then_some(Callable::Named(name))
                }
            },
            _ => None,
        };
        let Some(callable) = callable else {
            let value = self.given(given);
            return self.bind(value, defined);
        };
        self.callables.push(callable);
        Symbol::at(Place::Function(self.callables.len() - 1), defined)
    }

    /// Calls the function with this number in `callables`, by the name of its parameter.
    pub(super) fn call_given(
        &mut self,
        number: usize,
        callee: &str,
        at: Span,
        args: Arguments<'a>,
        span: Span,
    ) -> Checked {
        match self.callables[number].clone() {
            Callable::Named(name) => self.call_named(name, at, args, span),
            Callable::InPlace(function, around) => {
                let callee = Name { text: callee.to_owned(), span: at };
                self.call_function(function, around, &callee, args, span)
            }
        }
    }

    pub(super) fn call_function(
        &mut self,
        function: &'a Function,
        around: Vec<Scope>,
        callee: &Name,
        args: Arguments<'a>,
        span: Span,
    ) -> Checked {
        let formals = function.params.iter().map(|(name, default)| Formal {
            name: &name.text,
            required: default.is_none(),
            takes_rest: false,
        });
        let matched = self.match_arguments(callee, &formals.collect::<Vec<_>>(), args);
        let values = matched.into_iter().zip(&function.params);
        let values = values.map(|(mut given, param)| Some(self.passed(given.pop()?, param.0.span)));
        let values = values.collect();

        let mut calls = [&[callee.span], self.calls.as_deref().unwrap_or_default()].concat();
        calls.dedup();
        if calls.len() > MOST_CALLS {
            calls.remove(MOST_CALLS / 2);
        }
        let outer = self.calls.replace(calls.into());
        let mut result = self.write_out(function, around, values);
        self.calls = outer;
        if result.value().is_some() {
            (result.node.span, result.node.calls) = (span, self.calls.clone());
        }
        result
    }

    /// The value of a function, with these arguments. It sees the names `around` it, and none of its caller's.
    fn write_out(
        &mut self,
        function: &'a Function,
        around: Vec<Scope>,
        values: Vec<Option<Symbol>>,
    ) -> Checked {
        let params = function.params.iter().map(|param| &param.0);
        self.refuse_repeats(params.chain(function.locals.iter().map(|local| &local.name)));
        let caller = std::mem::replace(&mut self.scopes, around);
        self.scopes.push(HashMap::new());
        for ((name, default), value) in function.params.iter().zip(values) {
            let default = || Some(self.passed(Given::Written(default.as_ref()?), name.span));
            let symbol = value.or_else(default).unwrap_or_else(|| Symbol::broken(name.span));
            self.define(name, symbol);
        }
        for index in self.order_of_needs(&function.locals) {
            let local = &function.locals[index];
            let value = self.value_of(local);
            let symbol = self.bind(value, local.name.span);
            self.define(&local.name, symbol);
        }
        let result = self.expression(&function.body);
        self.scopes = caller;
        result
    }

    /// A function that a step applies, as a block, and what is known of its value.
    pub(super) fn applied(
        &mut self,
        signature: &Signature,
        given: Given<'a>,
        accepted: Cautions,
    ) -> Option<(Closed, Facts)> {
        let Given::Written(Expr { kind, span }) = given else { return None };
        let (span, count) = (*span, signature.params.len());
        let refusal = match kind {
            ExprKind::Name(_) => None,
            ExprKind::Function(function) => (function.params.len() != count)
                .then(|| format!("this function must take {}", counted(count, "argument"))),
            _ => Some("this must be a function, or the name of one".to_owned()),
        };
        if let Some(message) = refusal {
            let hint = format!("write one in place, as in `{}`", signature.example());
            self.report(Diagnostic::error(span, message).hint(hint));
            return None;
        }

        let (draws, problems) = (self.draws, self.problems.len());
        self.open_frame(Role::Applied);
        let mut symbols = Vec::new();
        for (name, ty) in signature.params {
            let Checked { node, facts } = Checked::constant(Value::Nothing, Ty::declared(ty), span);
            symbols.push(self.add_axis(&Name { text: (*name).to_owned(), span }, node, facts));
        }
        if signature.draws == FunctionDraws::PerArgument {
            let name = match kind {
                ExprKind::Function(function) => &function.params[0].0.text,
                _ => signature.params[0].0,
            };
            let (bit, per) = (symbols[0].varies.axes, format!("{name}.end"));
            self.frame().repeating.push(RepeatingAxis { bit, name: name.to_owned(), per });
        }
        let outer = self.sealed;
        if signature.without_other_data {
            self.sealed = Some((symbols[0].varies.axes, None));
        }
        let (result, subject) = match kind {
            ExprKind::Function(function) => {
                let named = |(symbol, param): (Symbol, &(Name, _))| {
                    Some(Symbol { defined: param.0.span, ..symbol })
                };
                let values = symbols.into_iter().zip(&function.params).map(named).collect();
                (self.write_out(function, self.scopes.clone(), values), "this function".to_owned())
            }
            ExprKind::Name(name) => {
                let args =
                    symbols.iter().map(|axis| (None, Given::Made(self.refer(axis, span).into())));
                let args = args.collect();
                (self.call_with(name, span, args, span), format!("`{name}`"))
            }
            _ => unreachable!("any other argument has been refused"),
        };
        if signature.without_other_data {
            self.note_other_data(&result);
            if let Some((_, Some(place))) = std::mem::replace(&mut self.sealed, outer) {
                self.warn_of_look_ahead(place, accepted);
            }
        }
        let Checked { node, facts } = result;
        if !facts.ty.fits(&signature.gives) {
            let (wanted, found) = (signature.gives.describe(), facts.ty.describe());
            let error =
                Diagnostic::error(span, format!("{subject} must give {wanted}, not {found}"));
            self.report(
                error.maybe_hint(signature.advice.map(str::to_owned).or(facts.ty.number_hint())),
            );
        }
        if let FunctionDraws::Refused(hint) = signature.draws
            && self.draws > draws
        {
            let message = format!("{subject} may not draw random numbers");
            self.report(Diagnostic::error(span, message).hint(hint));
        }
        // A simulation's draws get no warning of their own, since it shares them across axes on purpose.
        let is_idle = |axis: &&RepeatingAxis| node.varies.axes & axis.bit == 0;
        let has_new_draws = self.draws > draws && self.problems.len() == problems;
        if let Some(RepeatingAxis { name, per, .. }) =
            self.frame().repeating.iter().find(is_idle).filter(|_| has_new_draws)
        {
            let message = format!("nothing here uses `{name}`, so each window gets the same draws");
            let warning = Diagnostic::warning(Caution::SharedDraws, span, message)
                .hint(format!("add `per: {per}` to a draw"));
            self.warn(warning, accepted);
        }
        let local = self.local(node);
        self.frame().block.bindings.push((String::new(), local));
        Some((self.close_frame(), facts))
    }
}
