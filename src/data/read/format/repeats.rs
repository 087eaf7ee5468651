//! Measures an OpenDocument workbook before it is read, since a few bytes of it can repeat a cell
//! over a whole sheet.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// What the sheets come to, with each repeat written out.
#[derive(Default)]
pub(super) struct Extent {
    /// In the rectangle from each sheet's corner that holds all its filled cells.
    pub(super) cells: u64,
    pub(super) bytes: u64,
    /// Down to the lowest filled cell of any sheet.
    pub(super) rows: u64,
}

fn count(tag: &BytesStart, attribute: &str) -> u64 {
    let stated = tag.try_get_attribute(attribute).ok().flatten();
    stated.and_then(|stated| stated.value.parse().ok()).unwrap_or(1).min(1 << 21)
}

fn is_filled(cell: &BytesStart) -> bool {
    let holds_content = |key: &str| !key.starts_with("table:") || key == "table:formula";
    cell.attributes().with_checks(false).flatten().any(|attribute| holds_content(attribute.key.0))
}

pub(super) fn measure(content: impl BufRead) -> quick_xml::Result<Extent> {
    let mut reader = Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut extent, mut buffer) = (Extent::default(), Vec::new());
    let [mut row, mut column, mut row_repeats, mut height, mut width] = [0_u64; 5];
    loop {
        buffer.clear();
        let from = reader.buffer_position();
        let tag = match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(extent),
            _ => continue,
        };
        match tag.name().0 {
            "table:table" => (row, height, width) = (0, 0, 0),
            "table:table-row" => {
                row_repeats = count(&tag, "table:number-rows-repeated");
                (row, column) = (row + row_repeats, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let repeats = count(&tag, "table:number-columns-repeated");
                column += repeats;
                if !is_filled(&tag) {
                    continue;
                }
                let spaces = skip_cell(&mut reader, &mut buffer)?;
                let size = reader.buffer_position() - from + spaces;
                let before = height.saturating_mul(width);
                (height, width) = (row, width.max(column));
                extent.cells = extent.cells.saturating_add(height.saturating_mul(width) - before);
                extent.bytes =
                    extent.bytes.saturating_add(size.saturating_mul(repeats * row_repeats));
                extent.rows = extent.rows.max(row);
            }
            _ => {}
        }
    }
}

/// Reads to the end of the open cell, and counts the spaces that it abbreviates.
fn skip_cell(reader: &mut Reader<impl BufRead>, buffer: &mut Vec<u8>) -> quick_xml::Result<u64> {
    let (mut depth, mut spaces) = (1_usize, 0);
    while depth > 0 {
        buffer.clear();
        match reader.read_event_into(buffer)? {
            Event::Start(tag) => {
                depth += 1;
                spaces += if tag.name().0 == "text:s" { count(&tag, "text:c") } else { 0 };
            }
            Event::End(_) => depth -= 1,
            Event::Eof => break,
            _ => {}
        }
    }
    Ok(spaces)
}
