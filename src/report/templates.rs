//! Loads and runs the Jinja templates from which tables, figures and reports are written as LaTeX,
//! Markdown, HTML and Quarto (`.qmd`).
//!
//! A template such as `table.tex` or `report.html` joins pieces that are already escaped. The
//! built-in ones are compiled in from `templates/`. A user may replace any of them with a file of
//! the same name, and can still reach the original as `builtin/NAME`. `UserTemplates` maps the name
//! of each file in the user's templates folder to its text, or to the reason why it could not be
//! read. Since a user's template could loop without end, the work (minijinja's *fuel*) and the size
//! of the output are limited. A *run* is one execution of the user's script.

use std::cell::Cell;
use std::error::Error;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, ErrorKind, Template, UndefinedBehavior};
use serde_json::Value as Json;

use super::UserTemplates;
use crate::document::markup::excerpt;
use crate::suggest;

macro_rules! built_in {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../templates/", $name)))),*]
    };
}

/// The name and the text of each built-in template. The two `numbers` files let a paper quote
/// single results by name, in LaTeX and through a Lua filter for Quarto.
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

/// The most fuel for rendering one template once. One unit pays for an instruction, or for 64 bytes
/// of text that the template makes.
const FUEL: u64 = 10_000_000;
/// The most fuel for all the files of a run together.
const FUEL_IN_ALL: u64 = 5 * FUEL;
/// The most bytes that the templates may write for all the files of a run together.
const LARGEST_OUTPUT: usize = 100 << 20;

const TOO_MUCH_WORK: &str = "it does too much work, and was stopped";

/// The templates of one run, with the work that they have done so far.
pub(super) struct Templates {
    environment: Environment<'static>,
    fuel_used: Cell<u64>,
    bytes_made: Cell<usize>,
}

impl Templates {
    /// Combines the user's templates with the built-in ones. The error points out a misspelt file
    /// name. Templates are compiled when first used, so a run pays only for those that it needs.
    pub(super) fn new(user_templates: &UserTemplates) -> Result<Self, String> {
        check_names(user_templates)?;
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
        let user_templates = user_templates.clone();
        environment.set_loader(move |name| {
            let built_in = |name: &str| {
                let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
                Some((*text).to_owned())
            };
            // The user's file wins unless the name starts with `builtin/`. An unreadable file is an
            // error only here, when it is asked for.
            match (name.strip_prefix("builtin/"), user_templates.get(name).cloned()) {
                (None, Some(text)) => text
                    .map(Some)
                    .map_err(|cause| minijinja::Error::new(ErrorKind::BadInclude, cause)),
                (plain, _) => Ok(built_in(plain.unwrap_or(name))),
            }
        });
        Ok(Self { environment, fuel_used: Cell::new(0), bytes_made: Cell::new(0) })
    }

    /// Renders the template `name` with these variables. The error is a message for the user.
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

    /// The message for an error in a template: its innermost cause, and the line that it lies in.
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
                // The hint suggests the nearest known name, or else lists them all.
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

/// The template filter `quoted`, which writes text as a string literal that is valid in both Lua
/// and YAML.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ")
    )
}

/// Fails if one of the user's files looks like a misspelt template. That is so if no built-in
/// template has its name, none of the user's files mentions it, and the name is within two edits
/// of, or starts with, that of a built-in template which the user has not replaced.
fn check_names(user_templates: &UserTemplates) -> Result<(), String> {
    let names = || BUILT_IN.iter().map(|(name, _)| *name);
    for (name, _) in user_templates.iter().filter(|(_, text)| text.is_ok()) {
        let is_used = names().any(|known| known == name)
            || user_templates.values().flatten().any(|other| other.contains(name));
        let is_intended = |known: &&str| {
            // The Quarto and Lua templates are never suggested, since a file such as `table.Rmd`
            // may be there for another reason.
            !user_templates.contains_key(*known)
                && !known.ends_with(".qmd")
                && !known.ends_with(".lua")
                && (strsim::osa_distance(known, name) <= 2 || name.starts_with(known))
        };
        if let Some(known) = names().find(is_intended).filter(|_| !is_used) {
            return Err(format!("no template is called {name}; did you mean {known}?"));
        }
    }
    Ok(())
}
