//! The checker's entry point for an expression, and its rules for literals, names, lists and maps.
//!
//! The checker finds the mistakes in a script before it runs. [`Checker::expression`] gives a
//! [`Checked`]: the node that the interpreter will run, with its type and other facts. It passes
//! operators, fields, calls and loops on to the files beside this one. An expression of constants
//! is *folded*, that is, computed here, so that its mistakes show early. A *step* is a built-in
//! function, a *grid* is the table that a loop gives, and a *span* is a place in the script.
//!
//! Three helpers recur. `Checked::broken` is a placeholder of unknown type, which causes no further
//! messages, and `fail` reports an error and gives one. `combine` builds an expression from its
//! checked parts; given `Varies::default()`, the result changes only when one of those parts does.

use std::rc::Rc;
use std::sync::Arc;

use super::checker::{Checked, Checker, MOST_PROBLEMS};
use super::program::{Op, Varies};
use super::timing::Timing;
use super::types::{GridShape, Ty};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::{Expr, ExprKind, Identifier, TextPiece};
use crate::text::{Segment, Text};
use crate::value::{Type, Value};
use crate::{limits, steps, suggest};

/// A constant is folded only if it holds at most this many values.
pub(super) const MOST_FOLDED_VALUES: usize = 2000;
/// An editor offers the names in scope where it meets an undefined name. They are recorded for at
/// most this many such places.
const MOST_RECORDED_SCOPES: usize = 50;
/// The predefined names, which a script may bind to something else.
const CONSTANTS: [(&str, f64); 1] = [("pi", std::f64::consts::PI)];

impl<'a> Checker<'a> {
    /// Checks any expression. The script's own functions are written out at each call, which can
    /// multiply its size, so the number and depth of expressions are limited, with a single error.
    pub(super) fn expression(&mut self, expr: &'a Expr) -> Checked {
        self.operations += 1;
        if self.operations > limits::OPERATIONS || self.nesting > limits::CHAIN {
            if !self
                .problems
                .iter()
                .any(|problem| problem.message.starts_with("with its functions"))
            {
                let message = format!(
                    "with its functions written out, this script has more than {} operations, or nests more than {} deep",
                    limits::OPERATIONS,
                    limits::CHAIN
                );
                self.report(Diagnostic::error(expr.span, message));
            }
            return Checked::broken(expr.span);
        }
        self.nesting += 1;
        let span = expr.span;
        let checked = match &expr.kind {
            ExprKind::Number(number) => Checked::constant(Value::Number(*number), Ty::Number, span),
            ExprKind::Bool(flag) => Checked::constant(Value::Bool(*flag), Ty::Bool, span),
            ExprKind::Date(date) => Checked::constant(Value::Date(*date), Ty::Date, span),
            ExprKind::Text(pieces) => self.text(pieces, span),
            ExprKind::Name(name) => self.name(name, span),
            ExprKind::List(items) => {
                let items = items.iter().map(|item| self.expression(item)).collect();
                self.list(items, span)
            }
            ExprKind::Map(entries) => self.map(entries, span),
            ExprKind::Negate(inner) => self.negate(inner, span),
            ExprKind::Not(inner) => self.not(inner, span),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ExprKind::If(parts) => self.conditional(parts, span),
            ExprKind::Field(target, name) => self.field(target, name, span),
            ExprKind::Index(target, args) => self.index(target, args, span),
            ExprKind::Call(name, args) => self.call(name, args, span),
            ExprKind::Block(block) => self.block(block, span),
            ExprKind::Function(_) => self.fail(
                Diagnostic::error(span, "this takes a value, and not a function")
                    .hint("`rolling`, `expanding`, `recur`, `minimise` and the script's own functions take one"),
            ),
        };
        self.nesting -= 1;
        checked
    }

