//! Word files: the report, and each table alone.
//!
//! Lengths are in twips, of which a point has 20. Word insists on the order of an element's children.

mod package;
mod table;
mod text;

use super::figure::Picture;
use super::formats::html::escape;
use super::outline::{Body, Exhibit, Outline, Part};
use super::page::Page;
use super::style::Paper;
use super::{Findings, Style};
use crate::document::markup::{Block, Span};
use crate::document::{Float, Rich};

const TWIPS_PER_CM: f64 = 1440.0 / 2.54;
const MARGIN: f64 = 2.2 * TWIPS_PER_CM;

/// A document as it is written.
struct Document<'a> {
    style: &'a Style,
    body: String,
    pictures: Vec<&'a Picture>,
    /// The first number of each list, if it is numbered.
    lists: Vec<Option<u64>>,
    bookmarks: usize,
    /// Whether the present section is in landscape.
    is_turned: bool,
}

/// `pictures` has one for each exhibit that is a figure.
pub(super) fn report(
    title: &Rich,
    outline: &Outline,
    findings: &Findings<'_>,
    pictures: &[Option<Picture>],
) -> Result<Vec<u8>, String> {
    let mut document = Document::new(findings.style);
    document.paragraph("Title", title);
    if let Some(author) = &findings.style.author {
        document.paragraph("Author", &Rich::plain(author));
    }
    for part in &outline.parts {
        match part {
            Part::Exhibit(index) => {
                document.exhibit(&outline.exhibits[*index], pictures[*index].as_ref())
            }
            Part::Text(blocks) => {
                document.turn(false);
                document.blocks(blocks);
            }
            Part::Typed(sheet) => {
                document.turn(false);
                document.table(sheet, findings.style.text_width);
            }
        }
    }
    let heading = |words: &str| Block::Heading(1, Rich::plain(words));
    if !findings.references.is_empty() {
        document.turn(false);
        let citations: Vec<Rich> =
            findings.references.iter().map(|own| Rich::plain(&own.citation())).collect();
        let opening = Rich::plain("The methods are those of ")
            .then(&Rich::listing(&citations))
            .then_text(".");
        document.blocks(&[heading("References"), Block::Paragraph(opening)]);
        findings.references.iter().for_each(|own| document.paragraph("Bibliography", &own.entry()));
    }
    if !findings.caveats.is_empty() {
        document.turn(false);
        let items = findings.caveats.iter().map(|own| vec![Block::Paragraph(own.sentences())]);
        document.blocks(&[heading("Warnings"), Block::List(None, items.collect())]);
    }
    package::pack(document, title)
}

pub(super) fn table_alone(exhibit: &Exhibit, style: &Style) -> Result<Vec<u8>, String> {
    let mut document = Document::new(style);
    document.exhibit(exhibit, None);
    package::pack(document, &Rich::plain(&exhibit.name))
}

impl<'a> Document<'a> {
    fn new(style: &'a Style) -> Self {
        Self {
            style,
            body: String::new(),
            pictures: Vec::new(),
            lists: Vec::new(),
            bookmarks: 0,
            is_turned: false,
        }
    }

    /// The width and the height of the present page, and its margin at the sides.
    fn sheet_of_paper(&self) -> [f64; 3] {
        let (short, long) = match self.style.paper {
            Paper::A4 => (11906.0, 16838.0),
            Paper::Letter => (12240.0, 15840.0),
        };
        match self.is_turned {
            true => [long, short, MARGIN],
            false => [short, long, (short - self.style.text_width * TWIPS_PER_CM) / 2.0],
        }
    }

    /// The width of the text.
    fn measure(&self) -> f64 {
        let [width, _, side] = self.sheet_of_paper();
        width - 2.0 * side
    }

    /// The properties that end the present section.
    fn section(&self) -> String {
        let [width, height, side] = self.sheet_of_paper();
        let turn = if self.is_turned { " w:orient=\"landscape\"" } else { "" };
        format!(
            "<w:sectPr><w:pgSz w:w=\"{width}\" w:h=\"{height}\"{turn}/><w:pgMar w:top=\"{MARGIN:.0}\" \
             w:right=\"{side:.0}\" w:bottom=\"{MARGIN:.0}\" w:left=\"{side:.0}\" w:header=\"720\" \
             w:footer=\"720\" w:gutter=\"0\"/></w:sectPr>"
        )
    }

