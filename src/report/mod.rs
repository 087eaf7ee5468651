//! Writes a run's findings in each format. Nothing here knows how a result was computed.
//!
//! | Stage | Modules |
//! |---|---|
//! | The report's parts are gathered and given file names | `outline`, `exports` |
//! | Tables are set in the house style, and figures placed on the page | `sheet`, `page`, `split`, `figure` |
//! | Each format escapes the parts, and a template joins them | `formats`, `typeset`, `templates`, `numbers`, `names`, `terminal` |
//! | Word files are packed, and all files gathered | `word`, `files` |

mod caveats;
mod exports;
mod figure;
mod files;
mod formats;
mod names;
mod numbers;
mod outline;
mod page;
mod sheet;
mod split;
mod style;
mod templates;
mod terminal;
mod typeset;
mod word;

use std::collections::BTreeMap;

pub(crate) use caveats::Caveat;
pub(crate) use style::Style;

use crate::bibliography::Reference;
use crate::value::{Report, StepError, Value};

/// The files of the user's templates folder, by name. One that cannot be read is an error only if it is used.
pub(crate) type OwnTemplates = BTreeMap<String, Result<String, String>>;

/// The bytes of each file, by its path in the output folder.
pub(crate) type Files = BTreeMap<String, Vec<u8>>;

/// All that a run has to show.
pub(crate) struct Findings<'a> {
    /// The name of the script, without its ending.
    pub(crate) study: &'a str,
    pub(crate) report: Option<&'a Report>,
    /// Every top-level binding, in the order of the script.
    pub(crate) values: &'a [(String, Value)],
    /// The works behind the steps that ran, in the order of a list of references.
    pub(crate) references: &'a [&'static Reference],
    /// The warnings that the script does not accept.
    pub(crate) caveats: Vec<&'a Caveat>,
    pub(crate) style: &'a Style,
    pub(crate) templates: &'a OwnTemplates,
}

/// The rendered output.
pub(crate) struct Rendered {
    /// Every file but `results.json`.
    pub(crate) files: Files,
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
    let outline = outline::Outline::new(findings)?;
    let files = files::render(&outline, findings)?;
    Ok(Rendered { files, terminal: terminal::render(&outline, findings) })
}
