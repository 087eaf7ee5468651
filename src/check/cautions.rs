//! Accepting warnings by name, and the warnings of shared draws and of a look at the future.

use super::calls::Given;
use super::checker::{Checker, RepeatingAxis, Role};
use super::program::Varies;
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::suggest::listing;
use crate::value::Value;

/// The argument that every step takes.
pub(super) const ACCEPT: &str = "accept";

impl<'a> Checker<'a> {
    /// The set, with the cautions that the argument `accept` names.
    pub(super) fn accepted(&mut self, mut accepted: Cautions, given: Given<'a>) -> Cautions {
        let problems = self.problems.len();
        let names = self.given(given);
        let items = names.value().map(Value::items).unwrap_or(&[Value::Nothing]);
        for item in items {
            if let Value::Text(name) = item {
                accepted = self.accept(accepted, &name.as_str(), names.node.span);
            } else if self.problems.len() == problems {
                let message = "`accept` takes the name of a warning in quotes, or a list of them";
                self.report(Diagnostic::error(names.node.span, message));
            }
        }
        accepted
    }

    /// The set, with the caution of this name.
    pub(super) fn accept(&mut self, accepted: Cautions, name: &str, span: Span) -> Cautions {
        match Caution::named(name) {
            Ok(caution) => accepted.with(caution),
            Err((message, hint)) => {
                self.report(Diagnostic::error(span, message).hint(hint));
                accepted
            }
        }
    }

    /// Reports a warning about the top-level binding that is being checked.
    pub(super) fn warn(&mut self, warning: Diagnostic, accepted: Cautions) {
        // A function is also checked on its own, where its arguments vary with nothing.
        if let Some(binding) = self.path.first().filter(|binding| **binding != "fn") {
            self.report(warning.of_binding(binding).unless(accepted));
        }
    }

    pub(super) fn warn_of_look_ahead(&mut self, span: Span, accepted: Cautions) {
        let message = "this comes from data that the model is not given, so it may see the future";
        let warning = Diagnostic::warning(Caution::LookAhead, span, message);
        self.warn(warning.hint("compute it inside the function, from its argument"), accepted);
    }

    /// A draw within `for i in 1..100` looks like a hundred draws, but is one unless it uses `i`.
    /// The axes of a simulation share their draws on purpose, so that its cells can be compared.
    pub(super) fn warn_of_shared_draw(&mut self, varies: Varies, span: Span, accepted: Cautions) {
        let grids = self.frames.iter().rev().take_while(|frame| frame.role != Role::Simulation);
        let axes = grids.flat_map(|frame| &frame.repeating);
        let unused: Vec<&RepeatingAxis> = axes.filter(|axis| varies.axes & axis.bit == 0).collect();
        let per = match unused[..] {
            [] => return,
            [only] => only.per.clone(),
            _ => format!("[{}]", Vec::from_iter(unused.iter().map(|axis| &*axis.per)).join(", ")),
        };
        let names = listing(unused.iter().map(|axis| format!("`{}`", axis.name)), "or");
        let message = format!("this does not use {names}, so every value gets the same draws");
        let hint = match unused.iter().all(|axis| axis.per == axis.name) {
            true => format!(
                "for new draws, add `per: {per}` or use `simulate`; to share one, bind it before the `for`"
            ),
            false => format!(
                "for new draws, add `per: {per}`; to share one, bind it outside the function"
            ),
        };
        self.warn(Diagnostic::warning(Caution::SharedDraws, span, message).hint(hint), accepted);
    }
}
