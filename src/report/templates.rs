//! The templates: built in, replaceable, and limited in the work that they can do.

use std::collections::BTreeMap;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, ErrorKind, UndefinedBehavior};
use serde_json::Value as Json;

use crate::suggest;

macro_rules! built_in {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../templates/", $name)))),*]
    };
}

const BUILT_IN: [(&str, &str); 10] = built_in![
    "report.tex",
    "report.md",
    "report.html",
    "table.tex",
    "table.md",
    "table.html",
    "figure.tex",
    "figure.md",
    "figure.html",
    "numbers.tex"
];

/// One unit pays for an instruction, or for 64 bytes of text that a template makes.
const FUEL: u64 = 10_000_000;
const LARGEST_TEMPLATE: usize = 1 << 20;
const LARGEST_OUTPUT: usize = 100 << 20;

pub(super) struct Templates(Environment<'static>);

impl Templates {
    /// Templates are compiled when first used, so a run pays only for those that it needs.
    pub(super) fn new(own: &BTreeMap<String, String>) -> Result<Self, String> {
        check(own)?;
        let mut environment = Environment::new();
        let syntax = SyntaxConfig::builder()
            .trim_blocks(true)
            .lstrip_blocks(true)
            .keep_trailing_newline(true)
            .build();
        environment.set_syntax(syntax.map_err(|error| error.to_string())?);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_fuel(Some(FUEL));
        environment.set_recursion_limit(100);
        let own = own.clone();
        environment.set_loader(move |name| {
            let built_in =
                |name: &str| BUILT_IN.iter().find(|own| own.0 == name).map(|own| own.1.to_owned());
            Ok(match name.strip_prefix("builtin/") {
                Some(name) => built_in(name),
                None => own.get(name).cloned().or_else(|| built_in(name)),
            })
        });
        Ok(Self(environment))
    }

    pub(super) fn render(&self, name: &str, variables: &Json) -> Result<String, String> {
        let rendered =
            self.0.get_template(name).and_then(|template| template.render(Serde(variables)));
        match rendered {
            Ok(text) if text.len() > LARGEST_OUTPUT => Err(format!(
                "the template {name} makes more than {} MB of text",
                LARGEST_OUTPUT >> 20
            )),
            Ok(text) => Ok(text),
            Err(error) => Err(explain(name, &error, variables)),
        }
    }
}

fn check(own: &BTreeMap<String, String>) -> Result<(), String> {
    let names = || BUILT_IN.iter().map(|(name, _)| *name);
    for (name, text) in own {
        if text.len() > LARGEST_TEMPLATE {
            return Err(format!(
                "the template {name} is larger than {} MB",
                LARGEST_TEMPLATE >> 20
            ));
        }
        let is_used =
            names().any(|known| known == name) || own.values().any(|other| other.contains(name));
        let is_slip = |known: &&str| {
            !own.contains_key(*known)
                && (strsim::osa_distance(known, name) <= 2 || name.starts_with(known))
        };
        if let Some(known) = names().find(is_slip).filter(|_| !is_used) {
            return Err(format!("no template is called {name}; did you mean {known}?"));
        }
    }
    Ok(())
}

fn explain(name: &str, error: &minijinja::Error, variables: &Json) -> String {
    let mut error = error;
    while let Some(cause) = std::error::Error::source(error).and_then(|cause| cause.downcast_ref())
    {
        error = cause;
    }
    let cause = match (error.kind(), error.detail()) {
        (ErrorKind::OutOfFuel, _) => "it does too much work, and was stopped".to_owned(),
        (ErrorKind::UndefinedError, _) => {
            let known = variables.as_object().into_iter().flat_map(|object| object.keys());
            let known = suggest::listing(known.map(|name| format!("`{name}`")), "and");
            format!("it uses a variable that does not exist; the variables are {known}")
        }
        (kind, Some(detail)) => format!("{kind}: {detail}"),
        (kind, None) => kind.to_string(),
    };
    let line = error.line().map(|line| format!(" at line {line}")).unwrap_or_default();
    format!("the template {} failed{line}: {cause}", error.name().unwrap_or(name))
}
