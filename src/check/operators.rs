//! Checks operators and `if`, and works out the types of their results before the script runs.
//!
//! The first half has the checker's methods, which build the nodes that the interpreter will run,
//! and *fold* (compute at once) an operation on constants. The second half has the rules for types.
//! Operators apply item by item to series and lists, and a condition on those gives 1 or 0 for each
//! item. An operation is refused only if it can work for no value of the operands' types.
//!
//! A `Checked` is a node with what is known of it, such as its type (a `Ty`), and its `value` if it
//! is a constant. `combine` builds one from its operands; given `Varies::default()`, the result
//! changes only when an operand does. The type `Unknown` may be anything, an `Either` is one of
//! several types (its `members`), and `is_many` means a series or a list.

use super::checker::{Checked, Checker, into_array};
use super::expressions::MOST_FOLDED_VALUES;
use super::program::{Op, Varies};
use super::types::Ty;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::Expr;
use crate::value::{Operator, Type, Value};

impl<'a> Checker<'a> {
    /// Checks an expression that must be true or false, or a series or list of 1 and 0. `role` is
    /// what an error calls it.
    pub(super) fn condition(&mut self, expr: &'a Expr, role: &str) -> Checked {
        let checked = self.expression(expr);
        // A condition is whatever can be an operand of `and`.
        match Ty::operate(Operator::And, checked.ty(), &Ty::Bool) {
            Some(_) => checked,
            None => self.refuse(&checked, expr.span, &Type::Bool, role),
        }
    }

    /// Checks `not inner`.
    pub(super) fn not(&mut self, inner: &'a Expr, span: Span) -> Checked {
        let inner = self.condition(inner, "what follows `not`");
        let ty = Ty::operate(Operator::And, inner.ty(), &Ty::Bool).unwrap_or(Ty::Unknown);
        self.combine(vec![inner], Varies::default(), ty, span, |mut nodes| {
            Op::Not(Box::new(nodes.remove(0)))
        })
    }

    /// Checks `-inner`.
    pub(super) fn negate(&mut self, inner: &'a Expr, span: Span) -> Checked {
        let inner = self.expression(inner);
        let Some(ty) = Ty::operate(Operator::Multiply, &Ty::Number, inner.ty()) else {
            let error =
                Diagnostic::error(span, format!("`-` does not work on {}", inner.ty().describe()));
            return self.fail(error.maybe_hint(inner.ty().number_hint()));
        };
        let value = inner.value().map(Value::negated);
        let checked = self.combine(vec![inner], Varies::default(), ty, span, |mut nodes| {
            Op::Negate(Box::new(nodes.remove(0)))
        });
        self.fold(checked, value)
    }

    /// The type of an operation, or `None` once it has been reported as a mistake.
    pub(super) fn operation_type(
        &mut self,
        operator: Operator,
        left: &Ty,
        right: &Ty,
        span: Span,
    ) -> Option<Ty> {
        let ty = Ty::operate(operator, left, right);
        if ty.is_none() {
            let hint = match (left, right) {
                _ if matches!(operator, Operator::And | Operator::Or | Operator::In) => None,
                (Ty::Series, Ty::Date) => Some(
                    "for a dummy, write `step(y, at: date)` or `pulse(y, at: date)`".to_owned(),
                ),
                (Ty::Series, Ty::List(_)) | (Ty::List(_), Ty::Series) => Some(
                    "`series(…)` makes a series of a list, and `.values` a list of a series"
                        .to_owned(),
                ),
                (Ty::List(_), Ty::Number | Ty::Date) => {
                    Some("take an item of the list, such as `[1]`".to_owned())
                }
                (Ty::Date, Ty::Text) | (Ty::Text, Ty::Date) => {
                    Some("a date is written @1970-01, without quotes".to_owned())
                }
                _ => left.number_hint().or_else(|| right.number_hint()),
            };
            self.report(
                Diagnostic::error(
                    span,
                    operator.mismatch_message(&left.describe(), &right.describe()),
                )
                .maybe_hint(hint),
            );
        }
        ty
    }

    /// Checks `left operator right`.
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: &'a Expr,
        right: &'a Expr,
        span: Span,
    ) -> Checked {
        let left = self.expression(left);
        let right = match operator {
            Operator::And | Operator::Or => {
                self.guarded_by(&left, |checker| checker.expression(right))
            }
            _ => self.expression(right),
        };
        let Some(ty) = self.operation_type(operator, left.ty(), right.ty(), span) else {
            return Checked::broken(span);
        };
        // A range `a..b` is folded only if its ends are numbers and the list would be short.
        let is_long_range = |a: &Value, b: &Value| {
            a.as_number().zip(b.as_number()).is_none_or(|(a, b)| b - a > MOST_FOLDED_VALUES as f64)
        };
        let operands = left
            .value()
            .zip(right.value())
            .filter(|(a, b)| operator != Operator::Range || !is_long_range(a, b));
        let value = operands.map(|(a, b)| operator.apply(a, b));
        // With a single true or false on the left, `and` and `or` could stop early and give that
        // value, where one for each item is wanted. So the series or list goes first.
        let is_swapped = matches!(operator, Operator::And | Operator::Or)
            && matches!(left.ty(), Ty::Bool)
            && right.ty().is_many();
        let sides = if is_swapped { vec![right, left] } else { vec![left, right] };
        let checked = self.combine(sides, Varies::default(), ty, span, |nodes| {
            Op::Binary(operator, into_array(nodes))
        });
        self.fold(checked, value)
    }

    /// Calls `check` for code that runs only if `condition` allows. That code is `guarded`: a
    /// mistake in folding its constants is left for the run to find, since it may never be reached.
    /// The simulations whose results the condition uses are added (`and` is a union) to those that
    /// control the code, since they must finish before any simulation within it can start.
    fn guarded_by<T>(&mut self, condition: &Checked, check: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.guarded, self.controlling_simulations);
        (self.guarded, self.controlling_simulations) =
            (true, self.controlling_simulations.and(condition.facts.simulations));
        let result = check(self);
        (self.guarded, self.controlling_simulations) = before;
        result
    }

    /// Checks `if condition then … else …`.
    pub(super) fn conditional(
        &mut self,
        [condition, then, otherwise]: &'a [Expr; 3],
        span: Span,
    ) -> Checked {
        let condition = self.typed(condition, &Type::Bool, "the condition");
        let (then, otherwise) = self.guarded_by(&condition, |checker| {
            (checker.expression(then), checker.expression(otherwise))
        });
        let ty = Ty::either([then.ty().clone(), otherwise.ty().clone()]);
        self.combine(vec![condition, then, otherwise], Varies::default(), ty, span, |nodes| {
            Op::If(into_array(nodes))
        })
    }
}