    /// Starts a section if the page must turn.
    fn turn(&mut self, is_turned: bool) {
        if is_turned != self.is_turned && !self.body.is_empty() {
            self.body += &text::paragraph("Gap", &self.section(), "");
        }
        self.is_turned = is_turned;
    }

    fn exhibit(&mut self, exhibit: &Exhibit, picture: Option<&'a Picture>) {
        let page = Page::in_report(&exhibit.body, self.style);
        self.turn(page.float == Float::Landscape);
        match &exhibit.body {
            Body::Table(_, sheet) => {
                self.caption("Table", exhibit, &sheet.caption, true);
                self.table(sheet, page.width);
            }
            Body::Figure(figure) => {
                picture.into_iter().for_each(|picture| self.picture(picture, &figure.caption));
                self.caption("Figure", exhibit, &figure.caption, !figure.notes.is_empty());
                self.notes(&figure.notes, 0.05 * self.measure(), "center");
            }
        }
    }

    /// Its number is a field, which Word renumbers and can refer to.
    fn caption(&mut self, kind: &str, exhibit: &Exhibit, caption: &Rich, has_sequel: bool) {
        let bold = |words: &str| text::inline(&Rich::plain(words).within(Span::Bold));
        self.bookmarks += 1;
        let label = format!(
            "<w:bookmarkStart w:id=\"{0}\" w:name=\"_Ref{0}\"/>{1}<w:fldSimple w:instr=\" SEQ {kind} \\* ARABIC \">{2}\
             </w:fldSimple><w:bookmarkEnd w:id=\"{0}\"/>",
            self.bookmarks,
            bold(&format!("{kind} ")),
            bold(&exhibit.number.unwrap_or(1).to_string()),
        );
        let rest =
            if caption.is_empty() { String::new() } else { bold(": ") + &text::inline(caption) };
        self.body +=
            &text::paragraph("Caption", if has_sequel { text::KEEP } else { "" }, &(label + &rest));
    }

    fn notes(&mut self, notes: &[Rich], indent: f64, alignment: &str) {
        if notes.is_empty() {
            return self.body += &text::paragraph("Gap", "", "");
        }
        let words =
            Rich::plain("Notes:").within(Span::Italic).then_text(" ").then(&Rich::join(notes, " "));
        let settings = format!(
            "<w:ind w:left=\"{indent:.0}\" w:right=\"{indent:.0}\"/><w:jc w:val=\"{alignment}\"/>"
        );
        self.body += &text::paragraph("Notes", &settings, &text::inline(&words));
    }

    fn picture(&mut self, picture: &'a Picture, caption: &Rich) {
        const UNITS_PER_TWIP: f64 = 635.0;
        const FOR_CAPTION: f64 = 1600.0;
        self.pictures.push(picture);
        let (number, (width, height)) =
            (self.pictures.len(), (1440.0 * picture.size.0, 1440.0 * picture.size.1));
        let tallest = self.sheet_of_paper()[1] - 2.0 * MARGIN - FOR_CAPTION;
        let scale = UNITS_PER_TWIP * (self.measure() / width).min(tallest / height).min(1.0);
        let size = format!("cx=\"{:.0}\" cy=\"{:.0}\"", scale * width, scale * height);
        let drawing = format!(
            "<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr id=\"{number}\" name=\"Figure {number}\" descr=\"{}\"/>\
             <a:graphic><a:graphicData uri=\"http://schemas.openxmlformats.org/drawingml/2006/picture\"><pic:pic>\
             <pic:nvPicPr><pic:cNvPr id=\"{number}\" name=\"figure{number}.png\"/><pic:cNvPicPr/></pic:nvPicPr>\
             <pic:blipFill><a:blip r:embed=\"figure{number}\"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>\
             <pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext {size}/></a:xfrm><a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom>\
             </pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>",
            escape(&caption.to_plain()),
        );
        self.body += &text::paragraph("Figure", "", &drawing);
    }
}
