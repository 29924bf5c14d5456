use devs_core::Time;
use devs_input::Text;

use crate::{assert_refused, events};

#[test]
fn every_way_to_save_a_table_gives_the_same_rows() {
    for source in [
        "time,event\n0,go\n1200.5,stop",
        "time;event\n0;go\n1200,5;stop\n",
        "time;event\n0;go\n1.200,5;stop\n",
        "time;event\n0;go\n1\u{a0}200,5;stop\n",
        "time,event\n0,go\n\"1,200.5\",stop\n",
        "time,event\n0,go\n\"1200,5\",stop\n",
        "time\tevent\n0\tgo\n1200,5\tstop\n",
        "time    event\n   0    go\n1200.5  stop  \n",
        "| time | event |\n|---|---|\n| 0 | go |\n| 1200.5 | stop |\n",
        " Event , TIME (s) \n go , 0E+00\n \"stop\" , 1.2005e3\n",
        "id,time,note,event,\n#1,0,\"a, \"\"b\"\"\nc\",go,\n#2,1200.5,,stop,later\n",
        "sep=;\nTime and event log, Monday\n;\ntime;event\n[s];-\n\n0;go\n;\n  \n1200,5;stop\n",
        "# exported\n# time,event\n０,go\0\n# pause\n#7,go\ntime,event\n1200.5,stop\n",
        "```csv\ntime,event\n0,go\n1200.5,stop\n```\n",
    ] {
        assert_eq!(events(source).as_deref(), Ok("0 go;1200.5 stop;"), "{source}");
    }
}

#[test]
fn three_decimals_are_read_where_the_file_shows_its_mark() {
    for source in [
        "time,event\n0,a\n1.234,b",
        "time;event\n0;a\n1,234;b",
        "time;event\n0.0;a\n1.234;b",
        "time\tevent\n0,0\ta\n1,234\tb",
    ] {
        assert_eq!(events(source).as_deref(), Ok("0 a;1.234 b;"), "{source}");
    }
}

#[test]
fn what_is_ambiguous_or_wrong_is_refused_with_its_line() {
    for (source, line, words) in [
        ("time,event\n5,a\n\n4,b", 4, "earlier than 5 on line 2"),
        ("time;event\n0,5;a\n1.234;b", 3, "ambiguous"),
        ("time;event\n1.000;b", 2, "ambiguous"),
        ("time,event\n\"1,234\",b", 2, "ambiguous"),
        ("time,event\n60,5,a", 2, "decimals with a point"),
        ("event,time,\na,60,5,", 2, "decimals with a point"),
        ("time,event,note\n1,a,\"open\n2,b,\n", 2, "close the quote"),
        ("time,event,Time\n1,a,2", 1, "two columns"),
        ("1,a\ntime,event\n2,b", 1, "above the header"),
        ("\n1,a\n", 2, "no header"),
        ("title\ntime,evnt\n", 2, "rename \"evnt\""),
        ("time,event\n-1,a", 2, "negative"),
        ("time,event\ninf,a", 2, "not a number"),
        ("time,event\n,a", 2, "empty"),
        ("time,event\n-,go", 2, "not a number"),
        ("time,event\n#DIV/0!,a", 2, "not a number"),
        ("time,event\n####,a", 2, "not a number"),
        ("time,event\n12:30,a", 2, "not a number"),
        ("time,event\n1e99,a", 2, "largest time"),
    ] {
        let error = events(source).unwrap_err();
        assert_eq!(error.line(), Some(line), "{error}");
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_single_column_may_have_decimal_commas() {
    let text = Text::new("in.csv", "Arrival time\ntime\n0,5\n2\n");
    let times: Vec<_> = text.table(&[]).unwrap().rows().map(|row| row.time()).collect();
    assert_eq!(times, [Time::new(0.5), Time::new(2)]);
}

#[test]
fn rows_become_structs_and_errors_name_the_column() {
    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Job {
        service_time: Time,
        count: u32,
        name: String,
        rush: bool,
    }
    let source = "Time;Name;Service time;Count;Rush;x\n0;007;1,5;3,0;Yes;\n1;b;2;2,5;no;\n";
    let text = Text::new("in.csv", source);
    let table = text.table(&[]).unwrap();
    let rows: Vec<_> = table.rows().collect();
    let job = Job { service_time: Time::new(1.5), count: 3, name: "007".into(), rush: true };
    assert_eq!(rows[0].deserialize(), Ok(job));
    assert_eq!(rows[0].number("count"), Ok(3_u32));
    for error in [rows[1].deserialize::<Job>().err(), rows[1].number::<u32>("count").err()] {
        let error = error.unwrap();
        assert_eq!((error.line(), error.field()), (Some(3), Some("count")));
    }
}

#[test]
fn a_column_that_groups_thousands_settles_its_other_numbers() {
    for source in [
        "time,event\n950.5,a\n\"1,200\",b\n\"1,300.5\",c",
        "time;event\n950,5;a\n1.200;b\n1.300,5;c",
        "time\tevent\n950,5\ta\n1.200\tb\n1.300,5\tc",
    ] {
        assert_eq!(events(source).as_deref(), Ok("950.5 a;1200 b;1300.5 c;"), "{source}");
    }
    let millions = events("time,event\n\"1,200\",a\n\"1,200,000\",b");
    assert_eq!(millions.as_deref(), Ok("1200 a;1200000 b;"));
    assert_refused(events("time;event\n0,5;a\n1,200;b\n1,300.5;c"), 3, "ambiguous");
}

#[test]
fn the_row_names_of_r_are_passed_over() {
    for source in [
        "\"\",\"time\",\"event\"\n\"1\",0,\"go\"\n\"2\",1.5,\"stop\"\n",
        "\"time\" \"event\"\n\"1\" 0 \"go\"\n\"2\" 1.5 \"stop\"\n",
        "\"time\",\"event\"\n\"17\",0,\"go\"\n\"4\",1.5,\"stop\"\n",
        "\"time\";\"event\"\n\"first\";0;\"go\"\n\"second\";1,5;\"stop\"\n",
        "\"event\"\t\"time\"\n\"1\"\t\"go\"\t0\n\"2\"\t\"stop\"\t1.5\n",
        "time\tevent\n1\t0\tgo\n2\t1.5\tstop\n",
    ] {
        assert_eq!(events(source).as_deref(), Ok("0 go;1.5 stop;"), "{source}");
    }
}

#[test]
fn a_cell_too_many_is_not_taken_for_a_row_name() {
    for (source, line, words) in [
        ("time,event\n1,5,a\n2,5,b", 2, "more cells"),
        ("event,time\n1,7,5\n2,8,5", 2, "more cells"),
        ("time\tevent\n1\t5\t7\n2\t6\t8", 2, "more cells"),
        ("\"time\",\"event\"\n\"1\",\"5\",\"x\"", 2, "more cells"),
        ("time event\n1 5 a\n7 6 b", 3, "no such name"),
        ("time event\n\"1\" 5 a\n6 7", 3, "no such name"),
    ] {
        assert_refused(events(source), line, words);
    }
}

#[test]
fn quotes_and_line_breaks_inside_cells_come_back() {
    let source = "time,event\n0,\"\"\"\"\n1,\"plain\"\n2,\"a \"\"b\"\"\nc\"\n3,5\"\n";
    assert_eq!(events(source).as_deref(), Ok("0 \";1 plain;2 a \"b\"\nc;3 5\";"));
    assert_refused(events(&format!("{source}2,late")), 7, "on line 6");
}