impl Ty {
    /// The type of `left operator right`, or `None` if it can work for no values of these types.
    pub(super) fn operate(operator: Operator, left: &Self, right: &Self) -> Option<Self> {
        let pairs = left.members().iter().flat_map(|a| right.members().iter().map(move |b| (a, b)));
        let results: Vec<Self> =
            pairs.filter_map(|(a, b)| Self::operate_on(operator, a, b)).collect();
        (!results.is_empty()).then(|| Self::either(results))
    }

    /// The type of `left operator right` for two types of which neither is an `Either`.
    fn operate_on(operator: Operator, left: &Self, right: &Self) -> Option<Self> {
        let scalar = |ty: &Self| matches!(ty, Self::Unknown | Self::Number | Self::Date);
        // An option such as a bandwidth may be a number, a word, or a power of the sample size, so
        // `==` may compare any two of these.
        let option = |ty: &Self| matches!(ty, Self::Number | Self::Text | Self::Power);
        let logical = |ty: &Self| matches!(ty, Self::Unknown | Self::Bool);
        if operator.is_arithmetic() {
            return match (left, right) {
                (Self::Unknown, _) | (_, Self::Unknown) => Some(Self::Unknown),
                (Self::Series, Self::Series | Self::Number) | (Self::Number, Self::Series) => {
                    Some(Self::Series)
                }
                (Self::List(a), Self::List(b)) => Self::operate(operator, a, b).map(Self::list),
                (Self::List(item), Self::Number) | (Self::Number, Self::List(item)) => {
                    Self::operate(operator, item, &Self::Number).map(Self::list)
                }
                _ => (scalar(left) && scalar(right)).then_some(Self::Number),
            };
        }
        if let Some(ty) = Self::condition_on_items(operator, left, right) {
            return Some(ty);
        }
        // Each remaining operation gives a single true or false, but for a range, which is a list.
        let works = match (operator, left, right) {
            (Operator::Range, ..) => {
                return (scalar(left) && scalar(right)).then(|| Self::list(left.clone()));
            }
            (Operator::And | Operator::Or, ..) => logical(left) && logical(right),
            (Operator::In, _, Self::List(item)) => {
                Self::operate(Operator::Equal, left, item).is_some()
            }
            (Operator::In, _, other) => matches!(other, Self::Unknown),
            (Operator::Equal | Operator::NotEqual, ..) => {
                matches!((left, right), (Self::Unknown, _) | (_, Self::Unknown))
                    || std::mem::discriminant(left) == std::mem::discriminant(right)
                    || (option(left) && option(right))
                    || (scalar(left) && scalar(right))
            }
            // The comparisons `<`, `<=`, `>` and `>=`.
            _ => scalar(left) && scalar(right),
        };
        works.then_some(Self::Bool)
    }

    /// The type of a comparison, an `and` or an `or` that is, or may be, taken item by item. Gives
    /// `None` for one that is not. `==` and `!=` between two series or two lists compare them as
    /// wholes.
    fn condition_on_items(operator: Operator, left: &Self, right: &Self) -> Option<Self> {
        use Operator::*;
        // Whether a type is that of one value, which the operator can pair with every item.
        let is_single = |ty: &Self| match operator {
            And | Or => matches!(ty, Self::Bool),
            _ => matches!(ty, Self::Number | Self::Date),
        };
        let goes_in_pairs = !matches!(operator, Equal | NotEqual);
        // The type of the list of results for items of types `a` and `b`. It holds 1 and 0 for true
        // and false, and so `and` and `or` take numbers as items.
        let of_items = |a: &Self, b: &Self| {
            let ty = match (operator, a, b) {
                (And | Or, Self::Number | Self::Bool, Self::Number | Self::Bool) => Self::Number,
                _ => Self::operate(operator, a, b)?,
            };
            Some(Self::list(if matches!(ty, Self::Bool) { Self::Number } else { ty }))
        };
        match (left, right) {
            _ if matches!(operator, In | Range) => None,
            (Self::Unknown, other) | (other, Self::Unknown) => {
                let is_many = matches!(other, Self::Unknown) || other.is_many();
                (is_many || is_single(other)).then_some(Self::Unknown)
            }
            (Self::Series, Self::Series) => goes_in_pairs.then_some(Self::Series),
            (Self::Series, other) | (other, Self::Series) => {
                (is_single(other) && !matches!(other, Self::Date)).then_some(Self::Series)
            }
            (Self::List(a), Self::List(b)) => of_items(a, b).filter(|_| goes_in_pairs),
            (Self::List(item), other) | (other, Self::List(item)) => {
                of_items(item, other).filter(|_| is_single(other))
            }
            _ => None,
        }
    }
}
