//! Text, tables and figures as plain data, in no particular output format.
//!
//! A script's `table` or `plot` call gives one of these types as its value. The `layout` module and
//! the built-in functions that present results make them, and the `report` module later writes them
//! as LaTeX, Markdown, HTML, Word and so on. Nothing here depends on either of those.
//!
//! `markup` holds formatted text and formulas, `table` and `cell` tables, and `figure` charts.
//! `placement` says where a table or a figure stands on the page, `number` rounds numbers for
//! display, and `thin` drops the points of a chart that print could not show.

mod cell;
mod figure;
pub(crate) mod markup;
pub(crate) mod number;
mod placement;
mod table;
pub(crate) mod thin;

pub(crate) use cell::{Brackets, CellContent, CellPiece, SecondaryValue, TableCell};
pub(crate) use figure::{
    AxisRange, Chart, ChartLayer, ChartPoint, Figure, LayerRole, LayerShape, Scale, extents,
};
pub(crate) use markup::RichText;
pub(crate) use placement::{Float, Placement};
pub(crate) use table::{IN_BOLD, ResultTable, TableRow};
