//! Measures a workbook before it is unpacked into memory.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{damaged, too_large};

/// What calamine holds for each cell of an ods sheet, empty or not: a value and a formula.
const BYTES_PER_CELL: u64 = 56;

pub(super) enum Kind {
    Xlsx,
    Ods,
}

pub(super) fn check(bytes: &[u8], limit: usize) -> Result<Kind, String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut declared = 0_u64;
    for index in 0..archive.len() {
        declared = declared.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if declared > limit as u64 {
        return Err(too_large(limit));
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
            return Err(damaged("a part unpacks to more than its stated size"));
        }
    }
    // calamine finds a part whatever the case of its name.
    let mut kind = Kind::Xlsx;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if part.name_raw().eq_ignore_ascii_case(b"content.xml") {
            if expanded_size(BufReader::new(part)).map_err(damaged)? > limit as u64 {
                return Err(too_large(limit));
            }
            kind = Kind::Ods;
        }
    }
    Ok(kind)
}

/// The size of an ods file's sheets once its repeated rows, cells and spaces are written out: that
/// of the cells in use, or that of the rectangles around them, whichever is more.
fn expanded_size(content: impl BufRead) -> quick_xml::Result<u64> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let config = reader.config_mut();
    (config.expand_empty_elements, config.check_end_names) = (true, false);
    let (mut buffer, mut sheet) = (Vec::new(), Extent::default());
    let (mut text, mut cells, mut copies) = (0_u64, 0_u64, 0_u64);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer)?;
        let mut length = event.len() as u64;
        match &event {
            Event::Eof => break,
            Event::End(tag) if tag.name().as_ref() == "table:table" => {
                cells = cells.saturating_add(std::mem::take(&mut sheet).cells());
            }
            Event::End(tag) if tag.name().as_ref().ends_with("table-cell") => copies = 0,
            Event::Start(tag) => match tag.name().as_ref() {
                "table:table-row" => sheet.next_rows(count(tag, "table:number-rows-repeated")),
                "table:table-cell" | "table:covered-table-cell" => {
                    copies =
                        sheet.next_cells(count(tag, "table:number-columns-repeated"), is_used(tag));
                }
                "text:s" => length = count(tag, "text:c"),
                _ => {}
            },
            _ => {}
        }
        text = text.saturating_add(length.saturating_mul(copies));
    }
    Ok(text.max(cells.saturating_add(sheet.cells()).saturating_mul(BYTES_PER_CELL)))
}

/// How far a sheet reaches. Empty cells at its edges are not held, and there are often billions.
#[derive(Default)]
struct Extent {
    row: u64,
    repeats: u64,
    column: u64,
    rows_used: u64,
    columns_used: u64,
}

impl Extent {
    fn next_rows(&mut self, repeats: u64) {
        (self.row, self.repeats, self.column) = (self.row.saturating_add(repeats), repeats, 0);
    }

    /// Returns how many copies of the cell are held.
    fn next_cells(&mut self, repeats: u64, used: bool) -> u64 {
        self.column = self.column.saturating_add(repeats);
        if !used {
            return 0;
        }
        (self.rows_used, self.columns_used) = (self.row, self.columns_used.max(self.column));
        repeats.saturating_mul(self.repeats)
    }

    fn cells(&self) -> u64 {
        self.rows_used.saturating_mul(self.columns_used)
    }
}

/// A count that is not plain digits is taken as endless.
fn count(tag: &BytesStart<'_>, name: &str) -> u64 {
    match tag.try_get_attribute(name) {
        Ok(None) => 1,
        Ok(Some(count)) => count.value.parse().unwrap_or(u64::MAX).max(1),
        Err(_) => u64::MAX,
    }
}

fn is_used(tag: &BytesStart<'_>) -> bool {
    ["value", "formula"].iter().any(|word| tag.attributes_raw().contains(word))
}
