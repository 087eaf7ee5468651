//! Writes the results of a run as files for a paper (LaTeX, Markdown, HTML, Quarto, Word, CSV and
//! figures), and as text for the terminal.
//!
//! After a script has run, the `study` module passes its [`Findings`] to [`render`], and saves the
//! files that come back. Nothing here computes a result or touches the disk. A *binding* is a
//! top-level `name = value` of the script, a *step* is a built-in function of the language, and an
//! *exhibit* is a table or a figure. The *house style* is the `[style]` table of `fracpipe.toml`.
//!
//! | Stage | Modules |
//! |---|---|
//! | The report's parts are gathered and given file names | `outline`, `exports`, `caveats` |
//! | Tables are set in the house style, and figures laid out | `style`, `styled_table`, `page`, `split`, `figure` |
//! | Each format escapes the parts, and a template joins them | `formats`, `typeset`, `templates`, `terminal` |
//! | Each result gets a name by which a manuscript can quote it | `numbers`, `names` |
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
mod split;
mod style;
mod styled_table;
mod templates;
mod terminal;
mod typeset;
mod word;

use std::collections::BTreeMap;

pub(crate) use caveats::ReportedWarning;
pub(crate) use style::Style;

use crate::bibliography::Reference;
use crate::value::{Report, StepError, Value};

/// The text of each file in the user's templates folder, by its name, or why it could not be read.
/// A file that could not be read is an error only if it is used.
pub(crate) type UserTemplates = BTreeMap<String, Result<String, String>>;

/// The bytes of each file, by its path in the output folder.
pub(crate) type OutputFiles = BTreeMap<String, Vec<u8>>;

/// Everything that a run has to show, and the settings for showing it.
pub(crate) struct Findings<'a> {
    /// The name of the script, without its ending.
    pub(crate) study: &'a str,
    /// The title and the items (texts and results) of the script's `report` statement, if it has
    /// one.
    pub(crate) report: Option<&'a Report>,
    /// Every top-level binding, in the order of the script.
    pub(crate) values: &'a [(String, Value)],
    /// The publications that describe the steps that ran, in the order of a list of references.
    pub(crate) references: &'a [&'static Reference],
    /// The warnings of the run, except those that the script silences with an `accept` statement.
    pub(crate) caveats: Vec<&'a ReportedWarning>,
    pub(crate) style: &'a Style,
    pub(crate) templates: &'a UserTemplates,
}

/// The rendered output.
pub(crate) struct Rendered {
    /// Every file of the output folder except `results.json`.
    pub(crate) files: OutputFiles,
    /// The text that `fracpipe run` prints.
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
    /// Blames the error on this binding.
    fn in_binding(self, binding: Option<&str>) -> Self {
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

/// Renders the findings in each format that the house style asks for, and for the terminal.
pub(crate) fn render(findings: &Findings<'_>) -> Result<Rendered, RenderError> {
    let outline = outline::ReportOutline::new(findings)?;
    let files = files::render(&outline, findings)?;
    Ok(Rendered { files, terminal: terminal::render(&outline, findings) })
}
