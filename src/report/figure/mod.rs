//! Draws the figures of a report.
//!
//! A figure arrives as data (`document::Figure`: charts with layers such as lines and bands). It is
//! first laid out as a [`Scene`], a list of paths and labels at positions on the page. `layout`
//! does that, with `axis` for the ticks, `legend` for the legend and `marks` for the layers. The
//! modules `svg`, `tikz`, `pdf` and `picture` (PNG) then each write a scene in one format.
//! `typeface` measures labels, and `lettering` sets them in fonts that are compiled into the
//! program.

mod axis;
mod layout;
mod legend;
mod lettering;
mod marks;
mod pdf;
mod picture;
mod scene;
mod svg;
mod tikz;
mod typeface;

pub(super) use layout::panels_across;
pub(super) use pdf::pdf;
pub(super) use picture::{Picture, picture};
pub(super) use scene::Scene;
pub(super) use svg::svg;
pub(super) use tikz::tikz;
pub(super) use typeface::Typeface;
