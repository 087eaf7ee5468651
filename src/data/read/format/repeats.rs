//! Measures how large an OpenDocument workbook would be in memory, before it is read.
//!
//! In that format, a few bytes of XML can repeat a cell over a whole sheet. This file streams
//! through the workbook's `content.xml` and adds up the repeats without expanding them, so that the
//! caller can refuse a workbook that is too large.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// The size of all the sheets of a workbook, with each repeat written out.
#[derive(Default)]
pub(super) struct ExpandedSize {
    /// The number of cells, counting for each sheet the rectangle from A1 that covers its content.
    pub(super) cells: u64,
    /// The bytes of XML in the filled cells.
    pub(super) bytes: u64,
    /// The greatest number, from 1, of a row that is filled in any sheet.
    pub(super) rows: u64,
}

/// The count in `attribute`, or 1 if there is none. It is capped, so that products cannot overflow.
fn repeat_count(tag: &BytesStart, attribute: &str) -> u64 {
    let stated = tag.try_get_attribute(attribute).ok().flatten();
    stated.and_then(|stated| stated.value.parse().ok()).unwrap_or(1).min(1 << 21)
}

/// True if the cell's attributes give it a value or a formula, and not just a style or a span.
fn is_filled(cell: &BytesStart) -> bool {
    let holds_content = |key: &str| !key.starts_with("table:") || key == "table:formula";
    cell.attributes().with_checks(false).flatten().any(|attribute| holds_content(attribute.key.0))
}

/// Measures the workbook whose `content.xml` this is.
pub(super) fn measure(content: impl BufRead) -> quick_xml::Result<ExpandedSize> {
    let mut reader = Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut expanded, mut buffer) = (ExpandedSize::default(), Vec::new());
    // `row` and `column` count the rows and cells so far, repeats included, and `row_repeats` is
    // how often the current row repeats. `height` and `width` span the sheet's filled cells.
    let [mut row, mut column, mut row_repeats, mut height, mut width] = [0_u64; 5];
    loop {
        buffer.clear();
        let from = reader.buffer_position();
        let tag = match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(expanded),
            _ => continue,
        };
        match tag.name().0 {
            "table:table" => (row, height, width) = (0, 0, 0),
            "table:table-row" => {
                row_repeats = repeat_count(&tag, "table:number-rows-repeated");
                (row, column) = (row + row_repeats, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let repeats = repeat_count(&tag, "table:number-columns-repeated");
                column += repeats;
                if !is_filled(&tag) {
                    continue;
                }
                let spaces = skip_cell(&mut reader, &mut buffer)?;
                let size = reader.buffer_position() - from + spaces;
                // The count of cells grows by as much as the sheet's rectangle does.
                let before = height.saturating_mul(width);
                (height, width) = (row, width.max(column));
                expanded.cells =
                    expanded.cells.saturating_add(height.saturating_mul(width) - before);
                expanded.bytes =
                    expanded.bytes.saturating_add(size.saturating_mul(repeats * row_repeats));
                expanded.rows = expanded.rows.max(row);
            }
            _ => {}
        }
    }
}

/// Reads to the end of the current cell, and returns how many spaces its `text:s` tags stand for.
fn skip_cell(reader: &mut Reader<impl BufRead>, buffer: &mut Vec<u8>) -> quick_xml::Result<u64> {
    let (mut depth, mut spaces) = (1_usize, 0);
    while depth > 0 {
        buffer.clear();
        match reader.read_event_into(buffer)? {
            Event::Start(tag) => {
                depth += 1;
                spaces += if tag.name().0 == "text:s" { repeat_count(&tag, "text:c") } else { 0 };
            }
            Event::End(_) => depth -= 1,
            Event::Eof => break,
            _ => {}
        }
    }
    Ok(spaces)
}
