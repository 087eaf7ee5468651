//! What tables and legends call a series: its label, within the transforms that made it.

use serde::{Deserialize, Serialize};

use crate::text::Text;

/// A name that would be longer says only that the series was transformed.
const LONGEST: usize = 72;

/// How tightly a name holds together, which decides where it needs parentheses.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) enum Tightness {
    /// "x, lag 2".
    Phrase,
    /// "x and y".
    Logical,
    /// "x > 0".
    Comparison,
    Sum,
    Product,
    /// "log x".
    Prefixed,
    /// "x²".
    Raised,
    #[default]
    Word,
    /// No name is this tight, so asking for it gives parentheses.
    Bracketed,
}

/// Empty for a series without a label, which makes the transforms of a simulated one cost nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Name {
    text: Text,
    tightness: Tightness,
    /// Whether the script chose it, so that it means the same in every model.
    is_chosen: bool,
}

impl Name {
    pub(crate) fn new(text: Text) -> Self {
        Self { text, ..Self::default() }
    }

    pub(super) fn chosen(text: Text) -> Self {
        Self { is_chosen: true, ..Self::new(text) }
    }

    pub(crate) fn text(&self) -> &Text {
        &self.text
    }

    pub(crate) fn is_chosen(&self) -> bool {
        self.is_chosen
    }

    /// The text, in parentheses unless it is at least this tight.
    fn at_least(&self, tightness: Tightness) -> Text {
        match &self.text {
            text if text.is_empty() => Text::plain("…"),
            text if self.tightness >= tightness => text.clone(),
            text => Text::concat([Text::plain("("), text.clone(), Text::plain(")")]),
        }
    }

    /// The name between two texts. `inner` is what it must be to need no parentheses.
    fn between(&self, before: &str, after: &str, inner: Tightness, whole: Tightness) -> Self {
        if self.text.is_empty() {
            return Self::default();
        }
        let text = Text::concat([Text::plain(before), self.at_least(inner), Text::plain(after)]);
        Self { text, tightness: whole, is_chosen: self.is_chosen }
    }

    /// "log x", or "Δx".
    pub(crate) fn prefixed(&self, prefix: &str) -> Self {
        self.between(prefix, "", Tightness::Prefixed, Tightness::Prefixed)
    }

    /// "exp(x)".
    pub(crate) fn within(&self, function: &str) -> Self {
        self.between(function, "", Tightness::Bracketed, Tightness::Word)
    }

    /// "x, lag 2".
    pub(crate) fn qualified(&self, remark: impl FnOnce() -> String) -> Self {
        if self.text.is_empty() {
            return Self::default();
        }
        self.between("", &format!(", {}", remark()), Tightness::Phrase, Tightness::Phrase)
    }

    /// "x − y", for the symbol of an operator. A side without a name is "…".
    pub(crate) fn joined(&self, symbol: &str, other: &Self) -> Self {
        use Tightness::*;
        let (sign, left, right, whole) = match (symbol, &*self.text.as_str(), &*other.text.as_str())
        {
            ("^", _, "2") => return self.between("", "²", Word, Raised),
            ("^", _, "3") => return self.between("", "³", Word, Raised),
            ("*", "-1", _) => return other.between("−", "", Prefixed, Product),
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
        let text = Text::concat([self.at_least(left), Text::plain(sign), other.at_least(right)]);
        Self { text, tightness: whole, is_chosen: false }
    }

    /// "x if y > 0, else 0".
    pub(crate) fn chosen_by(&self, condition: &Self, otherwise: &Self) -> Self {
        let [own, condition, otherwise] =
            [self, condition, otherwise].map(|name| name.at_least(Tightness::Logical));
        let text =
            Text::concat([own, Text::plain(" if "), condition, Text::plain(", else "), otherwise]);
        Self { text, tightness: Tightness::Phrase, is_chosen: false }
    }

    /// The name itself, unless it has grown too long to read.
    pub(super) fn or_short(self, label: &Text) -> Self {
        if self.text.as_str().chars().count() <= LONGEST + label.as_str().chars().count() {
            return self;
        }
        Self::new(label.clone()).qualified(|| "transformed".to_owned())
    }
}
