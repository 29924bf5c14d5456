//! Long decimals, clock times and dates.

use devs_core::Time;
use devs_input::{DateOrder, Error, Text, TimeColumn, TimeUnit, nearest_time};

use crate::{assert_refused, events, events_in};

fn minutes() -> TimeColumn {
    TimeColumn::new().unit(TimeUnit::Minutes)
}

/// Reads cells that are separated by `|`, and gives their times so.
fn times(cells: &str, column: TimeColumn) -> Result<String, Error> {
    let text = Text::new("in.csv", &format!("time\n{}", cells.replace('|', "\n")));
    let text = text.with_time_column(column);
    Ok(text.table(&[])?.rows().map(|row| row.time().to_string()).collect::<Vec<_>>().join("|"))
}

#[test]
fn long_decimals_round_to_the_nearest_tick() {
    for (written, nearest) in [
        ("0.30000000000000004", "0.3"),
        ("1.000000000000000056e-01", "0.1"),
        ("2.999999999999999889E-01", "0.3"),
        ("+9.9999999999999995", "10"),
        ("0.0000000000000014999", "0.000000000000001"),
        ("5e-16", "0.000000000000001"),
        ("4.9e-16", "0"),
        ("9e-17", "0"),
        ("1e-99999999999", "0"),
        ("1.2345678901234567890123e7", "12345678.901234567890123"),
        ("70000000000000.1234567890123456", "70000000000000.123456789012346"),
    ] {
        assert_eq!(times(written, TimeColumn::new()), Ok(nearest.to_owned()), "{written}");
    }
    assert!(nearest_time("100000000000000.0000000000000001").is_err());
    assert!(nearest_time("-0.30000000000000004").is_err());
}

