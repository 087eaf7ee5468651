//! Writes a figure as SVG, for the HTML and Markdown reports.
//!
//! The input is a *scene*: a figure that is already laid out as paths and labels, in points with y
//! growing downwards. The SVG has no scripts, style sheets or external files, which an `<img>` or
//! GitHub would refuse. Labels remain text, in the reader's fonts.

use super::scene::{Anchor, Colour, Fill, Label, Path, SCRIPT_SCALE, Scene, SceneItem, length};
use crate::document::markup::{RichText, ScriptLevel};
use crate::report::formats::html::escape;

/// The number of screen pixels to a point, where nothing else sets the size of the figure.
const ZOOM: f64 = 1.6;

/// The `svg` element for a scene. `title` is what a screen reader says for it.
pub(crate) fn svg(scene: &Scene, title: &RichText) -> String {
    let Scene { width, height, items } = scene;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{:.0}\" height=\"{:.0}\" \
         viewBox=\"0 0 {width} {height}\" stroke-linejoin=\"round\" \
         font-family=\"'Latin Modern Roman', 'Times New Roman', Times, serif\">\n\
         <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
        ZOOM * width,
        ZOOM * height,
        escape(&title.to_plain()),
    );
    for item in items {
        match item {
            SceneItem::Path(drawn) => svg += &path(drawn),
            SceneItem::Text(label) => svg += &text(label),
            // These paths must not show outside `frame`. A nested `svg` element clips them. Unlike
            // a `clipPath`, it needs no id, which could clash with that of another figure.
            SceneItem::Clipped(frame, paths) => {
                let [x, y, width, height] =
                    [frame.left, frame.top, frame.width(), frame.bottom - frame.top].map(length);
                svg += &format!(
                    "<svg x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" viewBox=\"{x} {y} {width} {height}\">\n"
                );
                svg.extend(paths.iter().map(path));
                svg += "</svg>\n";
            }
        }
    }
    svg + "</svg>\n"
}

fn colour([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn path(path: &Path) -> String {
    let mut svg = match path.fill {
        Some(Fill { colour: fill, opacity }) => {
            format!("<path fill=\"{}\" fill-opacity=\"{opacity}\"", colour(fill))
        }
        None => "<path fill=\"none\"".to_owned(),
    };
    if let Some(pen) = path.pen {
        svg +=
            &format!(" stroke=\"{}\" stroke-width=\"{}\"", colour(pen.colour), length(pen.width));
        let dashes: Vec<String> = pen.dashes.iter().copied().map(length).collect();
        svg += &match dashes.as_slice() {
            [] => " stroke-linecap=\"round\"".to_owned(),
            _ => format!(" stroke-dasharray=\"{}\"", dashes.join(" ")),
        };
    }
    svg += " d=\"";
    for subpath in &path.subpaths {
        for (index, &(x, y)) in subpath.iter().enumerate() {
            svg += &format!("{}{},{}", if index == 0 { 'M' } else { ' ' }, length(x), length(y));
        }
        // Closing a subpath of a single point makes its round cap show as a dot.
        if path.fill.is_some() || subpath.len() == 1 {
            svg.push('z');
        }
    }
    svg + "\"/>\n"
}

/// The `text` element for a label, with a `tspan` for each italic, raised or lowered stretch.
fn text(label: &Label) -> String {
    let (x, y) = label.at;
    let (x, y) = (length(x), length(y));
    let anchor = match label.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn =
        if label.turned { format!(" transform=\"rotate(-90 {x} {y})\"") } else { String::new() };
    let mut svg = format!(
        "<text x=\"{x}\" y=\"{y}\" font-size=\"{}\" text-anchor=\"{anchor}\"{turn}>",
        label.size
    );
    // A run is a stretch of text with one slant and one `level`: on the baseline, in a subscript or
    // in a superscript. `drop` is its distance below the baseline. SVG's `dy` is relative to the
    // characters before, so it is the change in that distance.
    let mut previous_drop = 0.0;
    for run in label.text.runs() {
        let drop = -label.size * run.level.rise();
        let attributes = [
            (drop != previous_drop).then(|| format!(" dy=\"{}\"", length(drop - previous_drop))),
            (run.level != ScriptLevel::Base)
                .then(|| format!(" font-size=\"{}\"", length(SCRIPT_SCALE * label.size))),
            run.italic.then(|| " font-style=\"italic\"".to_owned()),
        ];
        let (attributes, text): (String, _) =
            (attributes.into_iter().flatten().collect(), with_accents(&run.text, label.size));
        svg += &if attributes.is_empty() {
            text
        } else {
            format!("<tspan{attributes}>{text}</tspan>")
        };
        previous_drop = drop;
    }
    svg + "</text>\n"
}

/// Escapes the text, and writes an accent over a tall letter as a separate, raised glyph. Text
/// fonts set a combining hat at the height of an x, where the stem of a d would hide it.
fn with_accents(text: &str, size: f64) -> String {
    // Each combining mark, with the glyph that shows the same accent by itself.
    const ACCENTS: [(char, char); 3] = [('\u{302}', 'ˆ'), ('\u{303}', '˜'), ('\u{304}', '¯')];
    let (mut svg, mut previous) = (String::new(), ' ');
    for c in escape(text).chars() {
        let is_tall = previous.is_uppercase() || "bdfhkltβδθλφψ".contains(previous);
        match ACCENTS.iter().find(|&&(combining, _)| combining == c && is_tall) {
            Some((_, glyph)) => {
                let (back, rise) = (length(0.4 * size), length(0.24 * size));
                // The accent moves back over the letter, and up. The zero-width space after it
                // brings the line down again.
                svg +=
                    &format!("<tspan dx=\"-{back}\" dy=\"-{rise} {rise}\">{glyph}\u{200b}</tspan>");
            }
            None => svg.push(c),
        }
        previous = c;
    }
    svg
}
