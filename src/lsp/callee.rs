//! Describes whatever a script can call, for the language server's completion, hover text and
//! signature help.
//!
//! A *callee* is either a *step* (a built-in function of the language) or a function that a script
//! defines with `fn`. Both are reduced here to a name, a summary and a list of parameters. An
//! [`Analysis`] is the result of checking a script, and holds the text of the script and of its
//! imports.

use super::cursor::OpenCall;
use crate::check::Analysis;
use crate::diagnostic::Span;
use crate::steps::{self, Step};
use crate::syntax::{self, Function, Statement};
use crate::value::Type;

/// A step, or a function of a script.
pub(super) struct Callee {
    pub(super) name: String,
    /// A description in Markdown: the first paragraph of a step's documentation, or the comment
    /// above a function.
    pub(super) summary: String,
    pub(super) params: Vec<Parameter>,
}

/// One parameter of a callee.
pub(super) struct Parameter {
    pub(super) name: String,
    /// The parameter as a signature shows it: its name, with its default if it has one.
    pub(super) signature: String,
    pub(super) doc: String,
    /// The declared type, which is `Any` for a script's function. A parameter of the type `Rest`
    /// takes all the remaining unnamed arguments.
    pub(super) ty: Type,
}

impl Callee {
    /// Everything that the script can call: its own and its imported functions, and then the steps.
    /// A step is left out if one of those functions has its name.
    pub(super) fn all(analysis: &Analysis) -> Vec<Self> {
        let mut functions = Vec::new();
        for (number, source) in analysis.sources.iter().enumerate() {
            // `number` identifies the file. Syntax errors are ignored, since the script may be half
            // written.
            let (statements, _) = syntax::parse(&source.text, number);
            for statement in statements {
                if let Statement::Function(function) = statement {
                    functions.push(Self::of_function(&function, &source.text));
                }
            }
        }
        let is_visible = |step: &&Step| functions.iter().all(|function| function.name != step.name);
        let steps: Vec<Self> = steps::all().filter(is_visible).map(Self::of_step).collect();
        functions.into_iter().chain(steps).collect()
    }

    pub(super) fn find(analysis: &Analysis, name: &str) -> Option<Self> {
        Self::all(analysis).into_iter().find(|callee| callee.name == name)
    }

    fn of_step(step: &Step) -> Self {
        let params = step.params.iter().map(|param| Parameter {
            name: param.name.to_owned(),
            signature: param.signature(),
            doc: param.description(),
            ty: param.ty,
        });
        Self { name: step.name.to_owned(), summary: step.summary(), params: params.collect() }
    }

    /// Describes a function that is defined in the script whose source is `text`.
    fn of_function(function: &Function, text: &str) -> Self {
        let params = function.params.iter().map(|(name, default)| {
            let whole = default.as_ref().map_or(name.span, |default| name.span.to(default.span));
            Parameter {
                name: name.text.clone(),
                signature: text[whole.range()].to_owned(),
                doc: String::new(),
                ty: Type::Any,
            }
        });
        Self {
            name: function.name.text.clone(),
            summary: comment_above(text, function.name.span),
            params: params.collect(),
        }
    }

    /// The name with the parameters in parentheses.
    pub(super) fn signature(&self) -> String {
        let params: Vec<&str> = self.params.iter().map(|param| param.signature.as_str()).collect();
        format!("{}({})", self.name, params.join(", "))
    }

    /// The index of the parameter whose argument is being written in this unfinished call.
    ///
    /// `call.current` is the name of that argument, if it is written as `name: value`. `call.named`
    /// lists the names of the finished arguments, and `call.unnamed` counts those that have no
    /// name. An unnamed argument is matched by its position, or to a `Rest` parameter at or before
    /// that position. It matches nothing if a named argument came before it.
    pub(super) fn active_parameter(&self, call: &OpenCall) -> Option<usize> {
        self.params.iter().enumerate().position(|(place, param)| match call.current {
            Some(name) => param.name == name,
            None => {
                call.named.is_empty()
                    && (place == call.unnamed || matches!(param.ty, Type::Rest(_)))
            }
        })
    }

    /// The parameters that the call has not given yet. Unnamed arguments fill the parameters from
    /// the first on. A `Rest` parameter counts as given once it has one argument, and it takes all
    /// later unnamed ones, so they fill no parameter beyond it.
    pub(super) fn remaining(&self, call: &OpenCall) -> impl Iterator<Item = &Parameter> {
        let rest = self.params.iter().position(|param| matches!(param.ty, Type::Rest(_)));
        let taken = rest.map_or(call.unnamed, |rest| call.unnamed.min(rest + 1));
        self.params.iter().skip(taken).filter(|param| !call.named.contains(&param.name.as_str()))
    }
}

/// The `#` comment on the lines just above a definition, without its `#` signs. `defined` is the
/// byte range of the defined name in the script `text`.
pub(super) fn comment_above(text: &str, defined: Span) -> String {
    let earlier = text[..defined.start].rsplit('\n').skip(1);
    let mut lines: Vec<&str> =
        earlier.map_while(|line| line.trim().strip_prefix('#')).map(str::trim).collect();
    lines.reverse();
    lines.join("\n")
}
