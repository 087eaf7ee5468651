//! Figures: laid out once as a [`Scene`], and drawn as SVG, TikZ, PDF and PNG.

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
