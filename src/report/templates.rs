//! The templates: built in, replaceable, and limited in the work that they can do.

use std::cell::Cell;
use std::error::Error;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, ErrorKind, Template, UndefinedBehavior};
use serde_json::Value as Json;

use super::OwnTemplates;
use crate::document::markup::excerpt;
use crate::suggest;

macro_rules! built_in {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../templates/", $name)))),*]
    };
}

const BUILT_IN: [(&str, &str); 14] = built_in![
    "report.tex",
    "report.md",
    "report.html",
    "table.tex",
    "table.md",
    "table.html",
    "figure.tex",
    "figure.md",
    "figure.html",
    "numbers.tex",
    "report.qmd",
    "table.qmd",
    "figure.qmd",
    "numbers.lua"
];

/// One unit pays for an instruction, or for 64 bytes of text that a template makes.
const FUEL: u64 = 10_000_000;
/// For all the files of a run together, as is the size of the output.
const FUEL_IN_ALL: u64 = 5 * FUEL;
const LARGEST_OUTPUT: usize = 100 << 20;

const TOO_MUCH_WORK: &str = "it does too much work, and was stopped";

pub(super) struct Templates {
    environment: Environment<'static>,
    fuel_used: Cell<u64>,
    bytes_made: Cell<usize>,
}

impl Templates {
    /// Templates are compiled when first used, so a run pays only for those that it needs.
    pub(super) fn new(own: &OwnTemplates) -> Result<Self, String> {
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
        environment.add_filter("quoted", quoted);
        let own = own.clone();
        environment.set_loader(move |name| {
            let built_in =
                |name: &str| BUILT_IN.iter().find(|own| own.0 == name).map(|own| own.1.to_owned());
            match (name.strip_prefix("builtin/"), own.get(name).cloned()) {
                (None, Some(text)) => text
                    .map(Some)
                    .map_err(|cause| minijinja::Error::new(ErrorKind::BadInclude, cause)),
                (plain, _) => Ok(built_in(plain.unwrap_or(name))),
            }
        });
        Ok(Self { environment, fuel_used: Cell::new(0), bytes_made: Cell::new(0) })
    }

    pub(super) fn render(&self, name: &str, variables: &Json) -> Result<String, String> {
        let rendered = (self.environment.get_template(name))
            .and_then(|template| template.render_captured(Serde(variables)))
            .map_err(|error| self.explain(name, &error, variables))?;
        let (fuel, _) = rendered.state().fuel_levels().unwrap_or_default();
        self.fuel_used.update(|used| used + fuel);
        self.bytes_made.update(|made| made + rendered.output().len());
        if self.fuel_used.get() > FUEL_IN_ALL {
            return Err(format!("in the template {name}: {TOO_MUCH_WORK}"));
        }
        if self.bytes_made.get() > LARGEST_OUTPUT {
            let most = LARGEST_OUTPUT >> 20;
            return Err(format!("in the template {name}: the output grows beyond {most} MB"));
        }
        Ok(rendered.into_output())
    }

    /// The cause, and the line of the template that it lies in.
    fn explain(&self, name: &str, mut error: &minijinja::Error, variables: &Json) -> String {
        while let Some(cause) = Error::source(error).and_then(|cause| cause.downcast_ref()) {
            error = cause;
        }
        let name = error.name().unwrap_or(name);
        let template = self.environment.get_template(name).ok();
        let source = template.as_ref().map(Template::source).or(error.template_source());
        let cause = match (error.kind(), error.detail()) {
            (ErrorKind::OutOfFuel, _) => TOO_MUCH_WORK.to_owned(),
            (ErrorKind::UndefinedError, _) => {
                let culprit = source.zip(error.range()).and_then(|(source, at)| source.get(at));
                let known = variables.as_object().into_iter().flat_map(|object| object.keys());
                let hint =
                    suggest::hint(culprit.unwrap_or(""), "variables", known.map(|name| &**name));
                format!("a variable or a field does not exist; {hint}")
            }
            (ErrorKind::BadInclude, Some(detail)) => detail.to_owned(),
            (kind, Some(detail)) => format!("{kind}: {detail}"),
            (kind, None) => kind.to_string(),
        };
        let Some(line) = error.line() else { return format!("in the template {name}: {cause}") };
        let text = source.and_then(|source| source.lines().nth(line.checked_sub(1)?));
        let quoted = text.map(|text| format!("\n{line} | {}", excerpt(text))).unwrap_or_default();
        format!("in the template {name}, line {line}: {cause}{quoted}")
    }
}

/// The text as a string of both Lua and YAML.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ")
    )
}

/// Finds a template whose name is misspelt.
fn check(own: &OwnTemplates) -> Result<(), String> {
    let names = || BUILT_IN.iter().map(|(name, _)| *name);
    for (name, _) in own.iter().filter(|(_, text)| text.is_ok()) {
        let is_used = names().any(|known| known == name)
            || own.values().flatten().any(|other| other.contains(name));
        let is_slip = |known: &&str| {
            // A file such as `table.Rmd` may have been there for any reason.
            !own.contains_key(*known)
                && !known.ends_with(".qmd")
                && !known.ends_with(".lua")
                && (strsim::osa_distance(known, name) <= 2 || name.starts_with(known))
        };
        if let Some(known) = names().find(is_slip).filter(|_| !is_used) {
            return Err(format!("no template is called {name}; did you mean {known}?"));
        }
    }
    Ok(())
}
