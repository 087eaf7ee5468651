//! One document model, rendered by the templates. Nothing here knows how a result was computed.
//!
//! | Stage | Modules |
//! |---|---|
//! | Steps lay values out, unrounded and in no format | `table`, `figure`, with `factor` and `labels` |
//! | Text is parsed, and data kept apart from markup | `markup` |
//! | The report's parts are gathered and given file names | `document` |
//! | Each format escapes the parts, and a template joins them | `formats`, `files`, `templates`, `numbers`, `terminal` |

mod document;
pub(crate) mod factor;
pub(crate) mod figure;
mod files;
mod formats;
pub(crate) mod labels;
mod markup;
pub(crate) mod number;
mod numbers;
mod reference;
mod style;
pub(crate) mod table;
mod templates;
mod terminal;

use std::collections::BTreeMap;

pub(crate) use figure::Figure;
pub(crate) use markup::Rich;
pub(crate) use reference::{Reference, Venue};
pub(crate) use style::Style;
pub(crate) use table::{Compared, Table};

use crate::steps::StepError;
use crate::text::Text;
use crate::value::Value;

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

impl RenderError {
    fn of(self, binding: Option<&str>) -> Self {
        Self { binding: binding.map(str::to_owned), ..self }
    }
}

impl From<String> for RenderError {
    fn from(message: String) -> Self {
        Self { message, binding: None, item: None }
    }
}

impl From<StepError> for RenderError {
    fn from(error: StepError) -> Self {
        let hint = error.hint.map(|hint| format!("; {hint}")).unwrap_or_default();
        Self::from(error.message + &hint)
    }
}

pub(crate) fn render(findings: &Findings<'_>) -> Result<Rendered, RenderError> {
    let document = document::Document::new(findings)?;
    let files = files::render(&document, findings)?;
    Ok(Rendered { files, terminal: terminal::render(&document, findings) })
}
