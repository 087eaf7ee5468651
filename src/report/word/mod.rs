//! Writes Word (`.docx`) files: the report that a user's script generates, and each table alone.
//!
//! A Word file is a zip archive of XML. This file builds the body of the document from the report's
//! parts, including the captions and notes of its *exhibits* (tables and figures). `text` writes
//! paragraphs, `table` writes tables, and `package` makes the archive.
//!
//! Lengths are in *twips*, of which a point has 20 and an inch 1,440, but the widths in the user's
//! settings (`Style`) and in `PageArea` are in centimetres. A *section* is a run of pages with one
//! orientation. Strings such as "Title" and "Gap" name Word paragraph styles, of which "Gap" is a
//! thin spacer. Word insists on the order of an element's children, so the XML must not be
//! rearranged.

mod package;
mod table;
mod text;

use super::figure::Picture;
use super::formats::html::escape;
use super::outline::{Exhibit, ExhibitBody, ReportOutline, ReportPart};
use super::page::PageArea;
use super::style::Paper;
use super::{Findings, Style};
use crate::document::markup::{InlineSpan, ProseBlock};
use crate::document::{Float, RichText};

const TWIPS_PER_CM: f64 = 1440.0 / 2.54;
/// The margin above and below the text, and also at its sides in landscape.
const MARGIN: f64 = 2.2 * TWIPS_PER_CM;

/// The dimensions of a page, in twips.
struct PageSize {
    width: f64,
    height: f64,
    /// The margin on the left, and on the right.
    side_margin: f64,
}

/// A Word document that is being written.
struct WordDocument<'a> {
    style: &'a Style,
    /// The XML of the body so far.
    body: String,
    /// The images that the body refers to, in order.
    pictures: Vec<&'a Picture>,
    /// For each list so far, its first number, or `None` if it has bullets.
    lists: Vec<Option<u64>>,
    /// The number of bookmarks so far. Each caption has one, as a target for cross-references.
    bookmarks: usize,
    /// Whether the present section is in landscape.
    is_landscape: bool,
}

/// The bytes of `report.docx`. `outline` has the report's parts in order, and all the exhibits.
/// `findings` has the settings, the works to cite and the run's warnings (`caveats`). `pictures`
/// has an element for each exhibit, which is the image of a figure and `None` for a table.
pub(super) fn report(
    title: &RichText,
    outline: &ReportOutline,
    findings: &Findings<'_>,
    pictures: &[Option<Picture>],
) -> Result<Vec<u8>, String> {
    let mut document = WordDocument::new(findings.style);
    document.paragraph("Title", title);
    if let Some(author) = &findings.style.author {
        document.paragraph("Author", &RichText::plain(author));
    }
    for part in &outline.parts {
        match part {
            ReportPart::Exhibit(index) => {
                document.exhibit(&outline.exhibits[*index], pictures[*index].as_ref())
            }
            ReportPart::Text(blocks) => {
                document.set_landscape(false);
                document.blocks(blocks);
            }
            // This is a table that the author typed into the text, so it has no caption.
            ReportPart::Typed(table) => {
                document.set_landscape(false);
                document.table(table, findings.style.text_width);
            }
        }
    }
    let heading = |words: &str| ProseBlock::Heading(1, RichText::plain(words));
    if !findings.references.is_empty() {
        document.set_landscape(false);
        let citations: Vec<RichText> =
            findings.references.iter().map(|work| RichText::plain(&work.citation())).collect();
        let opening = RichText::plain("The methods are those of ")
            .then(&RichText::listing(&citations))
            .then_text(".");
        document.blocks(&[heading("References"), ProseBlock::Paragraph(opening)]);
        findings
            .references
            .iter()
            .for_each(|work| document.paragraph("Bibliography", &work.entry()));
    }
    if !findings.caveats.is_empty() {
        document.set_landscape(false);
        document.blocks(&[heading("Warnings")]);
        document.warning_table(&super::caveats::warning_rows(&findings.caveats));
    }
    package::pack(document, title)
}

/// The bytes of a Word file that holds one table, with its caption and notes.
pub(super) fn table_alone(exhibit: &Exhibit, style: &Style) -> Result<Vec<u8>, String> {
    let mut document = WordDocument::new(style);
    document.exhibit(exhibit, None);
    package::pack(document, &RichText::plain(&exhibit.name))
}

impl<'a> WordDocument<'a> {
    fn new(style: &'a Style) -> Self {
        Self {
            style,
            body: String::new(),
            pictures: Vec::new(),
            lists: Vec::new(),
            bookmarks: 0,
            is_landscape: false,
        }
    }

