//! Sheets of xlsx and ods files.

use std::io::{Cursor, Write};

use devs_input::{Decoder, Error, Text, TimeColumn, TimeUnit};
use proptest::prelude::*;
use zip::write::SimpleFileOptions;

use crate::fuzz::damaged;
use crate::{assert_refused, config, events_in};

const HEADER: [&str; 2] = ["'time", "'event"];

fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in parts {
        archive.start_file(*name, options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A cell is `'text`, `=formula`, a number, `@` and a number shown as a date, or `+` and one shown as hours.
fn sheet(rows: &[[&str; 2]]) -> String {
    let cell = |cell: &str| match cell.split_at_checked(1) {
        None => "<c/>".to_owned(),
        Some(("'", text)) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
        Some(("=", formula)) => format!("<c><f>{formula}</f><v/></c>"),
        Some(("@", days)) => format!(r#"<c s="1"><v>{days}</v></c>"#),
        Some(("+", days)) => format!(r#"<c s="2"><v>{days}</v></c>"#),
        _ => format!("<c><v>{cell}</v></c>"),
    };
    let row = |(cells, line): (&[&str; 2], usize)| {
        format!(r#"<row r="{line}">{}</row>"#, cells.map(cell).concat())
    };
    let rows: String = rows.iter().zip(1..).map(row).collect();
    format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")
}

/// The sheets are called A, B and so on.
fn xlsx(properties: &str, sheets: &[impl AsRef<[u8]>]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let names = || ('A'..).take(sheets.len());
    let links = |links: String| format!("<Relationships>{links}</Relationships>");
    let link = |id, kind, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{KINDS}/{kind}" Target="{target}"/>"#)
    };
    let root = links(link('W', "officeDocument", "xl/workbook.xml"));
    let inner = links(
        names().map(|name| link(name, "worksheet", &format!("worksheets/{name}.xml"))).collect(),
    );
    let list: String =
        names().map(|name| format!(r#"<sheet name="{name}" r:id="{name}"/>"#)).collect();
    let book = format!(
        r#"<workbook xmlns:r="{KINDS}"><workbookPr {properties}/><sheets>{list}</sheets></workbook>"#
    );
    let styles = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs></styleSheet>"#;
    let paths: Vec<_> = names().map(|name| format!("xl/worksheets/{name}.xml")).collect();
    let mut parts = vec![
        ("_rels/.rels", root.as_bytes()),
        ("xl/_rels/workbook.xml.rels", inner.as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/styles.xml", styles.as_bytes()),
    ];
    parts.extend(paths.iter().zip(sheets).map(|(path, sheet)| (&**path, sheet.as_ref())));
    archive(&parts)
}

fn ods_content(rows: &str) -> String {
    let rows = rows.replace("<row", "<table:table-row").replace("</row", "</table:table-row");
    let rows = rows.replace("<cell", "<table:table-cell").replace("</cell", "</table:table-cell");
    format!(
        r#"<office:document-content><table:table table:name="A">{rows}</table:table></office:document-content>"#
    )
}

fn ods(content: impl AsRef<[u8]>) -> Vec<u8> {
    archive(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_ref()),
    ])
}

const ODS_ROWS: &str = r#"<row table:number-rows-repeated="3"><cell/></row>
<row><cell/><cell office:string-value="time"/><cell office:string-value="event"/></row>
<row table:number-rows-repeated="2"><cell/><cell office:time-value="PT08H15M30S"/>
<cell office:value-type="string"><text:p>a<text:s text:c="2"/>b</text:p></cell></row>
<row table:number-rows-repeated="1048570"><cell table:number-columns-repeated="16384"/></row>"#;

fn open(decoder: Decoder, bytes: &[u8]) -> Result<Text, Error> {
    Ok(decoder.read_from("in", bytes)?.with_time_column(TimeColumn::new().unit(TimeUnit::Minutes)))
}

fn events(rows: &[[&str; 2]]) -> Result<String, Error> {
    events_in(&open(Decoder::new(), &xlsx("", &[sheet(rows)]))?)
}

#[test]
fn numbers_dates_and_text_are_read_as_the_sheet_has_them() {
    for (rows, expected) in [
        ([["1.234", "'a, \"b\"\nc"], ["1200.5", "7"]], "1.234 a, \"b\"\nc;1200.5 7;"),
        // 30 April 2027 is day 46507.
        ([["@46507.3440972222", "'a"], ["@46508", "'b"]], "495.5 a;1440 b;"),
        ([["@0.34375", "'a"], ["@1.0625", "'b"]], "495 a;1530 b;"),
        ([["+0.5", "'a"], ["+100.25", "'b"]], "720 a;144360 b;"),
        ([["@46507.5", "'a"], ["'2027-05-01 12:00", "'b"]], "720 a;2160 b;"),
    ] {
        assert_eq!(events(&[&[HEADER][..], &rows].concat()).as_deref(), Ok(expected));
    }
    let of_1904 = xlsx(r#"date1904="1""#, &[sheet(&[HEADER, ["@45045.5", "'a"]])]);
    assert_eq!(
        open(Decoder::new(), &of_1904).unwrap().as_str(),
        "time,event\n2027-04-30 12:00:00,a"
    );
}

#[test]
fn an_error_names_the_sheet_and_its_row() {
    let late =
        events(&[["'A title\nof two lines", ""], HEADER, ["5", "'a\nb"], ["", ""], ["4", "'c"]]);
    assert!(late.clone().unwrap_err().to_string().starts_with("in, sheet \"A\": line 5"));
    assert_refused(late, 5, "on line 3");
    assert_refused(events(&[HEADER, ["1", "'a"], ["=A2+1", "=B2"]]), 3, "UNCOMPUTED");
    assert_refused(events(&[HEADER, ["1.234", "'a"], ["'1.300,5", "'b"]]), 2, "ambiguous");
}

#[test]
fn the_first_sheet_in_use_is_read_unless_one_is_named() {
    let sheets = [sheet(&[]), sheet(&[HEADER, ["1", "'b"]]), sheet(&[HEADER, ["2", "'c"]])];
    let (two, three) = (xlsx("", &sheets[..2]), xlsx("", &sheets));
    assert_eq!(open(Decoder::new(), &two).unwrap().warning(), None);
    let first = open(Decoder::new(), &three).unwrap();
    assert_eq!(events_in(&first).as_deref(), Ok("1 b;"));
    assert!(first.warning().unwrap().message().contains("\"C\"; choose one with --sheet"));
    let named = open(Decoder::new().sheet("c"), &three).unwrap();
    assert_eq!((events_in(&named).as_deref(), named.warning()), (Ok("2 c;"), None));
    let message =
        |sheet, bytes: &[u8]| open(Decoder::new().sheet(sheet), bytes).unwrap_err().to_string();
    assert!(message("Monday", &three).ends_with("expected one of \"A\", \"B\", \"C\""));
    assert!(message("A", b"time,event").contains("no sheets"));
}

#[test]
fn an_ods_sheet_keeps_its_repeated_rows_and_their_numbers() {
    let text = open(Decoder::new(), &ods(ods_content(ODS_ROWS))).unwrap();
    assert_eq!(events_in(&text).as_deref(), Ok("495.5 a  b;495.5 a  b;"));
    assert!(text.table(&[]).unwrap().rows().map(|row| row.line()).eq([5, 6]));
}

#[test]
fn a_workbook_that_unpacks_past_the_limit_is_refused() {
    let many = |cell: &str| {
        ods(ods_content(&format!(r#"<row table:number-rows-repeated="1000000">{cell}</row>"#)))
    };
    let mut stated = xlsx("", &[sheet(&[HEADER])]);
    let entry = stated.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    stated[entry + 24..entry + 28].copy_from_slice(&(300_u32 << 20).to_le_bytes());
    for bytes in [
        stated,
        many(r#"<cell table:number-columns-repeated="90" office:value="1"/>"#),
        many(r#"<cell table:number-columns-repeated="90"/><cell office:value="1"/>"#),
        many(
            r#"<cell office:value-type="string"><text:p><text:s text:c="30000"/></text:p></cell>"#,
        ),
    ] {
        let error = open(Decoder::new(), &bytes).unwrap_err();
        assert!(error.message().contains("limit of 256 MiB"), "{error}");
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_fuzzed_sheet_is_read_or_refused_by_name(
        sheet in damaged(Just(sheet(&[HEADER, ["@46507.5", "'a"], ["+0.5", "=A1"]]))),
        content in damaged(Just(ods_content(ODS_ROWS))),
        whole in damaged(Just(String::new())),
        at in any::<prop::sample::Index>(),
    ) {
        let mut broken = ods(ods_content(ODS_ROWS));
        let at = at.index(broken.len());
        broken[at..].iter_mut().zip(whole).for_each(|(old, new)| *old = new);
        for bytes in [xlsx("", &[sheet]), ods(content), broken] {
            let read = open(Decoder::new(), &bytes).and_then(|text| events_in(&text));
            prop_assert!(read.err().is_none_or(|error| error.file().starts_with("in")));
        }
    }
}
