//! A scene as a PNG, which is the one kind of picture that all word processors show alike.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Mask, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash,
    Transform,
};

use super::lettering::{FONTS, UNITS, glyphs};
use super::scene::{Colour, Item, Label, POINTS_PER_INCH, Path, Scene};

const DOTS_PER_INCH: f64 = 400.0;

pub(crate) struct Picture {
    pub(crate) png: Vec<u8>,
    /// The width and the height, in inches.
    pub(crate) size: (f64, f64),
}

struct Canvas {
    pixels: Pixmap,
    scale: Transform,
}

pub(crate) fn picture(scene: &Scene) -> Result<Picture, String> {
    let size = (scene.width / POINTS_PER_INCH, scene.height / POINTS_PER_INCH);
    let [width, height] = [size.0, size.1].map(|inches| (inches * DOTS_PER_INCH).ceil() as u32);
    let mut pixels = Pixmap::new(width, height).ok_or("the figure is too large for a picture")?;
    pixels.fill(Color::WHITE);
    let scale = (DOTS_PER_INCH / POINTS_PER_INCH) as f32;
    let mut canvas = Canvas { pixels, scale: Transform::from_scale(scale, scale) };
    for item in &scene.items {
        match item {
            Item::Path(path) => canvas.path(path, None),
            Item::Text(label) => canvas.label(label),
            Item::Clipped(frame, paths) => {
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
    Ok(Picture { png: encode(&canvas.pixels).map_err(|error| error.to_string())?, size })
}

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
    // This level has one way to compress, whatever the processor.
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

impl Canvas {
    fn path(&mut self, path: &Path, mask: Option<&Mask>) {
        let mut outline = PathBuilder::new();
        for run in &path.runs {
            let Some((first, rest)) = run.split_first() else { continue };
            outline.move_to(first.0 as f32, first.1 as f32);
            rest.iter().for_each(|&(x, y)| outline.line_to(x as f32, y as f32));
            if rest.is_empty() {
                outline.line_to(first.0 as f32 + 0.01, first.1 as f32);
            } else if path.fill.is_some() {
                outline.close();
            }
        }
        let Some(outline) = outline.finish() else { return };
        if let Some((colour, opacity)) = path.fill {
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

    fn label(&mut self, label: &Label) {
        for glyph in glyphs(label) {
            let mut outline = Outline(PathBuilder::new());
            FONTS[glyph.font].face.outline_glyph(glyph.id, &mut outline);
            let Some(outline) = outline.0.finish() else { continue };
            let ([a, b, c, d, x, y], unit) =
                (glyph.matrix.map(|entry| entry as f32), UNITS.recip() as f32);
            let place =
                self.scale.pre_concat(Transform::from_row(a, b, c, d, x, y)).pre_scale(unit, unit);
            self.pixels.fill_path(&outline, &paint([0; 3], 1.0), FillRule::Winding, place, None);
        }
    }
}

struct Outline(PathBuilder);

impl ttf_parser::OutlineBuilder for Outline {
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
