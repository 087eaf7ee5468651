//! A scene as SVG, with nothing in it that an `<img>` or GitHub would refuse.

use super::scene::{Anchor, Colour, Item, Label, Path, Scene, length};
use crate::document::markup::{Level, Rich};
use crate::report::formats::html::escape;

/// The pixels to a point at which the figure is shown, where nothing else sets its size.
const ZOOM: f64 = 1.6;

pub(crate) fn svg(scene: &Scene, title: &Rich) -> String {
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
            Item::Path(own) => svg += &path(own),
            Item::Text(label) => svg += &text(label),
            // A nested viewport clips, and needs no id that another figure on the page might have.
            Item::Clipped(frame, paths) => {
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
        Some((fill, opacity)) => {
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
    for run in &path.runs {
        for (index, &(x, y)) in run.iter().enumerate() {
            svg += &format!("{}{},{}", if index == 0 { 'M' } else { ' ' }, length(x), length(y));
        }
        if path.fill.is_some() || run.len() == 1 {
            svg.push('z');
        }
    }
    svg + "\"/>\n"
}

fn text(label: &Label) -> String {
    let (x, y) = (length(label.at.0), length(label.at.1));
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
    let mut lowered = 0.0;
    for run in label.text.runs() {
        let drop = -label.size * run.level.rise();
        let attributes = [
            (drop != lowered).then(|| format!(" dy=\"{}\"", length(drop - lowered))),
            (run.level != Level::Base)
                .then(|| format!(" font-size=\"{}\"", length(0.72 * label.size))),
            run.italic.then(|| " font-style=\"italic\"".to_owned()),
        ];
        let (attributes, text): (String, _) =
            (attributes.into_iter().flatten().collect(), with_accents(&run.text, label.size));
        svg += &if attributes.is_empty() {
            text
        } else {
            format!("<tspan{attributes}>{text}</tspan>")
        };
        lowered = drop;
    }
    svg + "</text>\n"
}

/// The text escaped, with the accents of math as glyphs of their own. Text fonts set a combining
/// hat at the height of an x, where the stem of a d hides it.
fn with_accents(text: &str, size: f64) -> String {
    const ACCENTS: [(char, char); 3] = [('\u{302}', 'ˆ'), ('\u{303}', '˜'), ('\u{304}', '¯')];
    let (mut svg, mut previous) = (String::new(), ' ');
    for c in escape(text).chars() {
        let is_tall = previous.is_uppercase() || "bdfhkltβδθλφψ".contains(previous);
        match ACCENTS.iter().find(|accent| accent.0 == c && is_tall) {
            Some((_, glyph)) => {
                let (back, rise) = (length(0.4 * size), length(0.24 * size));
                // The second character has no width, and brings the line down again.
                svg +=
                    &format!("<tspan dx=\"-{back}\" dy=\"-{rise} {rise}\">{glyph}\u{200b}</tspan>");
            }
            None => svg.push(c),
        }
        previous = c;
    }
    svg
}
