//! Applies the `--set name=value` options of the command line to a parsed script, before it is
//! checked. A script declares a parameter as `param name = default`, and each option replaces that
//! default in the syntax tree.

use super::imports::ParsedScripts;
use crate::data::Date;
use crate::diagnostic::{Diagnostic, ScriptSource, Span};
use crate::suggest;
use crate::syntax::{self, Expr, ExprKind, Statement, TextPiece};

/// Replaces the default of each parameter that `settings` names. The text of each value becomes a
/// *source* of its own, like a script file, so that messages can point into it. A path in the value
/// is relative to the main script. Mistakes are added to `gathered.problems`.
pub(super) fn apply(gathered: &mut ParsedScripts, settings: &[(String, String)]) {
    for (index, (name, written)) in settings.iter().enumerate() {
        let source = gathered.sources.len();
        gathered.sources.push(ScriptSource {
            path: format!("--set {name}").into(),
            text: written.clone(),
            is_file: false,
            script: gathered.sources.first().map(|main| main.path.clone()),
        });
        let mut params: Vec<_> =
            gathered
                .statements
                .iter_mut()
                .filter_map(|statement| {
                    if let Statement::Param(param) = statement { Some(param) } else { None }
                })
                .collect();
        let problem = match params.iter().position(|param| param.name.text == *name) {
            _ if settings[..index].iter().any(|(earlier, _)| earlier == name) => {
                Diagnostic::general(format!("`--set` gives `{name}` twice"))
            }
            Some(found) => match parse_setting(written, source, &params[found].value) {
                Ok(value) => {
                    params[found].value = value;
                    continue;
                }
                Err(wanted) => {
                    Diagnostic::general(format!("`--set {name}` needs {wanted}, not `{written}`"))
                }
            },
            None => Diagnostic::general(format!(
                "`--set` names `{name}`, which is not a `param` of the script"
            ))
            .hint(suggest::hint(
                name,
                "parameters",
                params.iter().map(|param| param.name.text.as_str()),
            )),
        };
        gathered.problems.push(problem);
    }
}

/// Parses the value of a `--set`: a literal as a script would write it, or a call that loads data.
/// A shell removes quotes, so a text may come without them, and a date without `@`. An error says
/// what kind of value the parameter's `default` calls for. `source` is the index of the value's
/// text among the sources.
fn parse_setting(written: &str, source: usize, default: &Expr) -> Result<Expr, &'static str> {
    let span = Span::new(source, 0..written.len());
    if let (ExprKind::Date(_), Some(date)) =
        (&default.kind, Date::from_literal(written.trim_matches('"')))
    {
        return Ok(Expr { kind: ExprKind::Date(date), span });
    }
    let is_data = |value: &Expr| {
        matches!(&value.kind, ExprKind::Call(name, _) if ["load", "sample_data"].contains(&&*name.text))
            && value.children().into_iter().all(is_literal)
            && !matches!(default.kind, ExprKind::Text(_))
    };
    if let Some(value) =
        syntax::parse_value(written, source).filter(|value| is_literal(value) || is_data(value))
    {
        return Ok(value);
    }
    // What is left is taken as a text without quotes, unless the default rules that out. A word may
    // replace a number, since an option such as a bandwidth can be either.
    let is_word = written.starts_with(char::is_alphabetic)
        && written.chars().all(|c| c.is_alphanumeric() || c == '_');
    match default.kind {
        ExprKind::Date(_) => Err("a date such as @1970-01"),
        ExprKind::Bool(_) => Err("true or false"),
        ExprKind::List(_) => Err("a list such as [1, 2] or [\"a\", \"b\"]"),
        ExprKind::Number(_) | ExprKind::Negate(_) if !is_word => Err("a number"),
        _ => Ok(Expr { kind: ExprKind::Text(vec![TextPiece::Written(written.to_owned())]), span }),
    }
}

/// Whether an expression is made only of constants, ranges, and calls of the built-in functions
/// that just make a small value from their arguments (`Effect::Constant`), such as `power(0.6)`.
fn is_literal(expr: &Expr) -> bool {
    let is_literal_kind = match &expr.kind {
        ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Date(_) | ExprKind::Text(_) => true,
        ExprKind::List(_) | ExprKind::Map(_) | ExprKind::Negate(_) => true,
        ExprKind::Binary(operator, ..) => *operator == crate::value::Operator::Range,
        ExprKind::Call(name, _) => crate::steps::find(&name.text)
            .is_some_and(|step| step.has(crate::steps::Effect::Constant)),
        _ => false,
    };
    is_literal_kind && expr.children().into_iter().all(is_literal)
}
