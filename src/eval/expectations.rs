//! Tests `expect` statements.

use super::worker::Worker;
use super::{Machine, Outcome, fatal};
use crate::check::program::Expectation;
use crate::diagnostic::Diagnostic;
use crate::value::{Value, show_number};

impl Machine<'_> {
    /// What to tell the user, if the expectation does not hold.
    pub(super) fn test(
        &self,
        expectation: &Expectation,
        worker: &Worker,
    ) -> Outcome<Option<Diagnostic>> {
        let values = expectation
            .parts
            .iter()
            .map(|part| self.root(part, worker))
            .collect::<Outcome<Vec<_>>>()?;
        let holds = match (expectation.comparison, values.as_slice()) {
            (Some(operator), [left, right]) => operator.apply(left, right),
            (_, [left, right, Value::Number(tolerance)]) if *tolerance >= 0.0 => {
                left.equals(right, *tolerance).map(Value::Bool)
            }
            (_, [_, _, other]) => {
                Err(format!("the tolerance must be a number, 0 or more, not {}", other.as_code()))
            }
            (_, [holds @ (Value::Bool(_) | Value::Series(_) | Value::List(_))]) => {
                Ok(holds.clone())
            }
            _ => Err(format!("an expectation must be true or false, not {}", values[0].describe())),
        };
        let exception = holds.and_then(|holds| holds.first_exception());
        let exception =
            exception.map_err(|message| fatal(Diagnostic::error(expectation.span, message)))?;
        let Some(exception) = exception else { return Ok(None) };
        let mut unmet = Diagnostic::error(expectation.span, "this expectation does not hold");
        if !exception.is_empty() {
            unmet = unmet.note(format!("it first fails for {exception}"));
        } else if let [left, right, ..] = values.as_slice() {
            unmet = unmet
                .note(format!("the left side is {}", left.as_code()))
                .note(format!("the right side is {}", right.as_code()));
        }
        if let [Value::Number(left), Value::Number(right), _] = values.as_slice() {
            unmet = unmet.note(format!("they differ by {}", show_number((left - right).abs())));
        }
        Ok(Some(unmet))
    }
}