    /// The dimensions of the pages in the present section.
    fn page_size(&self) -> PageSize {
        let (short, long) = match self.style.paper {
            Paper::A4 => (11906.0, 16838.0),
            Paper::Letter => (12240.0, 15840.0),
        };
        if self.is_landscape {
            PageSize { width: long, height: short, side_margin: MARGIN }
        } else {
            let side_margin = (short - self.style.text_width * TWIPS_PER_CM) / 2.0;
            PageSize { width: short, height: long, side_margin }
        }
    }

    /// The width of the text in the present section, in twips.
    fn text_width(&self) -> f64 {
        let PageSize { width, side_margin, .. } = self.page_size();
        width - 2.0 * side_margin
    }

    /// The XML that ends the present section, and gives the size and the margins of its pages.
    fn section(&self) -> String {
        let PageSize { width, height, side_margin: side } = self.page_size();
        let orientation = if self.is_landscape { " w:orient=\"landscape\"" } else { "" };
        format!(
            "<w:sectPr><w:pgSz w:w=\"{width}\" w:h=\"{height}\"{orientation}/><w:pgMar w:top=\"{MARGIN:.0}\" \
             w:right=\"{side:.0}\" w:bottom=\"{MARGIN:.0}\" w:left=\"{side:.0}\" w:header=\"720\" \
             w:footer=\"720\" w:gutter=\"0\"/></w:sectPr>"
        )
    }

    /// Sets the orientation of what follows, and starts a new section if that changes it.
    fn set_landscape(&mut self, is_landscape: bool) {
        if is_landscape != self.is_landscape && !self.body.is_empty() {
            self.body += &text::paragraph("Gap", &self.section(), "");
        }
        self.is_landscape = is_landscape;
    }

    /// Appends a table or a figure with its caption and notes. `picture` is the image of a figure.
    fn exhibit(&mut self, exhibit: &Exhibit, picture: Option<&'a Picture>) {
        // This gives the exhibit's width, and says whether the script asked for landscape.
        let page = PageArea::in_report(&exhibit.body, self.style);
        self.set_landscape(page.float == Float::Landscape);
        match &exhibit.body {
            ExhibitBody::Table(_, table) => {
                self.caption("Table", exhibit, &table.caption, true);
                self.table(table, page.width);
            }
            ExhibitBody::Figure(figure) => {
                picture.into_iter().for_each(|picture| self.picture(picture, &figure.caption));
                self.caption("Figure", exhibit, &figure.caption, !figure.notes.is_empty());
                self.notes(&figure.notes, 0.05 * self.text_width(), "center");
            }
        }
    }

    /// Appends a caption such as "Table 2: ...". Its number is a field, which Word renumbers and
    /// can refer to. With `keeps_with_next`, no page break follows it.
    fn caption(
        &mut self,
        kind: &str,
        exhibit: &Exhibit,
        caption: &RichText,
        keeps_with_next: bool,
    ) {
        let bold = |words: &str| text::inline(&RichText::plain(words).within(InlineSpan::Bold));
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
        self.body += &text::paragraph(
            "Caption",
            if keeps_with_next { text::KEEP } else { "" },
            &(label + &rest),
        );
    }

    /// Appends the notes under a table or a figure, indented on both sides, or a gap if there are
    /// none.
    fn notes(&mut self, notes: &[RichText], indent: f64, alignment: &str) {
        if notes.is_empty() {
            return self.body += &text::paragraph("Gap", "", "");
        }
        let words = RichText::plain("Notes:")
            .within(InlineSpan::Italic)
            .then_text(" ")
            .then(&RichText::join(notes, " "));
        let settings = format!(
            "<w:ind w:left=\"{indent:.0}\" w:right=\"{indent:.0}\"/><w:jc w:val=\"{alignment}\"/>"
        );
        self.body += &text::paragraph("Notes", &settings, &text::inline(&words));
    }

    /// Appends an image, shrunk if it would not fit the page. `caption` is its alternative text.
    fn picture(&mut self, picture: &'a Picture, caption: &RichText) {
        /// Drawings are measured in English Metric Units.
        const EMUS_PER_TWIP: f64 = 635.0;
        /// The height in twips that is kept free for the caption.
        const CAPTION_HEIGHT: f64 = 1600.0;
        self.pictures.push(picture);
        let number = self.pictures.len();
        let (width, height) = (1440.0 * picture.width_inches, 1440.0 * picture.height_inches);
        let tallest = self.page_size().height - 2.0 * MARGIN - CAPTION_HEIGHT;
        let scale = EMUS_PER_TWIP * (self.text_width() / width).min(tallest / height).min(1.0);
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
