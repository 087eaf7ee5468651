//! Sets the labels of a figure, glyph by glyph, in the fonts that are compiled into the program.
//!
//! The PDF and PNG writers use this, because they cannot rely on a reader's fonts as SVG and TikZ
//! do. The layout of a figure also measures labels with it. The fonts are STIX, upright and italic.
//! An *em* is the unit of length that equals the font size, and a *scene* is a figure that has been
//! laid out on the page, in points, with y growing downwards.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use super::scene::{Anchor, Label, SCRIPT_SCALE};
use crate::document::markup::{RichText, ScriptLevel};

/// A font file that is compiled in, with its PostScript name and its parsed tables.
pub(super) struct BuiltInFont {
    pub(super) name: &'static str,
    pub(super) bytes: &'static [u8],
    pub(super) face: Face<'static>,
}

/// The built-in fonts: upright at index 0, and italic at index 1.
pub(super) static FONTS: LazyLock<[BuiltInFont; 2]> = LazyLock::new(|| {
    let files: [(_, &[u8]); 2] = [
        ("STIXGeneral-Regular", include_bytes!("../../../assets/fonts/STIXGeneral-Regular.otf")),
        ("STIXGeneral-Italic", include_bytes!("../../../assets/fonts/STIXGeneral-Italic.otf")),
    ];
    files.map(|(name, bytes)| BuiltInFont {
        name,
        bytes,
        face: Face::parse(bytes, 0).expect("a built-in font is sound"),
    })
});

/// The number of the built-in fonts' design units in an em.
pub(super) const UNITS_PER_EM: f64 = 1000.0;

/// A glyph at its place in a scene.
pub(super) struct Glyph {
    /// The index of the glyph's font in [`FONTS`].
    pub(super) font: usize,
    pub(super) id: GlyphId,
    pub(super) character: char,
    /// The affine map `[a, b, c, d, x, y]` from the glyph to the scene, as PDF writes it. It takes
    /// the point (u, v), in ems with v upwards from the baseline, to (a·u + c·v + x, b·u + d·v +
    /// y).
    pub(super) matrix: [f64; 6],
}

/// The index of the font, and the glyph, for a character. An italic character that the italic font
/// lacks is taken from the upright one.
fn find(character: char, italic: bool) -> Option<(usize, GlyphId)> {
    (0..=usize::from(italic))
        .rev()
        .find_map(|font| Some((font, FONTS[font].face.glyph_index(character)?)))
}

/// The width of a glyph, in the font's design units.
pub(super) fn advance(font: usize, id: GlyphId) -> f64 {
    f64::from(FONTS[font].face.glyph_hor_advance(id).unwrap_or(0))
}

/// Where the visible part of a glyph lies, in ems.
#[derive(Default)]
struct Ink {
    /// The x coordinate halfway between the left and the right edge.
    middle: f64,
    /// The height of the upper edge above the baseline.
    top: f64,
}

fn ink(font: usize, id: GlyphId) -> Ink {
    let bounds = FONTS[font].face.glyph_bounding_box(id);
    bounds.map_or(Ink::default(), |bounds| Ink {
        middle: f64::from(bounds.x_min).midpoint(bounds.x_max.into()) / UNITS_PER_EM,
        top: f64::from(bounds.y_max) / UNITS_PER_EM,
    })
}

/// The width in ems of an upright character, if the fonts have it.
pub(super) fn character_width(character: char) -> Option<f64> {
    find(character, false).map(|(font, id)| advance(font, id) / UNITS_PER_EM)
}

/// The width of the text in ems, as [`glyphs`] sets it.
pub(super) fn width(text: &RichText) -> f64 {
    let (_, length) = set_line(text, 1.0);
    length
}

/// A glyph within a line of text, before the line is placed in a scene.
struct GlyphInLine {
    /// The index of the glyph's font in [`FONTS`].
    font: usize,
    id: GlyphId,
    character: char,
    /// The distance from the start of the line.
    along: f64,
    /// The height above the baseline.
    up: f64,
    /// The font size, which is smaller in a subscript or a superscript.
    size: f64,
}

/// Sets a line at the font size `type_size`, and returns its glyphs and its length. A character
/// that the fonts lack is set as its code point, such as `[U+65E5]`.
fn set_line(text: &RichText, type_size: f64) -> (Vec<GlyphInLine>, f64) {
    /// The height of a lower-case x in ems, for which the fonts' accents are designed.
    const X_HEIGHT: f64 = 0.46;
    /// How far an italic stem leans to the right for each unit of its height.
    const ITALIC_SLANT: f64 = 0.2;
    let mut line: Vec<GlyphInLine> = Vec::new();
    let mut end = 0.0;
    // A run is a stretch of text with one slant and one `level`: on the baseline, in a subscript or
    // in a superscript. `rise` is the level's height above the baseline in ems.
    for run in text.runs() {
        let rise = type_size * run.level.rise();
        let size = type_size * if run.level == ScriptLevel::Base { 1.0 } else { SCRIPT_SCALE };
        let spelt = |c: char| {
            find(c, run.italic).map_or_else(|| format!("[U+{:04X}]", u32::from(c)), |_| c.into())
        };
        for character in run.text.chars().map(spelt).collect::<String>().chars() {
            let Some((font, id)) = find(character, run.italic) else { continue };
            let width = advance(font, id) / UNITS_PER_EM;
            let (along, up) = match line.last() {
                // A combining accent has no width. It is centred over the ink of the letter before
                // it, and raised by as much as that letter is taller than an x.
                Some(letter) if width == 0.0 && ink(font, id).top > X_HEIGHT => {
                    let Ink { middle, top } = ink(letter.font, letter.id);
                    // The top of an italic letter lies to the right of its middle. The index of the
                    // font serves as a factor: 1 for italic, and 0 for upright.
                    let slant = ITALIC_SLANT * letter.font as f64 * top / 2.0;
                    (
                        letter.along + size * (middle + slant - ink(font, id).middle),
                        rise + size * (top - X_HEIGHT).max(0.0),
                    )
                }
                _ => (end, rise),
            };
            line.push(GlyphInLine { font, id, character, along, up, size });
            end += size * width;
        }
    }
    (line, end)
}

/// The glyphs of a label, at their places in the scene. The label's baseline starts, is centred or
/// ends at the point `label.at`, as its anchor says. A `turned` label reads from the bottom up.
pub(super) fn glyphs(label: &Label) -> Vec<Glyph> {
    let (line, length) = set_line(&label.text, label.size);
    let start = match label.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => -length / 2.0,
        Anchor::End => -length,
    };
    let (x, y) = label.at;
    let glyph = |GlyphInLine { font, id, character, along, up, size }| {
        let matrix = match label.turned {
            true => [0.0, -size, -size, 0.0, x - up, y - start - along],
            false => [size, 0.0, 0.0, -size, x + start + along, y - up],
        };
        Glyph { font, id, character, matrix }
    };
    line.into_iter().map(glyph).collect()
}
