//! Random tables in every accepted spelling: no row vanishes, and none appears.

use devs_core::Time;
use devs_input::{Decoder, TimeColumn, TimeUnit};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::config;

const NOTES: [&str; 14] = [
    "x",
    "",
    "#1001",
    "#help",
    "# of parts",
    "#N/A",
    "-",
    "time",
    "a, b; c|d",
    "5\" \"pipe\"",
    "two\nlines",
    "7",
    "8:15",
    "é",
];
const BETWEEN: [&str; 8] =
    ["", "", "", "\n", "# a remark\n", "# a remark, and \"more\n", "-----\n", "  \n"];

#[derive(Clone, Debug)]
struct Spelling {
    separator: &'static str,
    line_end: &'static str,
    title: &'static str,
    time_name: &'static str,
    /// The columns are the time, the event and the note, in this order.
    order: Vec<usize>,
    time_style: usize,
    quotes_all: bool,
    utf16: bool,
}

#[derive(Clone, Debug)]
struct Entry {
    /// In quarters of a second since the row above.
    gap: u32,
    note: &'static str,
    above: &'static str,
}

fn spelling() -> impl Strategy<Value = Spelling> {
    let layout = (
        select(&[",", ";", "\t", "|", "  ", " , "][..]),
        select(&["\n", "\r\n", "\r"][..]),
        select(&["", "\u{feff}", "Time and event log\n\n", "# exported\n", "2027-04-30\n"][..]),
        select(&["time", "TIME (s)", "Timestamp", "date"][..]),
    );
    let cells = (Just(vec![0, 1, 2]).prop_shuffle(), 0..11_usize, any::<[bool; 2]>());
    (layout, cells).prop_map(
        |((separator, line_end, title, time_name), (order, time_style, flags))| {
            let [quotes_all, utf16] = flags;
            Spelling { separator, line_end, title, time_name, order, time_style, quotes_all, utf16 }
        },
    )
}

fn entries() -> impl Strategy<Value = Vec<Entry>> {
    let entry = (0..30_000_u32, select(&NOTES[..]), select(&BETWEEN[..]));
    prop::collection::vec(entry.prop_map(|(gap, note, above)| Entry { gap, note, above }), 1..8)
}

impl Spelling {
    /// The rows stay within 30 April 2027.
    fn time(&self, quarters: u32) -> String {
        let (seconds, hundredths) = (quarters / 4, quarters % 4 * 25);
        let (hour, rest) = (
            seconds / 3600,
            format!("{:02}:{:02}.{hundredths:02}", seconds / 60 % 60, seconds % 60),
        );
        let half =
            format!("{}:{rest} {}", (hour + 11) % 12 + 1, if hour < 12 { "AM" } else { "PM" });
        match self.time_style {
            0 => format!("{seconds}.{hundredths:02}"),
            1 => format!("{seconds},{hundredths:02}"),
            2 => format!("{:.18e}", f64::from(quarters) / 4.0),
            3 if seconds >= 1000 => {
                format!("{},{:03}.{hundredths:02}", seconds / 1000, seconds % 1000)
            }
            3 | 4 => format!("{seconds}.{hundredths:02}000000000000004"),
            5 => format!("{hour}:{rest}"),
            6 => half,
            7 => format!("2027-04-30T{hour:02}:{rest}+02:00"),
            8 => format!("2027-04-30 {hour:02}:{rest}"),
            9 => format!("30.04.2027 {hour}:{rest}"),
            _ => format!("4/30/2027 {half}"),
        }
    }

    fn line(&self, cells: [&str; 3]) -> String {
        let spaced = self.separator.trim_matches(' ').is_empty();
        let mark = if spaced { " " } else { self.separator.trim_matches(' ') };
        let write = |&column: &usize| match cells[column] {
            cell if self.quotes_all
                || cell.contains(mark)
                || cell.contains(['"', '\n'])
                || (spaced && cell.is_empty()) =>
            {
                format!("\"{}\"", cell.replace('"', "\"\""))
            }
            cell => cell.to_owned(),
        };
        self.order.iter().map(write).collect::<Vec<_>>().join(self.separator) + "\n"
    }

    /// The file, and the line and time of each row. The `spoilt` row has this in place of its time.
    fn file(
        &self,
        entries: &[Entry],
        spoilt: Option<(usize, &str)>,
    ) -> (Vec<u8>, Vec<(usize, Time)>) {
        let mut text = self.title.to_owned() + &self.line([self.time_name, "event", "note"]);
        let (mut rows, mut quarters) = (Vec::new(), 0);
        for (index, entry) in entries.iter().enumerate() {
            text += entry.above;
            quarters += entry.gap;
            rows.push((text.lines().count() + 1, Time::new(f64::from(quarters) / 4.0)));
            let time = spoilt
                .filter(|&(row, _)| row == index)
                .map_or(self.time(quarters), |(_, time)| time.into());
            text += &self.line([&time, &format!("e{index}"), entry.note]);
        }
        let text = text.replace('\n', self.line_end);
        let utf16 =
            || format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        (if self.utf16 { utf16() } else { text.clone().into_bytes() }, rows)
    }

    /// Whether a row starts with a `#` that is not in quotes.
    fn looks_commented(&self, entry: &Entry) -> bool {
        self.line(["0", "e", entry.note]).starts_with('#')
    }
}

fn read(bytes: &[u8]) -> Result<Vec<(usize, Time, String, String)>, devs_input::Error> {
    let column = TimeColumn::new().unit(TimeUnit::Seconds);
    let text = Decoder::new().read_from("in.csv", bytes)?.with_time_column(column);
    let cells = |row: devs_input::Row<'_>| {
        Ok((row.line(), row.time(), row.text("event")?.into(), row.text("note")?.into()))
    };
    text.table(&["event"])?.rows().map(cells).collect()
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn every_row_is_read_or_is_refused_as_a_possible_comment(spelling in spelling(), entries in entries()) {
        let (bytes, rows) = spelling.file(&entries, None);
        match read(&bytes) {
            Ok(found) => {
                let row = |(index, (line, time)): (usize, _)| (line, time, format!("e{index}"), entries[index].note.to_owned());
                prop_assert_eq!(found, rows.into_iter().enumerate().map(row).collect::<Vec<_>>());
            }
            Err(error) => {
                let row = rows.iter().position(|&(line, _)| Some(line) == error.line());
                prop_assert!(row.is_some_and(|row| spelling.looks_commented(&entries[row])), "{}", error);
            }
        }
    }

    #[test]
    fn a_row_that_has_lost_its_time_is_refused(
        spelling in spelling(),
        entries in entries(),
        spoilt in any::<Index>(),
        time in select(&["", "-", "n/a", "#N/A", "#DIV/0!", "####", "8h15", "s"][..]),
    ) {
        let spoilt = spoilt.index(entries.len());
        // Without a time and with a space after its `#`, it is a comment by anyone's reading.
        let entry = &entries[spoilt];
        prop_assume!(!(spelling.looks_commented(entry) && entry.note.starts_with("# ")));
        let (bytes, rows) = spelling.file(&entries, Some((spoilt, time)));
        let line = read(&bytes).map_err(|error| error.line());
        prop_assert_eq!(line, Err(Some(rows[spoilt].0)));
    }
}
