//! Writes a figure as a TikZ picture for LaTeX, whose labels are then set in the document's fonts.
//!
//! The input is a *scene*: a figure that is already laid out as paths and labels, in TeX points
//! with y growing downwards. The result goes into the template `figure.tex`.

use super::scene::{Anchor, Colour, Fill, Label, Path, Scene, SceneItem, length};
use super::typeface::Typeface;
use crate::document::ChartPoint;
use crate::report::formats::latex::inline;

/// The `tikzpicture` environment for a scene.
pub(crate) fn tikz(scene: &Scene) -> String {
    let mut tex = format!(
        "\\begin{{tikzpicture}}[x=1pt, y=-1pt, line join=round, inner sep=0pt, outer sep=0pt]\n\
         \\useasboundingbox (0,0) rectangle ({},{});\n",
        scene.width, scene.height
    );
    for item in &scene.items {
        match item {
            SceneItem::Path(drawn) => tex += &path(drawn),
            SceneItem::Text(label) => tex += &node(label),
            SceneItem::Clipped(frame, paths) => {
                let (from, to) =
                    (point((frame.left, frame.top)), point((frame.right, frame.bottom)));
                tex += &format!("\\begin{{scope}}\n\\clip {from} rectangle {to};\n");
                tex.extend(paths.iter().map(path));
                tex += "\\end{scope}\n";
            }
        }
    }
    tex + "\\end{tikzpicture}"
}

fn point((x, y): ChartPoint) -> String {
    format!("({},{})", length(x), length(y))
}

fn colour([red, green, blue]: Colour) -> String {
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

/// The `\path` command for a path.
fn path(path: &Path) -> String {
    const VERTICES_PER_LINE: usize = 6;
    let mut options = Vec::new();
    if let Some(Fill { colour: fill, opacity }) = path.fill {
        options.push(format!("fill={}", colour(fill)));
        options.extend((opacity < 1.0).then(|| format!("fill opacity={opacity}")));
    }
    if let Some(pen) = path.pen {
        options.push(format!("draw={}, line width={}pt", colour(pen.colour), length(pen.width)));
        let dash = |dash: &[f64]| format!("on {}pt off {}pt", dash[0], dash[1]);
        options.push(match pen.dashes {
            [] => "line cap=round".to_owned(),
            dashes => {
                format!("dash pattern={}", dashes.chunks(2).map(dash).collect::<Vec<_>>().join(" "))
            }
        });
    }
    let mut tex = format!("\\path[{}]", options.join(", "));
    let mut count = 0;
    for subpath in &path.subpaths {
        // A single point is drawn as a line to itself, which its round cap turns into a dot.
        let repeated_vertex = subpath.first().filter(|_| subpath.len() == 1);
        for (index, &vertex) in subpath.iter().chain(repeated_vertex).enumerate() {
            tex += if count % VERTICES_PER_LINE == 0 {
                "\n  "
            } else if index == 0 {
                " "
            } else {
                ""
            };
            tex += if index == 0 { "" } else { "--" };
            tex += &point(vertex);
            count += 1;
        }
        tex += if path.fill.is_some() { "--cycle" } else { "" };
    }
    tex + ";\n"
}

/// The LaTeX for a label's text, which must be no longer than `label.room` points. The width here
/// is an estimate, since only TeX knows the document's fonts. So unless the label would fit at 1.4
/// times that estimate, TeX is told to measure it in a box, and to shrink it if it is too long.
fn fitted(label: &Label) -> String {
    let text = inline(&label.text);
    if 1.4 * label.width(Typeface::Tex) < label.room {
        return text;
    }
    let room = length(label.room.max(1.0));
    format!(
        "\\sbox0{{{text}}}\\ifdim\\wd0>{room}pt \\resizebox{{{room}pt}}{{!}}{{\\usebox0}}\\else\\usebox0\\fi"
    )
}

/// The `\node` command that places a label, with the start, middle or end of its baseline at
/// `label.at`. A `turned` label reads from the bottom up.
fn node(label: &Label) -> String {
    let anchor = match label.anchor {
        Anchor::Start => "base west",
        Anchor::Middle => "base",
        Anchor::End => "base east",
    };
    format!(
        "\\node[anchor={anchor}{}, font=\\fontsize{{{size}}}{{{size}}}\\selectfont] at {} {{{}}};\n",
        if label.turned { ", rotate=90" } else { "" },
        point(label.at),
        fitted(label),
        size = label.size,
    )
}
