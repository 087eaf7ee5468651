//! Tests the `expect` statements (assertions) of a script, after all its variables are computed.
//!
//! An expectation is a condition, a comparison, or `a == b within tolerance`. One that does not
//! hold does not stop the run, but gives a message that shows the values involved.

use super::worker::Worker;
use super::{EvalResult, Interpreter, fatal};
use crate::check::program::Expectation;
use crate::diagnostic::Diagnostic;
use crate::value::{Value, show_number};

impl Interpreter<'_> {
    /// Evaluates an expectation, and gives the message for the user if it does not hold. An error
    /// means that it could not be evaluated, and stops the run. `worker` logs any warnings.
    pub(super) fn test_expectation(
        &self,
        expectation: &Expectation,
        worker: &Worker,
    ) -> EvalResult<Option<Diagnostic>> {
        // The parts are a lone condition, the two sides of a comparison, or the two sides and the
        // tolerance. `root` evaluates each as a top-level expression.
        let values = expectation
            .parts
            .iter()
            .map(|part| self.root(part, worker))
            .collect::<EvalResult<Vec<_>>>()?;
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
        // A series or a list must hold throughout. `first_failure` gives `None` if all holds, and
        // otherwise names the first item that fails, or gives empty text for a single false value.
        let failure = holds.and_then(|holds| holds.first_failure());
        let failure =
            failure.map_err(|message| fatal(Diagnostic::error(expectation.span, message)))?;
        let Some(failure) = failure else { return Ok(None) };
        let mut unmet = Diagnostic::error(expectation.span, "this expectation does not hold");
        if !failure.is_empty() {
            unmet = unmet.note(format!("it first fails for {failure}"));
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
