//! The results, for people and for programs.

use std::collections::HashMap;
use std::io::{self, Write};

use devs::Time;
use devs::output::guard_text;

use crate::workpiece::Report;

/// One row for each event.
pub(crate) fn csv(out: &mut dyn Write, log: &[(Time, Report)]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["time", "workpiece", "event", "temperature"])?;
    for (time, Report { name, stage, temperature }) in log {
        let (time, temperature) = (format!("{:.6}", time.as_f64()), format!("{temperature:.6}"));
        writer.write_record([
            time,
            guard_text(name).into_owned(),
            stage.to_string(),
            temperature,
        ])?;
    }
    out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
}

/// One row for each workpiece, in the order of arrival.
pub(crate) fn readable(out: &mut dyn Write, log: &[(Time, Report)]) -> io::Result<()> {
    let (mut rows, mut positions) = (Vec::<(String, String)>::new(), HashMap::new());
    for (time, Report { name, temperature, .. }) in log {
        let row = *positions.entry(name).or_insert_with(|| {
            rows.push((name.replace(char::is_control, "\u{fffd}"), String::new()));
            rows.len() - 1
        });
        rows[row].1 += &format!("  {:>10.1} {temperature:>7.1}", time.as_f64());
    }
    let width = rows.iter().map(|(name, _)| name.chars().count()).fold(9, usize::max).min(200);
    writeln!(
        out,
        "{:width$}  {:>18}  {:>18}  {:>18}",
        "", "arrives", "enters oven", "leaves oven"
    )?;
    writeln!(out, "{:width$}{}", "workpiece", format!("  {:>10} {:>7}", "s", "°C").repeat(3))?;
    rows.iter().try_for_each(|(name, cells)| writeln!(out, "{name:width$}{cells}"))
}