    /// Checks an expression that must be of the type `wanted`. `role` is what an error calls the
    /// expression, such as "the condition".
    pub(super) fn typed(&mut self, expr: &'a Expr, wanted: &Type, role: &str) -> Checked {
        let checked = self.expression(expr);
        if checked.ty().fits(wanted) {
            return checked;
        }
        self.refuse(&checked, expr.span, wanted, role)
    }

    /// Reports that an expression is not of the type `wanted`, and gives a placeholder for it.
    pub(super) fn refuse(
        &mut self,
        checked: &Checked,
        span: Span,
        wanted: &Type,
        role: &str,
    ) -> Checked {
        // `is_many` says that the value may be a series or a list.
        let (found, is_many) = (checked.ty().describe(), checked.ty().may(Ty::is_many));
        let error =
            Diagnostic::error(span, format!("{role} must be {}, not {found}", wanted.describe()));
        let hint = "to decide item by item, write `choose(condition, a, b)`".to_owned();
        self.fail(error.maybe_hint((is_many && matches!(wanted, Type::Bool)).then_some(hint)))
    }

    /// Replaces an expression by its `value`, if that is small. `value` is `None` unless the
    /// operands were constants. An error in computing it is reported, unless the expression is
    /// `guarded`, which means that a condition around it may keep it from running.
    pub(super) fn fold(
        &mut self,
        checked: Checked,
        value: Option<Result<Value, String>>,
    ) -> Checked {
        let span = checked.node.span;
        match value {
            // `charge_size` counts the values within, and fails if they exceed the given budget.
            Some(Ok(value)) if value.charge_size(&mut { MOST_FOLDED_VALUES }, 0).is_ok() => {
                Checked::constant(value, checked.facts.ty, span)
            }
            Some(Err(message)) if !self.guarded => self.fail(Diagnostic::error(span, message)),
            _ => checked,
        }
    }

    /// Checks a use of a name.
    fn name(&mut self, name: &str, span: Span) -> Checked {
        if let Some(symbol) = self.lookup(name).cloned() {
            // Editors are told where the name is defined, and its type.
            self.index.names.entry(span).or_insert((symbol.defined, Some(symbol.facts.ty.clone())));
            let mut checked = self.refer(&symbol, span);
            // The search for forecasts that use future data compares dates by the names they go by.
            checked.facts.timing.name.get_or_insert(symbol.defined);
            return checked;
        }
        // A name whose definition had a syntax error has been reported already.
        if self.unparsed_names.contains(&name) || self.problems.len() >= MOST_PROBLEMS {
            return Checked::broken(span);
        }
        if let Some((_, number)) = CONSTANTS.iter().find(|(constant, _)| *constant == name) {
            return Checked::constant(Value::Number(*number), Ty::Number, span);
        }
        let local = self.scopes.iter().flat_map(|scope| scope.keys().map(String::as_str));
        let mut known: Vec<String> =
            local.chain(self.globals.keys().copied()).map(str::to_owned).collect();
        known.extend(CONSTANTS.map(|(constant, _)| constant.to_owned()));
        known.sort_unstable();
        let nearest =
            suggest::nearest(name, known.iter().map(String::as_str).chain(["true", "false"]));
        let hint = match nearest {
            _ if self.functions.contains_key(name) || steps::find(name).is_some() => Some(format!(
                "`{name}` is a function; call it as `{name}(…)`, or write \"{name}\" for text"
            )),
            Some(nearest) => Some(format!("did you mean `{nearest}`?")),
            None => None,
        };
        if self.index.in_scope.len() < MOST_RECORDED_SCOPES {
            self.index.in_scope.insert(span, known);
        }
        self.fail(Diagnostic::error(span, format!("`{name}` is not defined")).maybe_hint(hint))
    }

