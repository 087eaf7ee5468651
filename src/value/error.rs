//! The error that a built-in function (a *step*) returns when it cannot do what a script asks.
//!
//! A step knows nothing of the script's text. It gives a message, and may name the argument at
//! fault. The code that called the step then turns that into a diagnostic, a message that points at
//! a place in the script.

pub(crate) type StepResult<T> = Result<T, StepError>;

/// Why a step failed. The interpreter adds the line, and the values of any enclosing loop
/// variables.
#[derive(Clone, Debug)]
pub(crate) struct StepError {
    /// The cause, in lower case and without a full stop.
    pub(crate) message: String,
    /// What to do about it.
    pub(crate) hint: Option<String>,
    /// The name of the parameter at fault. The diagnostic points at its argument, if the call has
    /// one.
    pub(crate) argument: Option<&'static str>,
}

impl StepError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None, argument: None }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Names the argument at fault, so that the diagnostic points at it.
    pub(crate) fn at(self, argument: &'static str) -> Self {
        Self { argument: Some(argument), ..self }
    }

    /// Blames the parameter `name` for an argument that could not be converted to its type. A
    /// message "must be …" becomes "`name` must be …".
    pub(crate) fn of_parameter(mut self, name: &'static str) -> Self {
        if self.message.starts_with("must ") {
            self.message = format!("`{name}` {}", self.message);
        }
        self.at(name)
    }
}

impl From<String> for StepError {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}
