//! Text that remembers where it came from.
//!
//! What a script's author wrote is Markdown with `$math$`. What came from data is plain, and
//! must reach every output format as the same characters. Joining the two keeps them apart.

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
    /// A formatted number, such as `-1.25` or `1.5e-7`, with an ASCII minus.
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
#[serde(into = "Parts", from = "Parts")]
pub(crate) enum Text {
    /// Markup written in this crate; it costs nothing to make, which matters in simulations.
    Static(StaticStr),
    Shared(Arc<Parts>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parts {
    segments: Vec<Segment>,
    /// The script file that wrote the text, since a path is relative to the file that names it.
    source: usize,
    /// A second name that picks it, if it is the key of a map.
    alias: Option<Box<str>>,
}

/// Spelt as an alias so that serde does not try to borrow it from the input.
type StaticStr = &'static str;

impl Text {
    pub(crate) const EMPTY: Self = Self::Static("");

    /// Text from data.
    pub(crate) fn plain(text: impl Into<String>) -> Self {
        Self::from_segments(vec![Segment::Plain(text.into())])
    }

    /// Markdown with `$math$`. Never pass anything that came from data.
    pub(crate) fn markup(text: impl Into<String>) -> Self {
        Self::from_segments(vec![Segment::Markup(text.into())])
    }

    pub(crate) fn from_segments(segments: Vec<Segment>) -> Self {
        Self::written_in(0, segments)
    }

    /// Text written in the script file numbered `source`.
    pub(crate) fn written_in(source: usize, segments: Vec<Segment>) -> Self {
        Self::Shared(Arc::new(Parts { segments, source, alias: None }))
    }

    /// The same text, as a key that `alias` picks too.
    pub(crate) fn or_called(self, alias: &Self) -> Self {
        if self == *alias {
            return self;
        }
        Parts { alias: Some(alias.as_str().into()), ..self.into() }.into()
    }

    /// What a message should call a key.
    pub(crate) fn best_known(&self) -> Cow<'_, str> {
        self.alias().map_or_else(|| self.as_str(), Cow::Borrowed)
    }

    pub(crate) fn alias(&self) -> Option<&str> {
        match self {
            Self::Static(_) => None,
            Self::Shared(parts) => parts.alias.as_deref(),
        }
    }

    /// The texts one after another, each keeping its kind.
    pub(crate) fn concat(texts: impl IntoIterator<Item = Text>) -> Self {
        Self::from_segments(
            texts.into_iter().flat_map(|text| text.segments().into_owned()).collect(),
        )
    }

    /// The same, with `between` after each but the last.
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

    /// The number of the script file that wrote the text; 0, the main script, for any other text.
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

impl From<Text> for Parts {
    fn from(text: Text) -> Self {
        let alias = text.alias().map(Into::into);
        Self { segments: text.segments().into_owned(), source: text.source(), alias }
    }
}

impl From<Parts> for Text {
    fn from(parts: Parts) -> Self {
        Self::Shared(Arc::new(parts))
    }
}
