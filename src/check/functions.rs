//! Checks the script's own functions, by *inlining* them: the body is checked anew at every call,
//! with the parameters bound to that call's arguments.
//!
//! A function can be an argument but never a value, so what each call means is known before the
//! script runs. A function that is given to a *step* (a built-in function, such as `rolling`) is
//! compiled like the body of a loop, as a *block* with one *axis* (loop variable) for each
//! parameter. The step then runs that block on values of its choice. A block under construction is
//! a *frame*.
//!
//! A *symbol* is what a name stands for. Its location is `Function` for a parameter that was given
//! a function, and `Unknown` for a parameter of a function that is checked without a call, which
//! may be a value or a function. `self.index.names` tells editors where each name is defined.

use std::collections::HashMap;

use super::blocks::ClosedBlock;
use super::calls::{CallArguments, FormalParameter, GivenArgument};
use super::checker::{
    BlockKind, Checked, Checker, ExprFacts, NameScope, RepeatingAxis, SealedFunction, Symbol,
    SymbolLocation,
};
use super::graph;
use super::program::BlockBinding;
use super::types::Ty;
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::steps;
use crate::suggest::counted;
use crate::syntax::{Expr, ExprKind, Function, Identifier};
use crate::value::{FunctionDraws, Signature, Value};

/// A message about a line of a function points at no more than this many of the calls that led
/// there.
const MOST_CALLS: usize = 4;

