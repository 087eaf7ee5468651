//! The text type of script values, labels and titles, which remembers where each part came from.
//!
//! What a script's author wrote is *markup*: Markdown with `$math$`. What came from a data file is
//! *plain*, and must appear as the same characters in every output format, even if it holds `*` or
//! `$`. A [`Text`] is a list of segments of either kind, so joining texts keeps the two apart, and
//! the writers of LaTeX, HTML and the rest know what to escape.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A run of text of one kind.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Segment {
    /// Markdown with `$math$`. Emphasis or math may open in one segment and close in a later one.
    Markup(String),
    /// Characters to show as they are.
    Plain(String),
    /// A formatted number, such as `-1.25` or `1.5e-7`, with an ASCII minus. It is kept apart so
    /// that each output format can typeset its sign and exponent.
    Number(String),
}

impl Segment {
    pub(crate) fn as_str(&self) -> &str {
        let (Self::Markup(text) | Self::Plain(text) | Self::Number(text)) = self;
        text
    }
}

/// Text that is cheap to clone. Two texts are equal when their characters are.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "TextParts", from = "TextParts")]
pub(crate) enum Text {
    /// Markup written in this crate; it costs nothing to make, which matters in simulations.
    Static(StaticStr),
    /// Any text that is made at run time.
    Shared(Arc<TextParts>),
}

/// The contents of a [`Text::Shared`], and the form in which any text is serialised.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TextParts {
    segments: Vec<Segment>,
    /// The index of the script file that holds the text, among the main script (0) and its imports.
    /// If the text is used as a path, it is relative to that file.
    source: usize,
    /// If the text is a key of a map (a script's `{name: value, …}`), a second name by which a
    /// script can look up the same entry.
    alias: Option<Box<str>>,
}

/// A `&'static str`. Under this name, serde does not try to borrow it from the input.
type StaticStr = &'static str;

impl Text {
    pub(crate) const EMPTY: Self = Self::Static("");

    /// Makes a text that is shown character for character, as any from a data file must be.
    pub(crate) fn plain(text: impl Into<String>) -> Self {
        Self::from_segments(vec![Segment::Plain(text.into())])
    }

    /// Makes a text of Markdown with `$math$`. Never pass anything that came from data.
    pub(crate) fn markup(text: impl Into<String>) -> Self {
        Self::from_segments(vec![Segment::Markup(text.into())])
    }

    pub(crate) fn from_segments(segments: Vec<Segment>) -> Self {
        Self::written_in(0, segments)
    }

    /// Makes a text that was written in the script file with the index `source`.
    pub(crate) fn written_in(source: usize, segments: Vec<Segment>) -> Self {
        Self::Shared(Arc::new(TextParts { segments, source, alias: None }))
    }

    /// Gives a key of a map a second name, by which a script can look up the entry too. A
    /// regression coefficient is thus found both by the name that its regressor has in the data,
    /// and by the name that tables show, which also says how the regressor was transformed.
    pub(crate) fn with_alias(self, alias: &Self) -> Self {
        if self == *alias {
            return self;
        }
        TextParts { alias: Some(alias.as_str().into()), ..self.into() }.into()
    }

    /// The name by which a message should list a key of a map: its alias, or else the text itself.
    pub(crate) fn alias_or_text(&self) -> Cow<'_, str> {
        self.alias().map_or_else(|| self.as_str(), Cow::Borrowed)
    }

    /// The second name of a key of a map, if it has one.
    pub(crate) fn alias(&self) -> Option<&str> {
        match self {
            Self::Static(_) => None,
            Self::Shared(parts) => parts.alias.as_deref(),
        }
    }

    /// Joins the texts end to end. Each segment stays markup or plain.
    pub(crate) fn concat(texts: impl IntoIterator<Item = Text>) -> Self {
        Self::from_segments(
            texts.into_iter().flat_map(|text| text.segments().into_owned()).collect(),
        )
    }

    /// Joins the texts, with `between` after each but the last.
    pub(crate) fn join(texts: impl IntoIterator<Item = Text>, between: &Text) -> Self {
        Self::concat(texts.into_iter().flat_map(|text| [between.clone(), text]).skip(1))
    }

    pub(crate) fn segments(&self) -> Cow<'_, [Segment]> {
        match self {
            Self::Static(text) => Cow::Owned(vec![Segment::Markup((*text).to_owned())]),
            Self::Shared(parts) => Cow::Borrowed(&parts.segments),
        }
    }

    /// The characters, markup included.
    pub(crate) fn as_str(&self) -> Cow<'_, str> {
        match self {
            Self::Static(text) => Cow::Borrowed(text),
            Self::Shared(parts) => match parts.segments.as_slice() {
                [only] => Cow::Borrowed(only.as_str()),
                all => Cow::Owned(all.iter().map(Segment::as_str).collect()),
            },
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.as_str().is_empty()
    }

    /// The index of the script file that wrote the text. For any other text it is 0, the main
    /// script.
    pub(crate) fn source(&self) -> usize {
        match self {
            Self::Static(_) => 0,
            Self::Shared(parts) => parts.source,
        }
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.as_str())
    }
}

impl From<Text> for TextParts {
    fn from(text: Text) -> Self {
        let alias = text.alias().map(Into::into);
        Self { segments: text.segments().into_owned(), source: text.source(), alias }
    }
}

impl From<TextParts> for Text {
    fn from(parts: TextParts) -> Self {
        Self::Shared(Arc::new(parts))
    }
}
