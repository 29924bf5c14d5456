//! A sheet of an xlsx or ods workbook as CSV, so that one reader serves every table.

mod cell;
mod size;

use std::fmt;
use std::io::Cursor;
use std::ops::ControlFlow;

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xlsx};

use self::cell::Epoch;
use self::size::Kind;
use crate::did_you_mean;
use crate::error::quoted;

pub(super) struct Sheet {
    pub(super) name: String,
    /// One line for each row. A line break inside a cell is `\r`.
    pub(super) csv: String,
    pub(super) warning: Option<String>,
}

enum Workbook<'a> {
    Xlsx(Box<Xlsx<Cursor<&'a [u8]>>>),
    Ods(Box<Ods<Cursor<&'a [u8]>>>),
}

/// Reads a sheet, if the bytes are an archive. Neither it nor the sheet may unpack past `limit`.
pub(super) fn read(
    bytes: &[u8],
    sheet: Option<&str>,
    limit: usize,
) -> Result<Option<Sheet>, String> {
    if !bytes.starts_with(b"PK\x03\x04") {
        return match sheet {
            Some(_) => {
                Err("the file is no xlsx or ods workbook, and has no sheets to choose from".into())
            }
            None => Ok(None),
        };
    }
    let source = Cursor::new(bytes);
    let mut workbook = match size::check(bytes, limit)? {
        Kind::Xlsx => Workbook::Xlsx(Box::new(Xlsx::new(source).map_err(damaged)?)),
        Kind::Ods => Workbook::Ods(Box::new(Ods::new(source).map_err(damaged)?)),
    };
    let (name, warning) = match sheet {
        Some(name) => (workbook.find(name)?, None),
        None => workbook.first_in_use()?,
    };
    Ok(Some(Sheet { csv: workbook.csv(&name, limit)?, name, warning }))
}

fn damaged(error: impl fmt::Display) -> String {
    let error = quoted(&error.to_string());
    format!("the workbook cannot be read ({error}); save it again as xlsx, ods or CSV")
}

fn too_large(limit: usize) -> String {
    format!("the workbook unpacks to more than the limit of {} MiB", limit >> 20)
}

impl Workbook<'_> {
    fn worksheets(&self) -> impl Iterator<Item = &calamine::Sheet> {
        let all = match self {
            Self::Xlsx(xlsx) => xlsx.sheets_metadata(),
            Self::Ods(ods) => ods.sheets_metadata(),
        };
        all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet)
    }

    /// Spreadsheets allow no two names that differ only in case.
    fn find(&self, wanted: &str) -> Result<String, String> {
        let names = || self.worksheets().map(|sheet| &sheet.name);
        let found = names().find(|name| name.to_lowercase() == wanted.to_lowercase());
        found.cloned().ok_or_else(|| {
            format!("there is no sheet {}; {}", quoted(wanted), did_you_mean(wanted, names()))
        })
    }

    fn first_in_use(&mut self) -> Result<(String, Option<String>), String> {
        let visible = self.worksheets().filter(|sheet| sheet.visible == SheetVisible::Visible);
        let mut in_use = Vec::new();
        for name in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
            if in_use.len() < 2 && self.each_cell(&name, |_, _| ControlFlow::Break(()))?.is_break()
            {
                in_use.push(name);
            }
        }
        let first = in_use.first().ok_or("the workbook's sheets are all empty or hidden")?;
        let warning = in_use.get(1).map(|other| {
            let (first, other) = (quoted(first), quoted(other));
            let fix = "choose one with --sheet (in Rust, `Decoder::sheet`)";
            format!("only the sheet {first} was read, and not others such as {other}; {fix}")
        });
        Ok((first.clone(), warning))
    }

    fn csv(&mut self, name: &str, limit: usize) -> Result<String, String> {
        let (mut csv, mut last) = (String::new(), None);
        let flow = self.each_cell(name, |place @ (row, column), text| {
            if last >= Some(place) {
                return ControlFlow::Break(damaged("its cells are out of order"));
            }
            let (last_row, last_column) = last.replace(place).unwrap_or_default();
            let (lines, commas) =
                (row - last_row, column - if row == last_row { last_column } else { 0 });
            if csv.len().saturating_add(lines).saturating_add(commas + text.len()) > limit {
                return ControlFlow::Break(too_large(limit));
            }
            csv += &"\n".repeat(lines);
            csv += &",".repeat(commas);
            cell::append(&mut csv, text);
            ControlFlow::Continue(())
        })?;
        flow.break_value().map_or(Ok(csv), Err)
    }

    /// Visits the cells that are not empty, row by row. An xlsx sheet is never held as a whole.
    fn each_cell<B>(
        &mut self,
        name: &str,
        mut visit: impl FnMut((usize, usize), &str) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>, String> {
        let mut visit = |place, data: &Data, epoch| match &*cell::text(data, epoch) {
            "" => ControlFlow::Continue(()),
            text => visit(place, text),
        };
        match self {
            Self::Xlsx(xlsx) => {
                let epoch = if xlsx.has_1904_epoch() { Epoch::Of1904 } else { Epoch::Of1900 };
                let mut cells = xlsx.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                    let data = match cell.value {
                        // A row of formulas that were never computed would pass for an empty one.
                        DataRef::Empty if cell.formula.is_some() => {
                            Data::String("#UNCOMPUTED!".into())
                        }
                        value => value.into(),
                    };
                    let flow = visit((cell.pos.0 as usize, cell.pos.1 as usize), &data, epoch);
                    if flow.is_break() {
                        return Ok(flow);
                    }
                }
                Ok(ControlFlow::Continue(()))
            }
            Self::Ods(ods) => {
                let range = ods.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                Ok(range.used_cells().try_for_each(|(row, column, data)| {
                    visit((top as usize + row, left as usize + column), data, Epoch::Of1900)
                }))
            }
        }
    }
}
