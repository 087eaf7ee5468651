//! The room that a table or a figure gets in a manuscript, and in the report.

use super::Style;
use super::figure::panels_across;
use super::formats::latex_table;
use super::outline::Body;
use crate::document::{Float, Placement};

/// In centimetres. It is about the height of the text in the common classes.
const LANDSCAPE_WIDTH: f64 = 20.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Page {
    /// In centimetres.
    pub(super) width: f64,
    pub(super) float: Float,
}

fn placement(body: &Body) -> Placement {
    match body {
        Body::Table(table, _) => table.placement,
        Body::Figure(figure) => figure.placement,
    }
}

impl Page {
    pub(super) fn text(style: &Style) -> Self {
        Self { width: style.text_width, float: Float::Column }
    }

    /// With two columns, what does not fit into one goes across both.
    pub(super) fn in_manuscript(body: &Body, style: &Style) -> Self {
        let Placement { width, float } = placement(body);
        let is_too_wide = |column: f64| match (width, body) {
            (Some(width), _) => width > column,
            (_, Body::Table(_, sheet)) => !latex_table::fits(sheet, column),
            (_, Body::Figure(figure)) => panels_across(figure) > 1,
        };
        let usual = || {
            if style.column_width.is_some_and(is_too_wide) { Float::Wide } else { Float::Column }
        };
        let float = float.unwrap_or_else(usual);
        let room = match float {
            Float::Column => style.column_width.unwrap_or(style.text_width),
            Float::Landscape => LANDSCAPE_WIDTH,
            Float::Wide | Float::Bare => style.text_width,
        };
        Self { width: width.unwrap_or(room), float }
    }

    /// A report has one column, and captions.
    pub(super) fn in_report(body: &Body, style: &Style) -> Self {
        match placement(body) {
            Placement { float: Some(Float::Landscape), .. } => Self::in_manuscript(body, style),
            Placement { width, .. } => Self {
                width: width.map_or(style.text_width, |own| own.min(style.text_width)),
                float: Float::Column,
            },
        }
    }

    /// As a script and a template name it.
    pub(super) fn float_name(self) -> &'static str {
        match self.float {
            Float::Column => "column",
            Float::Wide => "wide",
            Float::Landscape => "landscape",
            Float::Bare => "none",
        }
    }
}
