//! Packs a finished document body into a Word (`.docx`) file.
//!
//! Such a file is a zip archive of XML files, which the standard calls *parts*. Besides the body,
//! it needs the styles, the definitions of lists, the images, a list of the parts' content types,
//! and *relationships*, which say where each part is found. The same document always gives the same
//! bytes.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::WordDocument;
use super::text::{INDENT, LEVELS};
use crate::document::RichText;
use crate::report::formats::html::escape;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
const SCHEMAS: &str = "http://schemas.openxmlformats.org";
/// The XML namespaces that the parts use: each prefix, with its path under [`SCHEMAS`].
const PREFIXES: [(&str, &str); 6] = [
    ("w", "wordprocessingml/2006/main"),
    ("m", "officeDocument/2006/math"),
    ("r", "officeDocument/2006/relationships"),
    ("wp", "drawingml/2006/wordprocessingDrawing"),
    ("a", "drawingml/2006/main"),
    ("pic", "drawingml/2006/picture"),
];
/// The contents of `word/settings.xml`. Without this setting, Word opens the file in the
/// compatibility mode of Word 2007.
const SETTINGS: &str = "<w:compat><w:compatSetting w:name=\"compatibilityMode\" \
                        w:uri=\"http://schemas.microsoft.com/office/word\" w:val=\"15\"/></w:compat>";

/// The path and the XML of the part `word/NAME.xml`, whose root element has that name too.
fn part(name: &str, contents: &str) -> (String, String) {
    let prefixes =
        PREFIXES.map(|(prefix, path)| format!(" xmlns:{prefix}=\"{SCHEMAS}/{path}\"")).concat();
    (format!("word/{name}.xml"), format!("<w:{name}{prefixes}>\n{contents}</w:{name}>"))
}

/// The XML of a part that lists relationships, each given as `[id, type, target]`.
fn relationships(relationships: impl Iterator<Item = [String; 3]>) -> String {
    let element = |[id, kind, target]: [String; 3]| {
        format!("<Relationship Id=\"{id}\" Type=\"{SCHEMAS}/{kind}\" Target=\"{target}\"/>")
    };
    format!(
        "<Relationships xmlns=\"{SCHEMAS}/package/2006/relationships\">{}</Relationships>",
        relationships.map(element).collect::<String>()
    )
}

/// The XML of `[Content_Types].xml`, which gives the media type of every part.
fn content_types() -> String {
    const TYPE: &str = "application/vnd.openxmlformats";
    // Each string ends a media type, and is also the part's name but for the suffix ".main".
    let overrides = ["document.main", "styles", "numbering", "settings"].map(|kind| {
        let name = kind.trim_end_matches(".main");
        format!("<Override PartName=\"/word/{name}.xml\" ContentType=\"{TYPE}-officedocument.wordprocessingml.{kind}+xml\"/>")
    });
    format!(
        "<Types xmlns=\"{SCHEMAS}/package/2006/content-types\"><Default Extension=\"png\" ContentType=\"image/png\"/>\
         <Default Extension=\"rels\" ContentType=\"{TYPE}-package.relationships+xml\"/>\
         <Default Extension=\"xml\" ContentType=\"application/xml\"/>\
         <Override PartName=\"/docProps/core.xml\" ContentType=\"{TYPE}-package.core-properties+xml\"/>{}</Types>",
        overrides.concat()
    )
}

/// The contents of `word/numbering.xml`. `lists` has the first number of each list, or `None` for
/// bullets. Each list gets a separate definition (`w:abstractNum`), so that it counts from its own
/// start, and an instance of that (`w:num`), to which its paragraphs refer. Ids count from 1.
fn numbering(lists: &[Option<u64>]) -> String {
    let definition = |(list, first): (usize, &Option<u64>)| {
        let level = |level: usize| {
            // In a mark, Word replaces `%1` by the counter of the first level of nesting, and so
            // on. Indents are in twentieths of a point.
            let (format, mark) = first
                .map_or(("bullet", "•".to_owned()), |_| ("decimal", format!("%{}.", level + 1)));
            format!(
                "<w:lvl w:ilvl=\"{level}\"><w:start w:val=\"{}\"/><w:numFmt w:val=\"{format}\"/><w:lvlText w:val=\"{mark}\"/>\
                 <w:pPr><w:ind w:left=\"{}\" w:hanging=\"300\"/></w:pPr></w:lvl>",
                first.unwrap_or(1),
                INDENT * (level + 1)
            )
        };
        format!(
            "<w:abstractNum w:abstractNumId=\"{list}\">{}</w:abstractNum>\n",
            (0..LEVELS).map(level).collect::<String>()
        )
    };
    let instance = |list: usize| {
        format!("<w:num w:numId=\"{list}\"><w:abstractNumId w:val=\"{list}\"/></w:num>\n")
    };
    (1..).zip(lists).map(definition).chain((1..=lists.len()).map(instance)).collect()
}

/// The bytes of the Word file for a document, with `title` in its properties.
pub(super) fn pack(document: WordDocument<'_>, title: &RichText) -> Result<Vec<u8>, String> {
    const RELATIONSHIP_TYPES: &str = "officeDocument/2006/relationships";
    let properties = format!(
        "<cp:coreProperties xmlns:cp=\"{SCHEMAS}/package/2006/metadata/core-properties\" \
         xmlns:dc=\"http://purl.org/dc/elements/1.1/\"><dc:title>{}</dc:title></cp:coreProperties>",
        escape(&title.to_plain())
    );
    let package_relationships = [
        ["document", &format!("{RELATIONSHIP_TYPES}/officeDocument"), "word/document.xml"]
            .map(str::to_owned),
        ["core", "package/2006/relationships/metadata/core-properties", "docProps/core.xml"]
            .map(str::to_owned),
    ];
    let document_relationships = ["styles", "numbering", "settings"]
        .map(|name| [name.into(), format!("{RELATIONSHIP_TYPES}/{name}"), format!("{name}.xml")]);
    let figures = (1..=document.pictures.len()).map(|number| {
        [
            format!("figure{number}"),
            format!("{RELATIONSHIP_TYPES}/image"),
            format!("media/figure{number}.png"),
        ]
    });
    let texts = [
        ("[Content_Types].xml".to_owned(), content_types()),
        ("_rels/.rels".to_owned(), relationships(package_relationships.into_iter())),
        ("docProps/core.xml".to_owned(), properties),
        (
            "word/_rels/document.xml.rels".to_owned(),
            relationships(document_relationships.into_iter().chain(figures)),
        ),
        // A body ends with the size and the margins of its last pages, which `section` gives.
        part("document", &format!("<w:body>\n{}{}</w:body>", document.body, document.section())),
        part("styles", include_str!("../../../assets/word/styles.xml")),
        part("numbering", &numbering(&document.lists)),
        part("settings", SETTINGS),
    ];
    // Nothing in the archive depends on the time, the system or a compressor.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::default())
        .system(System::Unix);
    let write = || -> zip::result::ZipResult<Vec<u8>> {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in texts {
            archive.start_file(name, options)?;
            write!(archive, "{DECLARATION}{text}")?;
        }
        for (number, picture) in (1..).zip(&document.pictures) {
            archive.start_file(format!("word/media/figure{number}.png"), options)?;
            archive.write_all(&picture.png)?;
        }
        Ok(archive.finish()?.into_inner())
    };
    write().map_err(|error| error.to_string())
}
