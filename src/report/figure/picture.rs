//! Draws a figure as a PNG image, the one kind of picture that all word processors show alike.
//!
//! The input is a *scene*: a figure that is already laid out as paths and labels, in TeX points
//! with y growing downwards. The tiny-skia crate paints it, with labels in the fonts that are
//! compiled into the program. The image goes into the Word report, and into `figures/NAME.png`.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Mask, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash,
    Transform,
};

use super::lettering::{FONTS, UNITS_PER_EM, glyphs};
use super::scene::{Colour, Fill, Label, POINTS_PER_INCH, Path, Scene, SceneItem};

const DOTS_PER_INCH: f64 = 400.0;

/// A PNG file, with the size at which it is meant to be printed.
pub(crate) struct Picture {
    pub(crate) png: Vec<u8>,
    pub(crate) width_inches: f64,
    pub(crate) height_inches: f64,
}

struct PixelCanvas {
    pixels: Pixmap,
    /// The map from the scene's points to pixels.
    scale: Transform,
}

/// Paints a scene on a white background.
pub(crate) fn picture(scene: &Scene) -> Result<Picture, String> {
    let (width_inches, height_inches) =
        (scene.width / POINTS_PER_INCH, scene.height / POINTS_PER_INCH);
    let [width, height] =
        [width_inches, height_inches].map(|inches| (inches * DOTS_PER_INCH).ceil() as u32);
    let mut pixels = Pixmap::new(width, height).ok_or("the figure is too large for a picture")?;
    pixels.fill(Color::WHITE);
    let scale = (DOTS_PER_INCH / POINTS_PER_INCH) as f32;
    let mut canvas = PixelCanvas { pixels, scale: Transform::from_scale(scale, scale) };
    for item in &scene.items {
        match item {
            SceneItem::Path(path) => canvas.path(path, None),
            SceneItem::Text(label) => canvas.label(label),
            SceneItem::Clipped(frame, paths) => {
                let frame = Rect::from_ltrb(
                    frame.left as f32,
                    frame.top as f32,
                    frame.right as f32,
                    frame.bottom as f32,
                );
                let Some((frame, mut mask)) = frame.zip(Mask::new(width, height)) else { continue };
                mask.fill_path(
                    &PathBuilder::from_rect(frame),
                    FillRule::Winding,
                    false,
                    canvas.scale,
                );
                paths.iter().for_each(|path| canvas.path(path, Some(&mask)));
            }
        }
    }
    let png = encode(&canvas.pixels).map_err(|error| error.to_string())?;
    Ok(Picture { png, width_inches, height_inches })
}

/// The pixels as a PNG file, with their resolution and without their alpha channel.
fn encode(pixels: &Pixmap) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    let per_metre = (DOTS_PER_INCH / 0.0254).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    encoder.set_color(png::ColorType::Rgb);
    // This level of compression gives the same bytes on every processor.
    encoder.set_compression(png::Compression::Fast);
    let mut opaque = Vec::with_capacity(pixels.data().len() / 4 * 3);
    pixels.data().chunks_exact(4).for_each(|pixel| opaque.extend_from_slice(&pixel[..3]));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&opaque)?;
    writer.finish()?;
    Ok(bytes)
}

fn paint([red, green, blue]: Colour, opacity: f64) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity).round() as u8);
    paint
}

impl PixelCanvas {
    /// Fills and strokes a path. With a `mask`, only what lies within the mask is painted.
    fn path(&mut self, path: &Path, mask: Option<&Mask>) {
        let mut outline = PathBuilder::new();
        for subpath in &path.subpaths {
            let Some((&(first_x, first_y), rest)) = subpath.split_first() else { continue };
            outline.move_to(first_x as f32, first_y as f32);
            rest.iter().for_each(|&(x, y)| outline.line_to(x as f32, y as f32));
            if rest.is_empty() {
                // A single point is drawn as a tiny line, which its round cap turns into a dot.
                outline.line_to(first_x as f32 + 0.01, first_y as f32);
            } else if path.fill.is_some() {
                outline.close();
            }
        }
        let Some(outline) = outline.finish() else { return };
        if let Some(Fill { colour, opacity }) = path.fill {
            self.pixels.fill_path(
                &outline,
                &paint(colour, opacity),
                FillRule::Winding,
                self.scale,
                mask,
            );
        }
        if let Some(pen) = path.pen {
            let stroke = Stroke {
                width: pen.width as f32,
                line_cap: if pen.dashes.is_empty() { LineCap::Round } else { LineCap::Butt },
                line_join: LineJoin::Round,
                dash: StrokeDash::new(pen.dashes.iter().map(|&dash| dash as f32).collect(), 0.0),
                ..Stroke::default()
            };
            self.pixels.stroke_path(&outline, &paint(pen.colour, 1.0), &stroke, self.scale, mask);
        }
    }

    /// Paints a label in black. `glyphs` gives each glyph its font, and an affine matrix that takes
    /// it from *ems* (multiples of the font size) to its place in the scene.
    fn label(&mut self, label: &Label) {
        for glyph in glyphs(label) {
            let mut outline = GlyphOutline(PathBuilder::new());
            FONTS[glyph.font].face.outline_glyph(glyph.id, &mut outline);
            let Some(outline) = outline.0.finish() else { continue };
            let ([a, b, c, d, x, y], unit) =
                (glyph.matrix.map(|entry| entry as f32), UNITS_PER_EM.recip() as f32);
            // An outline goes from the font's design units to ems, to the scene, and to pixels.
            let place =
                self.scale.pre_concat(Transform::from_row(a, b, c, d, x, y)).pre_scale(unit, unit);
            self.pixels.fill_path(&outline, &paint([0; 3], 1.0), FillRule::Winding, place, None);
        }
    }
}

/// Collects the outline of a glyph from the font parser, as a path that tiny-skia can fill.
struct GlyphOutline(PathBuilder);

impl ttf_parser::OutlineBuilder for GlyphOutline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