#[test]
fn a_field_of_type_time_has_every_digit() {
    #[derive(serde::Deserialize)]
    struct Job {
        time: Time,
        due: Option<Time>,
        sum: Time,
    }
    let exact: Time = "1000000.123456789012".parse().unwrap();
    let text = Text::new("in.csv", &format!("time,due,sum\n{exact},{exact},0.30000000000000004"));
    let table = text.table(&[]).unwrap();
    let row = table.rows().next().unwrap();
    let json = format!(r#"{{"time": {exact}, "due": {exact}, "sum": "0.30000000000000004"}}"#);
    for job in [row.deserialize::<Job>().unwrap(), Text::new("in.json", &json).json().unwrap()] {
        assert_eq!((job.time, job.due, job.sum), (exact, Some(exact), Time::new(0.3)));
    }
    assert_eq!((row.time(), row.number("sum")), (exact, Ok(Time::new(0.3))));
    assert_eq!(row.number("sum"), Ok(0.1 + 0.2));
}

#[test]
fn a_count_may_have_the_digits_of_numpy_but_is_not_rounded() {
    let text = Text::new("in.csv", "time,a,b\n0,3.000000000000000000e+00,3.0000000000000000001");
    let table = text.table(&[]).unwrap();
    let row = table.rows().next().unwrap();
    assert_eq!((row.number("a"), row.number::<u32>("b").ok()), (Ok(3_u32), None));
}

#[test]
fn clock_times_and_dates_count_from_the_midnight_before_the_first_row() {
    for (cells, expected) in [
        ("8:15|08:15:30|08:15:30.6|08:15:31,2|25:00", "495|495.5|495.51|495.52|1500"),
        ("12:00 AM|12:30 am|8:15AM|12:00 PM|8 p.m.|8:15:30\u{202f}PM", "0|30|495|720|1200|1215.5"),
        ("2027-04-30 23:00|2027-05-01|2027-05-01T00:30:00|2027-05-01T24:00", "1380|1440|1470|2880"),
        ("20270430T2300|20270501T003030|2027/5/1 1:00|2027年5月1日 2:00", "1380|1470.5|1500|1560"),
        ("30.04.2027 23:00|1.5.2027|1. 5. 2027, 0:30", "1380|1440|1470"),
        ("01.02.2027|01.03.2027", "0|40320"),
        ("4/5/2027|4/30/2027 8:15 PM", "0|37215"),
        ("4/5/2027|30/5/2027", "0|37440"),
        ("4/4/2027 8:00", "480"),
        ("30-Apr-2027 23:00|May 1, 2027|1 May 2027 00:30", "1380|1440|1470"),
        ("2028-02-28|2028-03-01|2029-03-01", "0|2880|528480"),
        // Clocks go forward at 2:00 and back at 3:00.
        ("2027-03-28T01:30+01:00|2027-03-28T03:30+02:00|2027-03-28T02:00Z", "90|150|180"),
        ("2027-10-31 02:45 +0200|2027-10-31T02:15+01[Europe/Paris]", "165|195"),
        ("2027-04-30T23:00-05:30|2027-05-01 05:00 UTC", "1380|1410"),
    ] {
        assert_eq!(times(cells, minutes()).as_deref(), Ok(expected), "{cells}");
    }
}

#[test]
fn the_unit_divides_exactly_or_to_the_nearest_tick() {
    let count =
        |cells, unit: &str| times(cells, TimeColumn::new().unit(unit.parse().unwrap())).unwrap();
    assert_eq!(count("0:00:00.000000000000001|8:15", "s"), "0.000000000000001|29700");
    assert_eq!(count("0:20|0:40|8:15", "h"), "0.333333333333333|0.666666666666667|8.25");
    assert_eq!(count("0001-01-01 06:00|9999-12-31", "d"), "0.25|3652058");
    assert_eq!(count("1970-01-01|2001-09-09T01:46:40", "s"), "0|1000000000");
    assert_eq!(count("2.5", "h"), "2.5");
}

#[test]
fn the_start_takes_what_it_lacks_from_the_first_row() {
    for (cells, start, expected) in [
        ("8:15", "8:00", "15"),
        ("8:15", "2027-04-30 8:00", "15"),
        ("2027-04-30 8:15", "8 AM", "15"),
        ("2027-04-30 8:15", "29.4.2027", "1935"),
        ("2027-04-30T08:15+02:00", "2027-04-30T08:00", "15"),
        ("2027-04-30T08:15+02:00", "2027-04-30T06:00Z", "15"),
        ("4/30/2027", "4/1/2027", "41760"),
        ("2027-05-01", "4/30/2027", "1440"),
    ] {
        assert_eq!(
            times(cells, minutes().start(start)).as_deref(),
            Ok(expected),
            "{cells} {start}"
        );
    }
    for (cells, start, words) in [
        ("8:15", "9:00", "before the start"),
        ("8:15", "noon", "no clock time or date"),
        ("2027-04-30", "2027-04-01T00:00Z", "offset"),
        ("2027-04-30", "1/2/2027", "--date-order"),
        ("5", "8:00", "leave out --start"),
    ] {
        assert_refused(times(cells, minutes().start(start)), 2, words);
    }
}

#[test]
fn what_the_column_leaves_open_is_asked_for() {
    assert_refused(times("8:15", TimeColumn::new()), 2, "--time-unit s, min, h or d");
    for cells in ["4/5/2027|4/6/2027", "4/5/27|4/6/27"] {
        assert_refused(times(cells, minutes()), 2, "--date-order dmy or mdy");
        let read = |order| times(cells, minutes().date_order(order)).unwrap();
        assert_eq!([DateOrder::MonthFirst, DateOrder::DayFirst].map(read), ["0|1440", "0|44640"]);
    }
}

#[test]
fn a_moment_that_cannot_be_is_refused() {
    for (cells, words) in [
        ("8:15|8:60", "no time of day"),
        ("8:15|13:00 PM", "no time of day"),
        ("8:15|15:30.5", "not a number, a clock time or a date"),
        ("8:15|500", "write all alike"),
        ("5|8:15", "not a number"),
        ("8:15|2027-04-30 9:00", "write all alike"),
        ("23:50|0:10", "past midnight"),
        ("2027-02-28|2027-02-29", "no day 29 of month 2"),
        ("2027-02-28|2027-02-28 25:00", "no time of day"),
        ("2027-04-30T08:00Z|2027-04-30T09:00", "offset"),
        ("30/4/2027|5/13/2027", "month 13"),
        ("2027-04-30|2027-04-29", "time order"),
    ] {
        assert_refused(times(cells, minutes()), 3, words);
    }
}

#[test]
fn the_time_column_has_other_names_and_a_date_column_completes_it() {
    let read =
        |source: &str, column| events_in(&Text::new("in.csv", source).with_time_column(column));
    for source in [
        "Timestamp,event\n2027-04-30 23:00,a\n2027-05-01 23:30,b",
        "event,Date\na,2027-04-30 23:00\nb,2027-05-01 23:30",
        "date,time,event\n4/30/2027,23:00,a\n5/1/2027,23:30,b",
        "Datum;Time;event\n30.04.2027;23:00;a\n01.05.2027;23:30;b",
        "due,day,time,event\n2027-06-01,2027-04-30,23:00,a\n2027-06-09,2027-05-01,23:30,b",
        "day,time,event\n20270430,23:00,a\n20270501,23:30,b",
        "Day,time,event\n1,23:00,a\n2,11:30 PM,b",
        "day,time,event\n46507.0,23:00,a\n46508.0,23:30,b",
        "date time event\n20270430 23:00 a\n20270501 23:30 b",
        "timestamp,time,event\n2027-04-30,1380,a\n2027-04-30,2850,b",
    ] {
        assert_eq!(read(source, minutes()).as_deref(), Ok("1380 a;2850 b;"), "{source}");
    }
    assert_eq!(read("date,event\n20270430,a\n20270501,b", minutes()).as_deref(), Ok("0 a;1440 b;"));
    assert_eq!(events("timestamp,event\n20270430,a").as_deref(), Ok("20270430 a;"));
    assert_eq!(read("time,Zeit,event\n9,0:30,a", minutes().name("zeit")).as_deref(), Ok("30 a;"));
    assert_refused(read("date,time,event\n2027-04-30,8:00,a\n,9:00,b", minutes()), 3, "not a date");
    let logged =
        |last| read(&format!("logged,time,event\n2027-04-30,8:00,a\n{last},9:00,b"), minutes());
    assert_refused(logged("2027-05-01"), 3, "call the column `date`");
    assert_eq!(logged("2027-04-30").as_deref(), Ok("480 a;540 b;"));
    for (days, line, words) in [
        (["logged", "2027-04-30", "2027-05-01", "2027-04-30"], 3, "call the column `date`"),
        (["logged", "2027-04-30", "2027-05-01", ""], 3, "call the column `date`"),
        (["logged", "20270430", "20270430", "20270501"], 4, "call the column `date`"),
        (["day", "Mon", "Mon", "Tue"], 4, "the number of its day"),
        (["day", "30", "31", "1"], 4, "before the first row's day"),
        (["day", "1", "", "2"], 3, "not the number of a day"),
    ] {
        let [name, a, b, c] = days;
        let source = format!("{name},time,event\n{a},8:00,a\n{b},9:00,b\n{c},10:00,c");
        assert_refused(read(&source, minutes()), line, words);
    }
    for (name, a, b) in
        [("tag", "1", "2"), ("order", "10000001", "10000002"), ("day", "Mon", "Mon")]
    {
        let source = format!("{name},time,event\n{a},8:00,a\n{b},9:00,b");
        assert_eq!(read(&source, minutes()).as_deref(), Ok("480 a;540 b;"), "{source}");
    }
    let counted = read("day,time,event\n3,8:00,a\n5,7:00,b", minutes().start("6:00"));
    assert_eq!(counted.as_deref(), Ok("120 a;2940 b;"));
    for counted in ["46507.34375", "1809072900"] {
        assert_refused(
            read(&format!("timestamp,event\n{counted},a"), minutes()),
            2,
            "not converted",
        );
    }
    assert_refused(events("Zeit,event\n0,a"), 1, "--time-column");
    let unnamed = Text::new("in.csv", "arrival,size\n0,2").table(&[]).unwrap_err();
    assert!(unnamed.message().contains("\"arrival\"; name the column"), "{unnamed}");
}

#[test]
fn a_time_has_every_digit_in_a_flattened_struct_and_a_tagged_enum() {
    #[derive(Debug, PartialEq, serde::Deserialize)]
    #[serde(tag = "kind")]
    enum Job {
        Rush { due: Time, size: f64, count: u32 },
    }
    #[derive(Debug, serde::Deserialize)]
    struct Order {
        #[serde(flatten)]
        job: Job,
    }
    let dues = ["1000000.123456789012", "1000000.123456789013", "1000000.000000000000001"];
    let jobs = dues.map(|due| Job::Rush { due: Time::new(due), size: 0.1 + 0.2, count: 3 });
    let json = |due, size| format!(r#"{{"due":{due},"size":{size},"count":3.0,"kind":"Rush"}}"#);
    let list = format!("[{}]", dues.map(|due| json(due, "0.30000000000000004")).join(","));
    assert_eq!(Text::new("in.json", &list).json::<Vec<Job>>().unwrap(), jobs);
    for (due, job) in dues.iter().zip(&jobs) {
        let source = format!("time,kind,due,size,count\n0,Rush,{due},0.30000000000000004,3e0");
        let text = Text::new("in.csv", &source);
        let order: Order = text.table(&[]).unwrap().rows().next().unwrap().deserialize().unwrap();
        assert_eq!(&order.job, job);
    }
    let error = Text::new("in.json", &json(dues[0], dues[1])).json::<Order>().unwrap_err();
    assert!(error.message().contains("cannot be told apart"), "{error}");
}

#[test]
fn a_field_called_time_is_the_time_of_the_row() {
    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Job {
        time: Time,
        timestamp: String,
    }
    let text = Text::new("in.csv", "timestamp\n8:15\n").with_time_column(minutes());
    let table = text.table(&[]).unwrap();
    let row = table.rows().next().unwrap();
    assert_eq!(row.deserialize(), Ok(Job { time: Time::new(495), timestamp: "8:15".into() }));
    assert_eq!(row.number("time"), Ok(495.0));
}
