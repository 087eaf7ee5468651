//! Checks a call: finds what is being called, and matches the arguments to its parameters.
//!
//! These are methods of the checker, which finds the mistakes in a script before it runs. A name in
//! a call may be a parameter that was given a function, a function of the script, or a *step* (a
//! built-in function), in that order of precedence. Once the arguments are matched, `functions.rs`
//! or `step_calls.rs` checks the rest. The result is a [`Checked`] expression, ready to run, or the
//! placeholder `Checked::broken` after a mistake. A [`Span`] is a place in the script's text.

use super::cautions::ACCEPT;
use super::checker::{Checked, Checker, SymbolLocation};
use crate::caution::Cautions;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::{Argument, Expr, Identifier};
use crate::value::Type;
use crate::{steps, suggest};

/// The value of one argument of a call.
pub(super) enum GivenArgument<'a> {
    /// An expression of the script that has not been checked yet.
    Written(&'a Expr),
    /// A value that the checker has made itself.
    Made(Box<Checked>),
}

impl GivenArgument<'_> {
    pub(super) fn span(&self) -> Span {
        match self {
            Self::Written(expr) => expr.span,
            Self::Made(checked) => checked.node.span,
        }
    }
}

/// The arguments of a call, each with its name if it has one.
pub(super) type CallArguments<'a> = Vec<(Option<&'a Identifier>, GivenArgument<'a>)>;

/// A parameter of a function or a step, as far as matching arguments needs to know it.
pub(super) struct FormalParameter<'a> {
    pub(super) name: &'a str,
    pub(super) required: bool,
    /// Whether it takes all the remaining arguments that have no name.
    pub(super) takes_rest: bool,
}

impl<'a> Checker<'a> {
    /// Checks a call as the script wrote it.
    pub(super) fn call(
        &mut self,
        name: &'a Identifier,
        args: &'a [Argument],
        span: Span,
    ) -> Checked {
        self.call_with(
            &name.text,
            name.span,
            args.iter()
                .map(|arg| (arg.name.as_ref(), GivenArgument::Written(&arg.value)))
                .collect(),
            span,
        )
    }

    /// Checks a call of the name `callee`. A parameter that was given a function hides any function
    /// or step of the same name.
    pub(super) fn call_with(
        &mut self,
        callee: &str,
        name_span: Span,
        args: CallArguments<'a>,
        span: Span,
    ) -> Checked {
        let Some(symbol) = self.function_parameter(callee) else {
            return self.call_named(callee, name_span, args, span);
        };
        let (location, defined) = (symbol.location.clone(), symbol.defined);
        // `index` tells editors where each name is defined, and its type if it is not a function.
        self.index.names.entry(name_span).or_insert((defined, Some(super::Ty::Unknown)));
        match location {
            // `number` identifies the function that the parameter was given.
            SymbolLocation::Function(number) => {
                self.call_given(number, callee, name_span, args, span)
            }
            // The enclosing function is being checked without a call, so the parameter is unknown.
            _ => self.discard(args, span),
        }
    }

    /// Checks a call of a function of the script, or else of a step. The script's function comes
    /// first, so that a new step in a later release never breaks a script.
    pub(super) fn call_named(
        &mut self,
        callee: &str,
        name_span: Span,
        args: CallArguments<'a>,
        span: Span,
    ) -> Checked {
        let name = &Identifier { text: callee.to_owned(), span: name_span };
        // A function's entry is `Some(None)` until its definition has been checked, so only a
        // recursive call sees that.
        let function = self.functions.get(name.text.as_str()).copied();
        if let Some(Some(function)) = function {
            self.index.names.entry(name_span).or_insert((function.name.span, None));
            // A top-level function sees no local names around it, hence the empty list.
            return self.call_function(function, Vec::new(), name, args, span);
        }
        // Recursion, or a syntax error in the name's definition, has been reported already.
        let is_unusable = function.is_some() || self.unparsed_names.contains(&name.text.as_str());
        if let Some(step) = steps::find(&name.text).filter(|_| !is_unusable) {
            let formals = step.params.iter().map(|param| FormalParameter {
                name: param.name,
                required: param.default.is_none() && !param.optional,
                takes_rest: matches!(param.ty, Type::Rest(_)),
            });
            // Every step also takes `accept`, which names the kinds of warning (cautions) that the
            // author knows to be harmless. It is not among the step's parameters.
            let (accept, args): (Vec<_>, _) = args
                .into_iter()
                .partition(|(name, _)| name.is_some_and(|name| name.text == ACCEPT));
            let mut accepted = Cautions::default();
            for (_, names) in accept {
                accepted = self.accepted(accepted, names);
            }
            let matched = self.match_arguments(name, &formals.collect::<Vec<_>>(), args);
            return self.step_call(step, matched, accepted, span);
        }
        if !is_unusable {
            let mut known: Vec<&str> =
                self.functions.keys().copied().chain(steps::all().map(|step| step.name)).collect();
            known.sort_unstable();
            // Some of the hints are for habits from other languages, such as R.
            let hint = match suggest::nearest(&name.text, known) {
                _ if self.lookup(&name.text).is_some() => {
                    format!("`{}` is a value; an index is written `[…]`", name.text)
                }
                _ if name.text == "ln" => "the natural logarithm is `log`".to_owned(),
                _ if name.text == "return" => {
                    "the last line of a function is its value, without `return`".to_owned()
                }
                _ if name.text == "ifelse" => "write `choose(condition, a, b)`".to_owned(),
                _ if name.text == "c" => "a list is written `[1, 2]`".to_owned(),
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => "`fracpipe help` lists the steps".to_owned(),
            };
            self.report(
                Diagnostic::error(
                    name.span,
                    format!("there is no step or function `{}`", name.text),
                )
                .hint(hint),
            );
        }
        self.discard(args, span)
    }

