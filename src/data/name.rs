//! Builds the name that tables and legends show for a series, such as "Δlog gdp" or "x − y, lag 2".
//!
//! A name starts as the series' *label*, usually its column heading, and each transform or operator
//! wraps it. A name carries the precedence of its outermost operation, so that parentheses are
//! added only where they are needed.

use serde::{Deserialize, Serialize};

use crate::text::Text;

/// The most characters that transforms may add to a label. Beyond that, the name says only that the
/// series was transformed.
const LONGEST: usize = 72;

/// How tightly the outermost operation of a name binds, from loosest to tightest.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) enum Precedence {
    /// A name with a remark after it, as in "x, lag 2".
    Phrase,
    /// A logical operation, as in "x and y".
    Logical,
    /// A comparison, as in "x > 0".
    Comparison,
    Sum,
    Product,
    /// A name with a prefix, as in "log x".
    Prefixed,
    /// A power, as in "x²".
    Raised,
    /// A plain label, or a call such as "exp(x)".
    #[default]
    Word,
    /// No name binds this tightly, so requiring it always gives parentheses.
    Bracketed,
}

/// The displayed name of a series. It is empty for a series without a label, so that transforming a
/// simulated series spends no time on names.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SeriesName {
    text: Text,
    tightness: Precedence,
    /// True if the name comes from a label that the script set. A table of several regressions then
    /// matches their regressors by this name alone, and does not compare their data.
    is_chosen: bool,
}

impl SeriesName {
    pub(crate) fn new(text: Text) -> Self {
        Self { text, ..Self::default() }
    }

    /// Makes a name that the script set explicitly.
    pub(super) fn chosen(text: Text) -> Self {
        Self { is_chosen: true, ..Self::new(text) }
    }

    pub(crate) fn text(&self) -> &Text {
        &self.text
    }

    /// True if the name comes from a label that the script set.
    pub(crate) fn is_chosen(&self) -> bool {
        self.is_chosen
    }

    /// The text, in parentheses unless it binds at least as tightly as `required`. An empty name
    /// gives "…".
    fn as_operand(&self, required: Precedence) -> Text {
        match &self.text {
            text if text.is_empty() => Text::plain("…"),
            text if self.tightness >= required => text.clone(),
            text => Text::concat([Text::plain("("), text.clone(), Text::plain(")")]),
        }
    }

    /// Puts the name between `before` and `after`, in parentheses if it binds less tightly than
    /// `inner`. The result has the precedence `whole`. An empty name stays empty.
    fn wrapped(&self, before: &str, after: &str, inner: Precedence, whole: Precedence) -> Self {
        if self.text.is_empty() {
            return Self::default();
        }
        let text = Text::concat([Text::plain(before), self.as_operand(inner), Text::plain(after)]);
        Self { text, tightness: whole, is_chosen: self.is_chosen }
    }

    /// Puts a prefix before the name, as in "log x" or "Δx".
    pub(crate) fn prefixed(&self, prefix: &str) -> Self {
        self.wrapped(prefix, "", Precedence::Prefixed, Precedence::Prefixed)
    }

    /// Makes the name the argument of a function, as in "exp(x)".
    pub(crate) fn in_function(&self, function: &str) -> Self {
        self.wrapped(function, "", Precedence::Bracketed, Precedence::Word)
    }

    /// Adds a remark after a comma, as in "x, lag 2".
    pub(crate) fn with_remark(&self, remark: impl FnOnce() -> String) -> Self {
        if self.text.is_empty() {
            return Self::default();
        }
        self.wrapped("", &format!(", {}", remark()), Precedence::Phrase, Precedence::Phrase)
    }

    /// Joins two names by the operator that a script writes as `symbol`, as in "x − y". An operand
    /// without a name is shown as "…".
    pub(crate) fn joined(&self, symbol: &str, other: &Self) -> Self {
        use Precedence::*;
        // The sign to show, the precedence that each operand needs, and that of the result.
        let (sign, left, right, whole) = match (symbol, &*self.text.as_str(), &*other.text.as_str())
        {
            ("^", _, "2") => return self.wrapped("", "²", Word, Raised),
            ("^", _, "3") => return self.wrapped("", "³", Word, Raised),
            ("*", "-1", _) => return other.wrapped("−", "", Prefixed, Product),
            ("^", ..) => ("^", Word, Word, Raised),
            ("*", ..) => (" × ", Product, Product, Product),
            ("/", ..) => (" / ", Product, Prefixed, Product),
            ("-", ..) => (" − ", Sum, Product, Sum),
            ("+", ..) => (" + ", Sum, Sum, Sum),
            ("mod", ..) => (" mod ", Product, Prefixed, Product),
            ("and", ..) => (" and ", Comparison, Comparison, Logical),
            ("or", ..) => (" or ", Comparison, Comparison, Logical),
            ("==", ..) => (" = ", Sum, Sum, Comparison),
            ("!=", ..) => (" ≠ ", Sum, Sum, Comparison),
            ("<=", ..) => (" ≤ ", Sum, Sum, Comparison),
            (">=", ..) => (" ≥ ", Sum, Sum, Comparison),
            ("<", ..) => (" < ", Sum, Sum, Comparison),
            _ => (" > ", Sum, Sum, Comparison),
        };
        let text =
            Text::concat([self.as_operand(left), Text::plain(sign), other.as_operand(right)]);
        Self { text, tightness: whole, is_chosen: false }
    }

    /// Names the series that takes this one's values where `condition` holds, and those of
    /// `otherwise` elsewhere, as in "x if y > 0, else 0".
    pub(crate) fn chosen_by(&self, condition: &Self, otherwise: &Self) -> Self {
        let [then, condition, otherwise] =
            [self, condition, otherwise].map(|name| name.as_operand(Precedence::Logical));
        let text =
            Text::concat([then, Text::plain(" if "), condition, Text::plain(", else "), otherwise]);
        Self { text, tightness: Precedence::Phrase, is_chosen: false }
    }

    /// Returns the name, or "`label`, transformed" if it has grown too long to read.
    pub(super) fn or_short(self, label: &Text) -> Self {
        if self.text.as_str().chars().count() <= LONGEST + label.as_str().chars().count() {
            return self;
        }
        Self::new(label.clone()).with_remark(|| "transformed".to_owned())
    }
}