    /// Checks a text in quotes, whose pieces are written text and inserted `{{ values }}`.
    fn text(&mut self, pieces: &'a [TextPiece], span: Span) -> Checked {
        // A text remembers the index of the script file that wrote it, since a path is relative to
        // that file. A value from `--set` has no file, and counts as written by the main script, 0.
        let source = if self.sources.get(span.source).is_some_and(|source| source.is_file) {
            span.source
        } else {
            0
        };
        let written = |text: &str| {
            Checked::constant(
                Value::Text(Text::written_in(source, vec![Segment::Markup(text.to_owned())])),
                Ty::Text,
                span,
            )
        };
        match pieces {
            [] => return written(""),
            [TextPiece::Written(text)] => return written(text),
            _ => {}
        }
        let parts = pieces.iter().map(|piece| match piece {
            TextPiece::Written(text) => written(text),
            TextPiece::Insert(expr) => {
                let checked = self.expression(expr);
                if checked.ty().may(|ty| {
                    !matches!(ty, Ty::Table | Ty::Figure | Ty::Grid(_) | Ty::DataSet | Ty::Map(_))
                }) {
                    return checked;
                }
                let message = format!("{} cannot stand in a sentence", checked.ty().describe());
                self.fail(
                    Diagnostic::error(expr.span, message).hint(
                        "insert one of its numbers, or give it a line of its own in the report",
                    ),
                )
            }
        });
        let parts = parts.collect();
        self.combine(parts, Varies::default(), Ty::Text, span, |nodes| Op::Text(nodes, source))
    }

    /// Makes a list of checked items.
    pub(super) fn list(&mut self, items: Vec<Checked>, span: Span) -> Checked {
        let item = Ty::either(items.iter().map(|item| item.ty().clone()));
        // A simulation keeps the single draws behind a summary only if the script uses them, which
        // the checker sees from types. So it must note any summary that an unknown type will hide.
        if matches!(item, Ty::Unknown) {
            items.iter().for_each(|item| self.untrack_summaries(item.ty()));
        }
        let values: Option<Vec<Value>> = items.iter().map(|item| item.value().cloned()).collect();
        let checked = self.combine(items, Varies::default(), Ty::list(item), span, Op::List);
        self.fold(checked, values.map(|values| Ok(Value::list(values))))
    }

    /// Checks a map of named values.
    fn map(&mut self, entries: &'a [(Identifier, Expr)], span: Span) -> Checked {
        let names = || entries.iter().map(|(name, _)| name);
        self.refuse_repeats(names());
        let keys: Vec<Text> = names().map(|name| Text::markup(&name.text)).collect();
        let parts: Vec<Checked> = entries.iter().map(|(_, value)| self.expression(value)).collect();
        let columns = names()
            .zip(&parts)
            .map(|(name, part)| (name.text.clone(), part.ty().clone()))
            .collect();
        let values: Option<Vec<_>> = keys
            .iter()
            .zip(&parts)
            .map(|(key, part)| Some((key.clone(), part.value()?.clone())))
            .collect();
        let ty = Ty::Map(Some(Rc::new(GridShape { columns, ..GridShape::default() })));
        // A *timing* says how a value depends on data over time. Each entry keeps its own, so that
        // one entry that uses future data does not bring a warning on the others.
        let timings =
            names().zip(&parts).map(|(name, part)| (name.text.clone(), part.facts.timing.clone()));
        let timing = Timing::of_fields(timings.collect());
        let checked = self.combine(parts, Varies::default(), ty, span, |nodes| {
            Op::Map(keys.into_iter().zip(nodes).collect())
        });
        self.fold(
            checked.with_timing(timing),
            values.map(|values| Ok(Value::Map(Arc::new(values)))),
        )
    }

    /// Reports each name that occurs a second time among `names`.
    pub(super) fn refuse_repeats(&mut self, names: impl Iterator<Item = &'a Identifier>) {
        let mut seen = std::collections::HashMap::new();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                let error = Diagnostic::error(name.span, format!("`{}` is named twice", name.text));
                self.report(
                    error
                        .related(first, "first here")
                        .hint("a name is bound once; call one of them something else"),
                );
            }
        }
    }
}