    /// Checks the arguments of a call that cannot be made, for the sake of their own mistakes, and
    /// gives a placeholder for the call. `passed` checks an argument that may also be a function.
    fn discard(&mut self, args: CallArguments<'a>, span: Span) -> Checked {
        args.into_iter().for_each(|(_, given)| drop(self.passed(given, span)));
        Checked::broken(span)
    }

    /// Checks an argument, unless it has been checked already.
    pub(super) fn check_given(&mut self, given: GivenArgument<'a>) -> Checked {
        match given {
            GivenArgument::Written(expr) => self.expression(expr),
            GivenArgument::Made(checked) => *checked,
        }
    }

    /// Gives, for each parameter, the arguments that belong to it. Reports any argument that fits
    /// none. A required argument that is missing is replaced by a placeholder, and reported unless
    /// a stray argument is the likely cause.
    pub(super) fn match_arguments(
        &mut self,
        callee: &Identifier,
        formals: &[FormalParameter],
        args: Vec<(Option<&Identifier>, GivenArgument<'a>)>,
    ) -> Vec<Vec<GivenArgument<'a>>> {
        let mut matched: Vec<Vec<GivenArgument>> = formals.iter().map(|_| Vec::new()).collect();
        // `next` is the parameter for the next argument without a name. `named` says that one with
        // a name has been seen, and `has_stray` that one has fitted no parameter.
        let (mut next, mut named, mut has_stray) = (0, false, false);
        for (name, given) in args {
            named |= name.is_some();
            let index = match name {
                Some(name) => match formals.iter().position(|formal| formal.name == name.text) {
                    Some(index) if matched[index].is_empty() => Ok(index),
                    Some(index) => {
                        Err(Diagnostic::error(name.span, format!("`{}` is given twice", name.text))
                            .related(matched[index][0].span(), "first here"))
                    }
                    None => Err(Diagnostic::error(
                        name.span,
                        format!("`{}` has no argument `{}`", callee.text, name.text),
                    )
                    .hint(suggest::hint(
                        &name.text,
                        "arguments",
                        formals.iter().map(|formal| formal.name),
                    ))),
                },
                None if named => Err(Diagnostic::error(
                    given.span(),
                    "an argument without a name cannot follow one with a name",
                )),
                None if next == formals.len() => Err(Diagnostic::error(
                    given.span(),
                    format!(
                        "`{}` takes only {}",
                        callee.text,
                        suggest::counted(formals.len(), "argument")
                    ),
                )),
                None => {
                    let index = next;
                    next += usize::from(!formals[index].takes_rest);
                    Ok(index)
                }
            };
            match index {
                Ok(index) => matched[index].push(given),
                Err(problem) => {
                    has_stray = true;
                    self.report(problem);
                    // The argument is still checked, for mistakes of its own.
                    self.passed(given, callee.span);
                }
            }
        }
        for (formal, given) in formals
            .iter()
            .zip(&mut matched)
            .filter(|(formal, given)| formal.required && given.is_empty())
        {
            if !has_stray {
                let error = Diagnostic::error(
                    callee.span,
                    format!("`{}` needs the argument `{}`", callee.text, formal.name),
                );
                // For a step, the hint is the parameter's help text, which starts with a space.
                let step = steps::find(&callee.text)
                    .filter(|_| !self.functions.contains_key(callee.text.as_str()));
                let param = step
                    .and_then(|step| step.params.iter().find(|param| param.name == formal.name));
                self.report(
                    error.maybe_hint(param.map(|param| format!("{}:{}", param.name, param.doc))),
                );
            }
            given.push(GivenArgument::Made(Checked::broken(callee.span).into()));
        }
        matched
    }
}
