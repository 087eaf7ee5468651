//! Writes a figure as a one-page PDF of vector graphics.
//!
//! The input is a *scene*: a figure that is already laid out as paths and labels, in TeX points
//! with y growing downwards. Labels are set in the fonts that are compiled into the program, and
//! only the glyphs that occur are embedded. The result becomes `figures/NAME.pdf` in the output
//! folder.

use std::collections::BTreeMap;

use pdf_writer::types::{
    CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::lettering::{FONTS, advance, glyphs};
use super::scene::{Fill, Label, POINTS_PER_INCH, Path, Scene, SceneItem};
use crate::document::RichText;

/// The names by which the page refers to the two built-in fonts.
const FONT_NAMES: [Name; 2] = [Name(b"Upright"), Name(b"Italic")];
/// Declares that a font's character codes are simply the numbers of its glyphs.
const IDENTITY_ORDERING: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// The drawing commands of the page so far, and the resources that they need.
struct PdfCanvas {
    content: Content,
    /// The glyphs that are used of the upright and of the italic font.
    used: [UsedGlyphs; 2],
    /// The distinct fill opacities below 1. PDF sets an opacity through a named *graphics state*
    /// among the page's resources (as its entry `ca`), so each gets one, named by its index.
    opacities: Vec<f64>,
}

/// The glyphs of one font that a page uses.
struct UsedGlyphs {
    /// Numbers the glyphs in the order of their first use. The numbers are their codes in the PDF.
    remapper: GlyphRemapper,
    /// The character of each code, so that the text can be searched and copied.
    characters: BTreeMap<u16, char>,
}

/// A length rounded to a hundredth of a point.
fn rounded(length: f64) -> f32 {
    ((length * 100.0).round() / 100.0) as f32
}

fn opacity_name(index: usize) -> String {
    format!("Opacity{index}")
}

/// The bytes of the PDF file for a scene, with `title` in its metadata.
pub(crate) fn pdf(scene: &Scene, title: &RichText) -> Result<Vec<u8>, String> {
    // An inch has 72 points in PDF and 72.27 in TeX. PDF's y grows upwards, so the page is flipped.
    let scale = (72.0 / POINTS_PER_INCH) as f32;
    let (width, height) = (scale * scene.width as f32, scale * scene.height as f32);
    let used = [(); 2]
        .map(|()| UsedGlyphs { remapper: GlyphRemapper::new(), characters: BTreeMap::new() });
    let mut canvas = PdfCanvas { content: Content::new(), used, opacities: Vec::new() };
    canvas
        .content
        .transform([scale, 0.0, 0.0, -scale, 0.0, height])
        .set_line_join(LineJoinStyle::RoundJoin);
    scene.items.iter().for_each(|item| canvas.item(item));

    let (mut file, mut next) = (Pdf::new(), Ref::new(1));
    // PDF 1.4 is the earliest version with transparency, and any pdflatex includes it without a
    // warning.
    file.set_version(1, 4);
    let [catalog, pages, page, content, info] = [(); 5].map(|()| next.bump());
    let mut fonts = Vec::new();
    for (font, used) in canvas.used.iter().enumerate() {
        if !used.characters.is_empty() {
            fonts.push((FONT_NAMES[font], embed_font(&mut file, &mut next, font, used)?));
        }
    }
    file.catalog(catalog).pages(pages);
    file.pages(pages).kids([page]).count(1);
    file.document_info(info).title(TextStr(&title.to_plain()));
    let mut page = file.page(page);
    page.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(content);
    let mut resources = page.resources();
    resources.fonts().pairs(fonts);
    let mut states = resources.ext_g_states();
    for (index, opacity) in canvas.opacities.iter().enumerate() {
        states
            .insert(Name(opacity_name(index).as_bytes()))
            .dict()
            .pair(Name(b"ca"), *opacity as f32);
    }
    states.finish();
    resources.finish();
    page.finish();
    file.stream(content, &canvas.content.finish());
    Ok(file.finish())
}

impl PdfCanvas {
    fn item(&mut self, item: &SceneItem) {
        match item {
            SceneItem::Path(path) => self.path(path),
            SceneItem::Text(label) => self.label(label),
            SceneItem::Clipped(frame, paths) => {
                let [x, y, width, height] =
                    [frame.left, frame.top, frame.width(), frame.bottom - frame.top].map(rounded);
                self.content.save_state().rect(x, y, width, height).clip_nonzero().end_path();
                paths.iter().for_each(|path| self.path(path));
                self.content.restore_state();
            }
        }
    }

    /// Fills and strokes a path, whose subpaths are polylines. A filled one is closed.
    fn path(&mut self, path: &Path) {
        let (content, fractions) =
            (&mut self.content, |colour: [u8; 3]| colour.map(|part| f32::from(part) / 255.0));
        content.save_state();
        if let Some(Fill { colour, opacity }) = path.fill {
            let [red, green, blue] = fractions(colour);
            content.set_fill_rgb(red, green, blue);
            if opacity < 1.0 {
                let index = self
                    .opacities
                    .iter()
                    .position(|known| *known == opacity)
                    .unwrap_or(self.opacities.len());
                self.opacities.extend((index == self.opacities.len()).then_some(opacity));
                content.set_parameters(Name(opacity_name(index).as_bytes()));
            }
        }
        if let Some(pen) = path.pen {
            let [red, green, blue] = fractions(pen.colour);
            content.set_stroke_rgb(red, green, blue).set_line_width(rounded(pen.width));
            match pen.dashes {
                [] => content.set_line_cap(LineCapStyle::RoundCap),
                dashes => content.set_dash_pattern(dashes.iter().copied().map(rounded), 0.0),
            };
        }
        for subpath in &path.subpaths {
            let Some((&(x, y), rest)) = subpath.split_first() else { continue };
            content.move_to(rounded(x), rounded(y));
            // A single point is drawn as a line to itself, which its round cap turns into a dot.
            for &(x, y) in if rest.is_empty() { subpath } else { rest } {
                content.line_to(rounded(x), rounded(y));
            }
            if path.fill.is_some() {
                content.close_path();
            }
        }
        match (path.fill, path.pen) {
            (Some(_), Some(_)) => content.fill_nonzero_and_stroke(),
            (Some(_), None) => content.fill_nonzero(),
            _ => content.stroke(),
        };
        content.restore_state();
    }

    /// Shows a label glyph by glyph. `glyphs` gives each its font (0 for upright, 1 for italic) and
    /// a matrix that holds its size, rotation and position, so the font is selected at size 1.
    fn label(&mut self, label: &Label) {
        self.content.begin_text();
        for run in glyphs(label).chunk_by(|a, b| a.font == b.font) {
            self.content.set_font(FONT_NAMES[run[0].font], 1.0);
            for glyph in run {
                let UsedGlyphs { remapper, characters } = &mut self.used[glyph.font];
                let code = remapper.remap(glyph.id.0);
                characters.insert(code, glyph.character);
                self.content
                    .set_text_matrix(glyph.matrix.map(rounded))
                    .show(Str(&code.to_be_bytes()));
            }
        }
        self.content.end_text();
    }
}

/// Embeds the used glyphs of the built-in font with index `font`, and returns the reference to the
/// font's object. `next` is the first object number that is still free.
///
/// PDF needs five objects for this: a composite (Type 0) font with two-byte codes, its descendant
/// CID font with the glyphs' widths, a descriptor with the font's metrics, the outlines (the `CFF`
/// table of the font file, cut down to the used glyphs), and a map from codes to Unicode.
fn embed_font(
    file: &mut Pdf,
    next: &mut Ref,
    font: usize,
    UsedGlyphs { remapper, characters }: &UsedGlyphs,
) -> Result<Ref, String> {
    let (built_in, is_italic) = (&FONTS[font], font == 1);
    let subset =
        subsetter::subset(built_in.bytes, 0, remapper).map_err(|error| error.to_string())?;
    let outlines = ttf_parser::RawFace::parse(&subset, 0)
        .ok()
        .and_then(|face| face.table(ttf_parser::Tag::from_bytes(b"CFF ")))
        .ok_or("the built-in font has no outlines")?;
    // PDF starts the name of a font subset with six capitals, which tell it from other subsets in
    // the same document. Here they are a hash of the used glyphs, written in base 26.
    let hash = remapper
        .remapped_gids()
        .fold(0_u64, |hash, id| (hash * 65_599 + u64::from(id)) % 26_u64.pow(6));
    let tag: String =
        (0..6).map(|place| char::from(b'A' + (hash / 26_u64.pow(place) % 26) as u8)).collect();
    let name = format!("{tag}+{}", built_in.name);
    let (name, [font_object, cid_font_object, descriptor, data, unicode]) =
        (Name(name.as_bytes()), [(); 5].map(|()| next.bump()));

    file.type0_font(font_object)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(cid_font_object)
        .to_unicode(unicode);
    let widths = remapper.remapped_gids().map(|id| advance(font, GlyphId(id)) as f32);
    let mut cid = file.cid_font(cid_font_object);
    cid.subtype(CidFontType::Type0)
        .base_font(name)
        .system_info(IDENTITY_ORDERING)
        .font_descriptor(descriptor);
    cid.widths().consecutive(0, widths);
    cid.finish();
    let (face, bounds) = (&built_in.face, built_in.face.global_bounding_box());
    let slant = if is_italic { FontFlags::ITALIC } else { FontFlags::empty() };
    file.font_descriptor(descriptor)
        .name(name)
        .flags(FontFlags::SERIF | FontFlags::SYMBOLIC | slant)
        .bbox(Rect::new(
            bounds.x_min.into(),
            bounds.y_min.into(),
            bounds.x_max.into(),
            bounds.y_max.into(),
        ))
        .italic_angle(face.italic_angle())
        .ascent(face.typographic_ascender().unwrap_or(face.ascender()).into())
        .descent(face.typographic_descender().unwrap_or(face.descender()).into())
        .cap_height(face.capital_height().unwrap_or(face.ascender()).into())
        .stem_v(80.0)
        .font_file3(data);
    file.stream(data, outlines).pair(Name(b"Subtype"), Name(b"CIDFontType0C"));
    let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY_ORDERING);
    characters.iter().for_each(|(&code, &character)| map.pair(code, character));
    file.stream(unicode, &map.finish());
    Ok(font_object)
}
