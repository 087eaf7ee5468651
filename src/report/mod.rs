//! One document model, rendered by the templates. Nothing here knows how a result was computed.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::text::Text;
use crate::value::Value;

#[derive(Debug)]
pub(crate) struct Table {}

#[derive(Debug)]
pub(crate) struct Figure {}

impl Table {
    /// The table's entry in `results.json`.
    pub(crate) fn summary(&self) -> serde_json::Value {
        serde_json::json!({})
    }
}

impl Figure {
    /// The figure's entry in `results.json`.
    pub(crate) fn summary(&self) -> serde_json::Value {
        serde_json::json!({})
    }
}

/// A work that a step implements.
#[derive(Debug)]
pub(crate) struct Reference {
    /// The BibTeX key.
    pub(crate) key: &'static str,
    /// Each as "Family, Given".
    pub(crate) authors: &'static [&'static str],
    pub(crate) year: u16,
    pub(crate) title: &'static str,
    pub(crate) venue: Venue,
}

#[derive(Debug)]
pub(crate) enum Venue {
    Journal { name: &'static str, volume: &'static str, pages: &'static str },
    Thesis { school: &'static str },
    Book { publisher: &'static str },
}

impl std::fmt::Display for Reference {
    /// The whole reference as one line of plain text.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({}). {}.", self.authors.join("; "), self.year, self.title)
    }
}

/// House style: the `[style]` table of `fracpipe.toml`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Style {
    /// A folder of templates that replace the built-in ones, relative to `fracpipe.toml`.
    pub(crate) templates: Option<String>,
}

impl Style {
    /// The significance levels that earn stars, loosest first.
    pub(crate) fn star_levels(&self) -> &[f64] {
        &[0.1, 0.05, 0.01]
    }
}

/// A script's `report` block.
pub(crate) struct Report {
    pub(crate) title: Text,
    /// Each item, with its name if it is a top-level binding.
    pub(crate) items: Vec<(Option<String>, Value)>,
}

/// All that a run has to show.
pub(crate) struct Findings<'a> {
    pub(crate) report: Option<&'a Report>,
    /// Every top-level binding, in the order of the script.
    pub(crate) values: &'a [(String, Value)],
    /// The works behind the steps that ran.
    pub(crate) references: &'a [&'static Reference],
    pub(crate) style: &'a Style,
    /// The user's own templates: the text of each file, by its name.
    pub(crate) templates: &'a BTreeMap<String, String>,
}

/// The rendered output.
pub(crate) struct Rendered {
    /// Every file but `results.json`, by its path in the output folder.
    pub(crate) files: BTreeMap<String, String>,
    /// What `run` prints.
    pub(crate) terminal: String,
}

/// Why rendering failed.
#[derive(Debug)]
pub(crate) struct RenderError {
    pub(crate) message: String,
    /// The top-level binding at fault, if one is.
    pub(crate) binding: Option<String>,
    /// The index of the report item at fault, if one is.
    pub(crate) item: Option<usize>,
}

pub(crate) fn render(_: &Findings<'_>) -> Result<Rendered, RenderError> {
    Ok(Rendered { files: BTreeMap::new(), terminal: String::new() })
}
