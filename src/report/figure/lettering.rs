//! Sets labels in the built-in type, for the formats that bring their own.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use super::scene::{Anchor, Label};
use crate::document::markup::{Level, Rich};

pub(super) struct Font {
    pub(super) name: &'static str,
    pub(super) bytes: &'static [u8],
    pub(super) face: Face<'static>,
}

/// Upright, and italic.
pub(super) static FONTS: LazyLock<[Font; 2]> = LazyLock::new(|| {
    let files: [(_, &[u8]); 2] = [
        ("STIXGeneral-Regular", include_bytes!("../../../assets/fonts/STIXGeneral-Regular.otf")),
        ("STIXGeneral-Italic", include_bytes!("../../../assets/fonts/STIXGeneral-Italic.otf")),
    ];
    files.map(|(name, bytes)| Font {
        name,
        bytes,
        face: Face::parse(bytes, 0).expect("a built-in font is sound"),
    })
});

/// The units of those fonts in an em.
pub(super) const UNITS: f64 = 1000.0;

pub(super) struct Glyph {
    /// Its place in [`FONTS`].
    pub(super) font: usize,
    pub(super) id: GlyphId,
    pub(super) character: char,
    /// From ems, upwards from its baseline, to the scene: a, b, c, d, x and y.
    pub(super) matrix: [f64; 6],
}

/// The font and the glyph for a character, upright if there is no italic one.
fn find(character: char, italic: bool) -> Option<(usize, GlyphId)> {
    (0..=usize::from(italic))
        .rev()
        .find_map(|font| Some((font, FONTS[font].face.glyph_index(character)?)))
}

pub(super) fn advance(font: usize, id: GlyphId) -> f64 {
    f64::from(FONTS[font].face.glyph_hor_advance(id).unwrap_or(0))
}

/// The middle and the top of a glyph's ink, in ems.
fn ink(font: usize, id: GlyphId) -> (f64, f64) {
    let bounds = FONTS[font].face.glyph_bounding_box(id);
    bounds.map_or((0.0, 0.0), |own| {
        (f64::from(own.x_min).midpoint(own.x_max.into()) / UNITS, f64::from(own.y_max) / UNITS)
    })
}

/// The width in ems of an upright character, if the fonts have it.
pub(super) fn character_width(character: char) -> Option<f64> {
    find(character, false).map(|(font, id)| advance(font, id) / UNITS)
}

/// The width of the text in ems, as [`glyphs`] sets it.
pub(super) fn width(text: &Rich) -> f64 {
    set(text, 1.0).1
}

/// A glyph's font, its number there and its character, with its place along the line and above it, and its size.
type Placed = (usize, GlyphId, char, [f64; 3]);

/// The glyphs of a line in type of this size, and its length. A character that the fonts lack is
/// set as its code point.
fn set(text: &Rich, type_size: f64) -> (Vec<Placed>, f64) {
    const X_HEIGHT: f64 = 0.46;
    let mut line: Vec<Placed> = Vec::new();
    let mut end = 0.0;
    for run in text.runs() {
        let (rise, size) = (
            type_size * run.level.rise(),
            type_size * if run.level == Level::Base { 1.0 } else { 0.72 },
        );
        let spelt = |c: char| {
            find(c, run.italic).map_or_else(|| format!("[U+{:04X}]", u32::from(c)), |_| c.into())
        };
        for character in run.text.chars().map(spelt).collect::<String>().chars() {
            let Some((font, id)) = find(character, run.italic) else { continue };
            let width = advance(font, id) / UNITS;
            let place = match line.last() {
                // An accent goes above the ink of its letter.
                Some(&(own, letter, _, [start, ..]))
                    if width == 0.0 && ink(font, id).1 > X_HEIGHT =>
                {
                    let (middle, top) = ink(own, letter);
                    let slant = 0.2 * own as f64 * top / 2.0;
                    [
                        start + size * (middle + slant - ink(font, id).0),
                        rise + size * (top - X_HEIGHT).max(0.0),
                        size,
                    ]
                }
                _ => [end, rise, size],
            };
            line.push((font, id, character, place));
            end += size * width;
        }
    }
    (line, end)
}

/// The glyphs of a label, at their places in the scene.
pub(super) fn glyphs(label: &Label) -> Vec<Glyph> {
    let (line, end) = set(&label.text, label.size);
    let start = match label.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => -end / 2.0,
        Anchor::End => -end,
    };
    let (x, y) = label.at;
    let glyph = |(font, id, character, [along, up, size]): Placed| {
        let matrix = match label.turned {
            true => [0.0, -size, -size, 0.0, x - up, y - start - along],
            false => [size, 0.0, 0.0, -size, x + start + along, y - up],
        };
        Glyph { font, id, character, matrix }
    };
    line.into_iter().map(glyph).collect()
}
