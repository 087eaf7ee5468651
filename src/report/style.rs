//! The `[style]` table of `fracpipe.toml`, the settings file of a *study* (a user's script with its
//! data).
//!
//! These settings say which output formats are written, how many decimals and significance stars
//! tables have, and how wide the page is. They apply to the *report* that a run generates, and to
//! the separate files of tables and figures that the user includes in a *manuscript* of their own.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::formats::OutputFormat;
use crate::document::number::MOST_DIGITS;

/// The `[style]` settings of a study. Each is checked as it is read.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Style {
    /// The default number of decimals.
    #[serde(deserialize_with = "digits")]
    digits: usize,
    /// The significance levels, from the largest to the smallest. A result gets one star for each
    /// level that its p-value is below.
    #[serde(deserialize_with = "stars")]
    stars: Vec<f64>,
    /// The kinds of file to write.
    formats: Vec<OutputFormat>,
    pub(super) paper: Paper,
    /// The width of the text on the page, in centimetres.
    #[serde(deserialize_with = "text_width")]
    pub(super) text_width: f64,
    /// The width of one column in centimetres, if the manuscript has two columns.
    #[serde(deserialize_with = "column_width")]
    pub(super) column_width: Option<f64>,
    /// The name that stands under the title of the report.
    pub(super) author: Option<String>,
    /// A folder of Jinja templates for the output files, which replace the built-in ones. The path
    /// is relative to `fracpipe.toml`.
    pub(crate) templates: Option<String>,
}

/// The paper size of the report.
#[derive(Clone, Copy, Debug, Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Paper {
    A4,
    Letter,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            digits: 3,
            stars: vec![0.1, 0.05, 0.01],
            formats: vec![
                OutputFormat::Tex,
                OutputFormat::Md,
                OutputFormat::Html,
                OutputFormat::Csv,
            ],
            paper: Paper::A4,
            text_width: 16.0,
            column_width: None,
            author: None,
            templates: None,
        }
    }
}

impl Style {
    /// The significance levels that earn stars, from the largest to the smallest.
    pub(crate) fn star_levels(&self) -> &[f64] {
        &self.stars
    }

    /// The default number of decimals.
    pub(super) fn digits(&self) -> usize {
        self.digits
    }

    /// Whether files of this format are to be written.
    pub(super) fn writes(&self, format: OutputFormat) -> bool {
        self.formats.contains(&format)
    }
}

fn digits<'de, D: Deserializer<'de>>(input: D) -> Result<usize, D::Error> {
    let digits = usize::deserialize(input).ok().filter(|digits| *digits <= MOST_DIGITS);
    digits.ok_or_else(|| {
        Error::custom(format!("`digits` must be a whole number from 0 to {MOST_DIGITS}"))
    })
}

/// Reads and checks the `stars` setting, and sorts its levels from the largest down.
fn stars<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<f64>, D::Error> {
    let problem = || {
        Error::custom(
            "`stars` must list up to four different levels between 0 and 1, such as [0.1, 0.05, 0.01], or be [] for no stars",
        )
    };
    let mut levels = Vec::<f64>::deserialize(input).map_err(|_| problem())?;
    levels.sort_by(|a, b| b.total_cmp(a));
    let is_valid = levels.len() <= 4
        && levels.iter().all(|level| *level > 0.0 && *level < 1.0)
        && levels.windows(2).all(|pair| pair[0] > pair[1]);
    if is_valid { Ok(levels) } else { Err(problem()) }
}

fn text_width<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    let width = f64::deserialize(input).ok().filter(|width| (7.0..=19.0).contains(width));
    width.ok_or_else(|| Error::custom("`text_width` must be a number of centimetres from 7 to 19"))
}

fn column_width<'de, D: Deserializer<'de>>(input: D) -> Result<Option<f64>, D::Error> {
    let width = f64::deserialize(input).ok().filter(|width| (5.0..=10.0).contains(width));
    width
        .map(Some)
        .ok_or_else(|| Error::custom("`column_width` must be a number of centimetres from 5 to 10"))
}
