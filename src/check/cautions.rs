//! The part that the checker, which reads a script before it runs, has in warnings: it reads
//! `accept`, and gives two warnings that need no data.
//!
//! A *caution* is a named kind of warning, and [`Cautions`] is a set of them. A script *accepts*
//! one by its name, for one call or for the whole script, to say that it is known and harmless. The
//! warnings given here are that a forecast may see future data, and that a random draw within a
//! loop is the same for every value of the loop variable (*axis*).

use super::calls::GivenArgument;
use super::checker::{BlockKind, Checker, RepeatingAxis};
use super::program::Varies;
use crate::caution::{Caution, Cautions};
use crate::diagnostic::{Diagnostic, Span};
use crate::suggest::{listing, nearest};
use crate::value::Value;

/// The name of the argument, which every built-in function takes, that lists warnings to accept.
pub(super) const ACCEPT: &str = "accept";

impl<'a> Checker<'a> {
    /// Adds the cautions that the argument `accept` names to the set `accepted`, and gives the
    /// result.
    pub(super) fn accepted(
        &mut self,
        mut accepted: Cautions,
        given: GivenArgument<'a>,
    ) -> Cautions {
        let problems = self.problems.len();
        let names = self.check_given(given);
        // The argument must be a constant: one name or a list. Anything else is treated as one item
        // that is not text, and is reported unless the argument has already caused a message.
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

    /// Adds the caution called `name` to the set `accepted`, and gives the result. Reports an
    /// unknown name.
    pub(super) fn accept(&mut self, accepted: Cautions, name: &str, span: Span) -> Cautions {
        if let Some(caution) = Caution::find(name) {
            return accepted.with(caution);
        }
        let hint = match nearest(name, Caution::ALL.iter().map(|caution| caution.name())) {
            Some(nearest) => format!("did you mean \"{nearest}\"?"),
            None => "`fracpipe help warnings` lists them".to_owned(),
        };
        self.report(Diagnostic::error(span, format!("there is no warning `{name}`")).hint(hint));
        accepted
    }

    /// Reports a warning, labelled with the name of the top-level definition that is being checked,
    /// which is the first in `path`. It is marked as accepted if its kind is in `accepted`.
    pub(super) fn warn(&mut self, warning: Diagnostic, accepted: Cautions) {
        // Each function is also checked once without a call, under the name "fn". Nothing is known
        // of its arguments then, so a warning could be false.
        if let Some(binding) = self.path.first().filter(|binding| **binding != "fn") {
            self.report(warning.of_binding(binding).accepted_if_in(accepted));
        }
    }

    /// Warns that a forecasting function uses the data at `span`, which do not come from its
    /// argument. Only the argument is cut off at the date of each forecast.
    pub(super) fn warn_of_look_ahead(&mut self, span: Span, accepted: Cautions) {
        let message = "this comes from data that the model is not given, so it may see the future";
        let warning = Diagnostic::warning(Caution::LookAhead, span, message);
        self.warn(warning.hint("compute it inside the function, from its argument"), accepted);
    }

    /// Warns if a draw does not vary with an axis of a loop around it. A draw within
    /// `for i in 1..100` looks like a hundred draws, but is only one unless it uses `i`, if only
    /// through the argument `per: i`. The axes of a simulation get no warning: they share their
    /// draws on purpose, so that the results can be compared. `varies.axes` has a bit for each axis
    /// that the draw depends on.
    pub(super) fn warn_of_shared_draw(&mut self, varies: Varies, span: Span, accepted: Cautions) {
        // `frames` are the blocks around the draw. Those within the innermost simulation count, and
        // `repeating` lists the axes of each that may have several values.
        let grids =
            self.frames.iter().rev().take_while(|frame| frame.role != BlockKind::Simulation);
        let axes = grids.flat_map(|frame| &frame.repeating);
        let unused: Vec<&RepeatingAxis> = axes.filter(|axis| varies.axes & axis.bit == 0).collect();
        let per = match unused[..] {
            [] => return,
            [only] => only.per.clone(),
            _ => format!("[{}]", Vec::from_iter(unused.iter().map(|axis| &*axis.per)).join(", ")),
        };
        let names = listing(unused.iter().map(|axis| format!("`{}`", axis.name)), "or");
        let message = format!("this does not use {names}, so every value gets the same draws");
        // An axis's `per` is the text to suggest. It is the name of a loop variable, but `x.end` if
        // the axis is the parameter `x` of a function that is applied to each window of a series.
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
