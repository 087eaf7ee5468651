//! Where a table or a figure stands in a manuscript.

/// What the script asked for. The house style settles the rest.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placement {
    /// In centimetres.
    pub(crate) width: Option<f64>,
    pub(crate) float: Option<Float>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Float {
    Column,
    /// Across both columns.
    Wide,
    /// Turned, on a page of its own.
    Landscape,
    /// Without a float or a caption, as on a slide.
    Bare,
}
