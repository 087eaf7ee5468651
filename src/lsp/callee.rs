//! Steps and a script's own functions, described alike.

use super::cursor::OpenCall;
use crate::check::Analysis;
use crate::diagnostic::Span;
use crate::steps::{self, Step};
use crate::syntax::{self, Function, Statement};
use crate::value::Type;

pub(super) struct Callee {
    pub(super) name: String,
    /// Markdown: a step's first paragraph, or the comment above a function.
    pub(super) summary: String,
    pub(super) params: Vec<Parameter>,
}

pub(super) struct Parameter {
    pub(super) name: String,
    /// With its default.
    pub(super) signature: String,
    pub(super) doc: String,
    pub(super) ty: Type,
}

impl Callee {
    /// The script's functions, and then the steps that they do not hide.
    pub(super) fn all(analysis: &Analysis) -> Vec<Self> {
        let mut all = Vec::new();
        for (number, source) in analysis.sources.iter().enumerate() {
            for statement in syntax::parse(&source.text, number).0 {
                if let Statement::Function(function) = statement {
                    all.push(Self::of_function(&function, &source.text));
                }
            }
        }
        let is_visible = |step: &&Step| all.iter().all(|own| own.name != step.name);
        let steps: Vec<Self> = steps::all().filter(is_visible).map(Self::of_step).collect();
        all.into_iter().chain(steps).collect()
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

    pub(super) fn signature(&self) -> String {
        let params: Vec<&str> = self.params.iter().map(|param| param.signature.as_str()).collect();
        format!("{}({})", self.name, params.join(", "))
    }

    /// The place of the parameter whose argument is being written.
    pub(super) fn active(&self, call: &OpenCall) -> Option<usize> {
        self.params.iter().enumerate().position(|(place, param)| match call.current {
            Some(name) => param.name == name,
            None => {
                call.named.is_empty()
                    && (place == call.unnamed || matches!(param.ty, Type::Rest(_)))
            }
        })
    }

    /// The parameters that the call has not given yet.
    pub(super) fn remaining(&self, call: &OpenCall) -> impl Iterator<Item = &Parameter> {
        let rest = self.params.iter().position(|param| matches!(param.ty, Type::Rest(_)));
        let taken = rest.map_or(call.unnamed, |rest| call.unnamed.min(rest + 1));
        self.params.iter().skip(taken).filter(|param| !call.named.contains(&param.name.as_str()))
    }
}

/// The comment on the lines just above a definition.
pub(super) fn comment_above(text: &str, defined: Span) -> String {
    let earlier = text[..defined.start].rsplit('\n').skip(1);
    let mut lines: Vec<&str> =
        earlier.map_while(|line| line.trim().strip_prefix('#')).map(str::trim).collect();
    lines.reverse();
    lines.join("\n")
}
