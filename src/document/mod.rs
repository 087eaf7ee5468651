//! Text, tables and figures as plain data, which a value can hold.
//!
//! `layout` makes them from values, and `report` writes them. Nothing here knows either.

mod cell;
mod figure;
pub(crate) mod markup;
pub(crate) mod number;
mod placement;
mod table;
pub(crate) mod thin;

pub(crate) use cell::{Brackets, Cell, Content, Extra, Piece};
pub(crate) use figure::{Chart, Figure, Layer, Look, Point, Scale, Shape, extents};
pub(crate) use markup::Rich;
pub(crate) use placement::{Float, Placement};
pub(crate) use table::{IN_BOLD, Row, Table};
