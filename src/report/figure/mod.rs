//! Figures: laid out once as a [`Scene`], and drawn as SVG and TikZ.

mod axis;
mod layout;
mod legend;
mod marks;
mod scene;
mod svg;
mod tikz;

pub(super) use scene::Scene;
pub(super) use svg::svg;
pub(super) use tikz::tikz;
