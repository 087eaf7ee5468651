//! Files past the limits, and shapes that would cost more than their size.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::archives::{gzipped, zipped};
use crate::binary::fixture;
use crate::common::Folder;

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, arguments: &str, part: &str) {
    let said = Folder::new().write("f", bytes).error(&format!(r#"y = load("f", {arguments})"#));
    assert!(said.contains(part), "{said}");
}

/// A zipped fixture with its sheet of data edited.
fn workbook_with(name: &str, edit: impl Fn(String) -> String) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(fixture(name))).unwrap();
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let (mut part, mut text) = (archive.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        let text =
            if name.ends_with("sheet2.xml") || name == "content.xml" { edit(text) } else { text };
        writer.start_file(name, SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn a_file_too_large() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("f")).unwrap().set_len(3 << 30).unwrap();
    assert!(folder.error(r#"y = load("f")"#).contains("limit"));
    assert!(folder.fracpipe(&["inspect", "f"]).expect(2).stderr.contains("limit"));
}

#[test]
fn a_workbook_too_large_once_unpacked() {
    let mut bytes = workbook_with("book.xlsx", |sheet| sheet);
    let directory = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[directory + 24..directory + 28].copy_from_slice(&(3_u32 << 30).to_le_bytes());
    assert_refused(bytes, "", "larger than 1 GiB once unpacked");
}

#[test]
fn a_cell_in_the_far_corner_of_a_sheet() {
    let corner = r#"<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>x</t></is></c></row></sheetData>"#;
    let folder = Folder::new();
    folder.write("f", workbook_with("book.xlsx", |sheet| sheet.replace("</sheetData>", corner)));
    assert_eq!(folder.values(r#"n = load("f").prices.n"#)["n"], 3);
}

#[test]
fn a_small_workbook_that_declares_a_huge_sheet() {
    let declared = workbook_with("book.xlsx", |sheet| {
        assert!(sheet.contains("A1:D6"));
        sheet.replace("A1:D6", "A1:XFD1048576")
    });
    assert_eq!(Folder::new().write("f", declared).values(r#"n = load("f").prices.n"#)["n"], 3);

    let repeated = |rows: u32, columns: u32, rest_of_cell: &str| {
        let row = format!(
            r#"<table:table-row table:number-rows-repeated="{rows}"><table:table-cell table:number-columns-repeated="{columns}" {rest_of_cell}</table:table-cell></table:table-row></table:table>"#
        );
        workbook_with("book.ods", |content| content.replace("</table:table>", &row))
    };
    let number = r#"office:value-type="float" office:value="1">"#;
    let spaces = r#"office:value-type="string"><text:p><text:s text:c="30000"/></text:p>"#;
    assert_refused(repeated(5_000, 16_000, number), "", "more than 25000000 cells");
    assert_refused(repeated(2_000_000, 1, number), "", "more than 1048576 rows");
    assert_refused(repeated(1_000, 1_000, spaces), "", "larger than 1 GiB once unpacked");
    // Spreadsheet programs do pad a sheet to its end with empty cells.
    let padded = repeated(1_048_000, 16_384, ">");
    assert_eq!(Folder::new().write("f", padded).values(r#"n = load("f").prices.n"#)["n"], 3);
}

#[test]
fn a_small_file_that_unpacks_beyond_the_limit() {
    assert_refused(gzipped(&[b'1'; 1 << 20]).repeat(2049), "", "larger than 2 GiB once unpacked");
}

#[test]
fn too_many_rows() {
    assert_refused(format!("1{}", "\n".repeat(100_000_001)), "", "more than 100000000 rows");
}

#[test]
fn too_many_columns() {
    assert_refused("1,".repeat(100_001), "", "more than 100000 columns");
}

#[test]
fn a_wide_header_over_many_short_rows() {
    let rows: String = (1000..5000).map(|year| format!("{year},1\n")).collect();
    assert_refused(format!("year{}\n{rows}", ",v".repeat(90_000)), "", "more than 250000000 cells");
}

#[test]
fn a_gap_too_long_to_fill() {
    assert_refused("t,v\n1,5\n2,6\n3,7\n900000000,8\n", r#"gaps: "missing""#, "too long");
}

#[test]
fn files_that_are_not_tables() {
    let gretl =
        "<?xml version=\"1.0\"?>\n<!DOCTYPE gretldata SYSTEM \"gretldata.dtd\">\n<gretldata>";
    let table = "\u{feff}\n<TABLE border=1><tr><td>2000</td><td>1</td></tr></TABLE>";
    for (bytes, name) in [
        (gzipped(b"X\n\0\0\0\x03\0\x04"), "an R data file"),
        (gzipped(b"RDX3\nX\n"), "an R data file"),
        (gzipped(gretl.as_bytes()), "a gretl data file"),
        (zipped(&[("data.xml", gretl.as_bytes()), ("data.bin", b"")]), "a gretl data file"),
        ([&[0; 12][..], b"\xc2\xea\x81\x60"].concat(), "a SAS file"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!000".to_vec(), "a SAS file"),
        (b"[{\"date\":\"2000-01-01\",\"y\":1.5}]".to_vec(), "it is JSON"),
        (b"{\n  \"y\": [\n    1,\n    2".to_vec(), "it is JSON"),
        (b"[\n [2000, 1],\n [2001, 2]\n]".to_vec(), "it is JSON"),
        (table.as_bytes().to_vec(), "a web page"),
        (table.encode_utf16().flat_map(u16::to_le_bytes).collect(), "a web page"),
    ] {
        assert_refused(bytes, "", name);
    }
    let titled = "[1] Prices\nyear,v\n2000,1\n2001,2\n";
    assert_eq!(Folder::new().write("f", titled).values(r#"n = load("f").n"#)["n"], 2);
    assert_refused((0..=255).collect::<Vec<u8>>(), "", "it is not text");
    assert_refused("", "", "f is empty");
}
