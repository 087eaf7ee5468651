//! Where a table or a figure stands on the page of a manuscript, as the script asked with the
//! `width` and `float` arguments of a table or a plot. `report::page` turns these wishes into an
//! actual width.

/// The width and the position that the script asked for. `None` leaves the choice to the `[style]`
/// settings of the study and to the size of the table or figure.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placement {
    /// The width in centimetres.
    pub(crate) width: Option<f64>,
    pub(crate) float: Option<Float>,
}

/// The kind of LaTeX float (the movable, captioned box) that holds a table or a figure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Float {
    /// Within one column of text.
    Column,
    /// Across both columns of a two-column manuscript.
    Wide,
    /// Rotated by 90 degrees, on a page of its own.
    Landscape,
    /// Without a float or a caption, as on a slide.
    Bare,
}
