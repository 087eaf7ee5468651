//! Decides how wide a table or a figure may be, and what kind of LaTeX float holds it.
//!
//! Each table and figure is written twice: as a file for the user's *manuscript* to include, which
//! may have two columns, and within the generated *report*, which has one. The answer depends on
//! what the user's script asked for, and on the page widths in the `[style]` settings (`Style`).
//!
//! A *float* is the movable, captioned box around a table or a figure. `Float::Column` lies within
//! one column of text, `Wide` spans both columns, and `Landscape` is rotated on a page of its own.
//! `Bare` means no box and no caption, as on a slide. An `ExhibitBody` is a figure, or a table in
//! two forms: unrounded, and formatted for print.

use super::Style;
use super::figure::panels_across;
use super::formats::latex_table;
use super::outline::ExhibitBody;
use crate::document::{Float, Placement};

/// The width in centimetres of a table or a figure that is rotated. It is about the height of the
/// text in the common LaTeX classes.
const LANDSCAPE_WIDTH: f64 = 20.0;

/// The space that a table or a figure gets on the page.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PageArea {
    /// The width in centimetres.
    pub(super) width: f64,
    pub(super) float: Float,
}

/// The width in centimetres and the float that the script asked for. Either may be absent.
fn placement(body: &ExhibitBody) -> Placement {
    match body {
        ExhibitBody::Table(table, _) => table.placement,
        ExhibitBody::Figure(figure) => figure.placement,
    }
}

impl PageArea {
    /// The full width of the text in the report, which is the width of its only column.
    pub(super) fn text(style: &Style) -> Self {
        Self { width: style.text_width, float: Float::Column }
    }

    /// The space in the user's manuscript. If that has two columns, a table or a figure that does
    /// not fit into one goes across both, unless the script chose otherwise.
    pub(super) fn in_manuscript(body: &ExhibitBody, style: &Style) -> Self {
        let Placement { width, float } = placement(body);
        // Without a requested width, a table is too wide if it overflows even in a smaller font,
        // and a figure if it has several charts side by side.
        let is_too_wide = |column: f64| match (width, body) {
            (Some(width), _) => width > column,
            (_, ExhibitBody::Table(_, styled)) => !latex_table::fits(styled, column),
            (_, ExhibitBody::Figure(figure)) => panels_across(figure) > 1,
        };
        let default_float = || {
            if style.column_width.is_some_and(is_too_wide) { Float::Wide } else { Float::Column }
        };
        let float = float.unwrap_or_else(default_float);
        let room = match float {
            Float::Column => style.column_width.unwrap_or(style.text_width),
            Float::Landscape => LANDSCAPE_WIDTH,
            Float::Wide | Float::Bare => style.text_width,
        };
        Self { width: width.unwrap_or(room), float }
    }

    /// The space in the generated report, which has one column and always shows captions. A request
    /// for `Wide` or `Bare` therefore becomes `Column`.
    pub(super) fn in_report(body: &ExhibitBody, style: &Style) -> Self {
        match placement(body) {
            Placement { float: Some(Float::Landscape), .. } => Self::in_manuscript(body, style),
            Placement { width, .. } => Self {
                width: width.map_or(style.text_width, |asked| asked.min(style.text_width)),
                float: Float::Column,
            },
        }
    }

    /// The name of the float, as scripts and templates spell it.
    pub(super) fn float_name(self) -> &'static str {
        match self.float {
            Float::Column => "column",
            Float::Wide => "wide",
            Float::Landscape => "landscape",
            Float::Bare => "none",
        }
    }
}
