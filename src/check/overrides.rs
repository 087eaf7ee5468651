//! Puts the values of `--set` in place of the parameters' defaults.

use super::imports::Gathered;
use crate::data::Date;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::suggest;
use crate::syntax::{self, Expr, ExprKind, Piece, Statement};

pub(super) fn apply(gathered: &mut Gathered, settings: &[(String, String)]) {
    for (place, (name, written)) in settings.iter().enumerate() {
        let source = gathered.sources.len();
        gathered.sources.push(Source {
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
            _ if settings[..place].iter().any(|earlier| earlier.0 == *name) => {
                Diagnostic::general(format!("`--set` gives `{name}` twice"))
            }
            Some(found) => match read(written, source, &params[found].value) {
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

/// A literal as a script would write it, or a call that reads data. A shell eats quotes, so text may
/// come without them, and a date without `@`.
fn read(written: &str, source: usize, default: &Expr) -> Result<Expr, &'static str> {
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
        syntax::parse_value(written, source).filter(|own| is_literal(own) || is_data(own))
    {
        return Ok(value);
    }
    let is_word = written.starts_with(char::is_alphabetic)
        && written.chars().all(|c| c.is_alphanumeric() || c == '_');
    match default.kind {
        ExprKind::Date(_) => Err("a date such as @1970-01"),
        ExprKind::Bool(_) => Err("true or false"),
        ExprKind::List(_) => Err("a list such as [1, 2] or [\"a\", \"b\"]"),
        ExprKind::Number(_) | ExprKind::Negate(_) if !is_word => Err("a number"),
        _ => Ok(Expr { kind: ExprKind::Text(vec![Piece::Written(written.to_owned())]), span }),
    }
}

fn is_literal(expr: &Expr) -> bool {
    let own = match &expr.kind {
        ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Date(_) | ExprKind::Text(_) => true,
        ExprKind::List(_) | ExprKind::Map(_) | ExprKind::Negate(_) => true,
        ExprKind::Binary(operator, ..) => *operator == crate::value::Operator::Range,
        ExprKind::Call(name, _) => crate::steps::find(&name.text)
            .is_some_and(|step| step.has(crate::steps::Effect::Constant)),
        _ => false,
    };
    own && expr.children().into_iter().all(is_literal)
}