/// A function that was given as an argument.
#[derive(Clone)]
pub(super) enum Callable<'a> {
    /// A function of the script, or a step, by its name.
    Named(&'a str),
    /// A function written as the argument itself, with the local names around it, which it may use.
    InPlace(&'a Function, Vec<NameScope>),
}

impl<'a> Checker<'a> {
    /// Checks a function once with unknown arguments, so that its mistakes show even if nothing
    /// calls it, and then makes it available to calls.
    pub(super) fn declare(&mut self, function: &'a Function) {
        self.index.names.insert(function.name.span, (function.name.span, None));
        let (before, simulations) = ((self.keep_untracked, self.unsplit), self.stages.len());
        self.root("fn", |checker| {
            let defaults = function.params.iter().filter_map(|(_, default)| default.as_ref());
            // A default that uses no name is the same at every call, and can be checked here.
            for default in defaults.filter(|default| graph::uses(default).is_empty()) {
                checker.passed(GivenArgument::Written(default), default.span);
            }
            let unknown =
                |(name, _): &(Identifier, _)| Some(Symbol::at(SymbolLocation::Unknown, name.span));
            checker.inline(function, Vec::new(), function.params.iter().map(unknown).collect())
        });
        // This check is not part of the program, so what it noted about simulations is undone:
        // whose single draws must be kept, and how they are to be split over machines.
        (self.keep_untracked, self.unsplit) = before;
        self.stages.truncate(simulations);
        self.functions.insert(&function.name.text, Some(function));
    }

    /// The parameter of this name, if it is or may be a function.
    pub(super) fn function_parameter(&self, name: &str) -> Option<&Symbol> {
        let mut of_this_name = self.scopes.iter().rev().filter_map(|scope| scope.get(name));
        of_this_name.find(|symbol| {
            matches!(symbol.location, SymbolLocation::Function(_) | SymbolLocation::Unknown)
        })
    }

    /// Checks an argument of a script's function, which may be a value or a function, and gives the
    /// symbol for the parameter that receives it. `defined` is where that parameter is declared. A
    /// name that is both a value and a function means the value.
    pub(super) fn passed(&mut self, given: GivenArgument<'a>, defined: Span) -> Symbol {
        let callable = match &given {
            GivenArgument::Written(Expr { kind: ExprKind::Function(function), .. }) => {
                Some(Callable::InPlace(function, self.scopes.clone()))
            }
            GivenArgument::Written(Expr { kind: ExprKind::Name(name), span }) => {
                match self.lookup(name) {
                    Some(symbol)
                        if matches!(
                            symbol.location,
                            SymbolLocation::Function(_) | SymbolLocation::Unknown
                        ) =>
                    {
                        let (location, definition) = (symbol.location.clone(), symbol.defined);
                        self.index.names.entry(*span).or_insert((definition, Some(Ty::Unknown)));
                        return Symbol::at(location, defined);
                    }
                    Some(_) => None,
                    None => {
                        let script_function = self.functions.get(name.as_str()).copied();
                        if let Some(Some(function)) = script_function {
                            self.index.names.entry(*span).or_insert((function.name.span, None));
                        }
                        (script_function.is_some() || steps::find(name).is_some())
                            .then_some(Callable::Named(name))
                    }
                }
            }
            _ => None,
        };
        let Some(callable) = callable else {
            let value = self.check_given(given);
            return self.bind(value, defined);
        };
        self.callables.push(callable);
        Symbol::at(SymbolLocation::Function(self.callables.len() - 1), defined)
    }

    /// Checks a call of the parameter `callee`, whose argument was the function
    /// `self.callables[number]`.
    pub(super) fn call_given(
        &mut self,
        number: usize,
        callee: &str,
        name_span: Span,
        args: CallArguments<'a>,
        span: Span,
    ) -> Checked {
        match self.callables[number].clone() {
            Callable::Named(name) => self.call_named(name, name_span, args, span),
            Callable::InPlace(function, around) => {
                let callee = Identifier { text: callee.to_owned(), span: name_span };
                self.call_function(function, around, &callee, args, span)
            }
        }
    }

    /// Checks a call of a script's function by inlining it. `around` holds the local names that the
    /// function can see, of which a top-level function has none.
    pub(super) fn call_function(
        &mut self,
        function: &'a Function,
        around: Vec<NameScope>,
        callee: &Identifier,
        args: CallArguments<'a>,
        span: Span,
    ) -> Checked {
        let formals = function.params.iter().map(|(name, default)| FormalParameter {
            name: &name.text,
            required: default.is_none(),
            takes_rest: false,
        });
        let matched = self.match_arguments(callee, &formals.collect::<Vec<_>>(), args);
        let values = matched.into_iter().zip(&function.params);
        let values =
            values.map(|(mut given, (name, _))| Some(self.passed(given.pop()?, name.span)));
        let values = values.collect();

        // A message about the body also points at the chain of calls, the innermost first. A long
        // chain loses its middle.
        let mut calls = [&[callee.span], self.calls.as_deref().unwrap_or_default()].concat();
        calls.dedup();
        if calls.len() > MOST_CALLS {
            calls.remove(MOST_CALLS / 2);
        }
        let outer = self.calls.replace(calls.into());
        let mut result = self.inline(function, around, values);
        self.calls = outer;
        // A constant result is placed at the call, so that a message about it points there.
        if result.value().is_some() {
            (result.node.span, result.node.calls) = (span, self.calls.clone());
        }
        result
    }

    /// Checks the body of a function with its parameters bound to `values`, where `None` stands for
    /// the default. The body sees the names `around` the function, and none of its caller's.
    fn inline(
        &mut self,
        function: &'a Function,
        around: Vec<NameScope>,
        values: Vec<Option<Symbol>>,
    ) -> Checked {
        let params = function.params.iter().map(|(name, _)| name);
        self.refuse_repeats(params.chain(function.locals.iter().map(|local| &local.name)));
        let caller = std::mem::replace(&mut self.scopes, around);
        self.scopes.push(HashMap::new());
        for ((name, default), value) in function.params.iter().zip(values) {
            let default =
                || Some(self.passed(GivenArgument::Written(default.as_ref()?), name.span));
            let symbol = value.or_else(default).unwrap_or_else(|| Symbol::broken(name.span));
            self.define(name, symbol);
        }
        for index in self.dependency_order(&function.locals) {
            let local = &function.locals[index];
            let value = self.value_of(local);
            let symbol = self.bind(value, local.name.span);
            self.define(&local.name, symbol);
        }
        let result = self.expression(&function.body);
        self.scopes = caller;
        result
    }

    /// Checks a function that is given to a step, against the `signature` that the step declares.
    /// Gives it as a block, with what is known of its value, or `None` if the argument is not such
    /// a function. `accepted` are the kinds of warning that the script has declared harmless for
    /// the step's call.
    pub(super) fn function_argument(
        &mut self,
        signature: &Signature,
        given: GivenArgument<'a>,
        accepted: Cautions,
    ) -> Option<(ClosedBlock, ExprFacts)> {
        let GivenArgument::Written(Expr { kind, span }) = given else { return None };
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

        // `self.draws` counts the calls of random steps so far, so it rises if the function draws.
        let (draws, problems) = (self.draws, self.problems.len());
        self.open_frame(BlockKind::Applied);
        let mut symbols = Vec::new();
        for (name, ty) in signature.params {
            // The step supplies the values of the axis, so `Nothing` stands in for their list.
            let Checked { node, facts } = Checked::constant(Value::Nothing, Ty::declared(ty), span);
            symbols.push(self.add_axis(
                &Identifier { text: (*name).to_owned(), span },
                node,
                facts,
            ));
        }
        // Steps such as `rolling` call the function on one window of a series after another, and
        // each window should get new random draws. The first axis is registered as `repeating`, so
        // that a draw that does not depend on it gets a warning. The warning suggests the argument
        // `per: window.end`, which gives new draws for each end date. `varies.axes` has one bit for
        // each axis that a value depends on, so for an axis it is that axis's own bit.
        if signature.draws == FunctionDraws::PerArgument {
            let name = match kind {
                ExprKind::Function(function) => {
                    let (first, _) = &function.params[0];
                    first.text.as_str()
                }
                _ => {
                    let (first, _) = signature.params[0];
                    first
                }
            };
            let (bit, per) = (symbols[0].varies.axes, format!("{name}.end"));
            self.frame().repeating.push(RepeatingAxis { bit, name: name.to_owned(), per });
        }
        // A forecasting model should use no data but its argument, or it may see the future. While
        // `self.sealed` is set, the checker notes the first use of other data, for a warning below.
        let outer = self.sealed;
        if signature.without_other_data {
            let argument_bit = symbols[0].varies.axes;
            self.sealed = Some(SealedFunction { argument_bit, other_data: None });
        }
        let (result, subject) = match kind {
            ExprKind::Function(function) => {
                let named = |(symbol, (name, _)): (Symbol, &(Identifier, _))| {
                    Some(Symbol { defined: name.span, ..symbol })
                };
                let values = symbols.into_iter().zip(&function.params).map(named).collect();
                (self.inline(function, self.scopes.clone(), values), "this function".to_owned())
            }
            ExprKind::Name(name) => {
                let args = symbols
                    .iter()
                    .map(|axis| (None, GivenArgument::Made(self.refer(axis, span).into())));
                let args = args.collect();
                (self.call_with(name, span, args, span), format!("`{name}`"))
            }
            _ => unreachable!("any other argument has been refused"),
        };
        if signature.without_other_data {
            self.note_other_data(&result);
            let sealed = std::mem::replace(&mut self.sealed, outer);
            if let Some(other_data) = sealed.and_then(|sealed| sealed.other_data) {
                self.warn_of_look_ahead(other_data, accepted);
            }
        }
        let Checked { node, facts } = result;
        if !facts.ty.fits(&signature.returns) {
            let (wanted, found) = (signature.returns.describe(), facts.ty.describe());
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
        // The warning for a single draw that ignores its window is not given if the draw lies in a
        // simulation within the function. This warns if the function as a whole draws, and yet its
        // value does not depend on the window.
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
        // The function's value is stored in the block, as its one result, which has no name.
        let local = self.local(node);
        self.frame().block.bindings.push(BlockBinding { name: String::new(), local, origin: None });
        Some((self.close_frame(), facts))
    }
}
