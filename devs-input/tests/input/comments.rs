//! A line is a row, a comment beyond doubt, or an error.

use devs_input::Text;

use crate::{assert_refused, events};

#[test]
fn rows_may_start_with_a_hash() {
    for source in [
        "ticket,time,event\n#1,0,a\n# a remark, with a comma\n#2,10,b",
        "ticket,time,event\nwalk-in,0,a\n#2,10,b",
        "channel,time,event\n#sales,0,a\n#help,10,b",
        "colour,time,event\nred,0,a\n\"#ff0000\",10,b",
        "owner,time,event\nAda,0,a\n#N/A,10,b",
    ] {
        assert_eq!(events(source).as_deref(), Ok("0 a;10 b;"), "{source}");
    }
}

#[test]
fn comments_are_passed_over_one_line_at_a_time() {
    for source in [
        "note,time,event\nx,0,a\n#\n#remark\n# a remark\n## more,,\n\"# one, saved by Excel\",,\ny,10,b",
        "time,event\n0,a\n# was,\"5 inch\n10,b\n# now 7\"\n",
        "time,event\n0,a\n# it said,\"open\n10,b\n",
        "time event\n# date of change\n0 a\n#Really?\n=\n10 b",
        "note time event\nx 0 a\n# a remark of some length\ny 10 b",
    ] {
        assert_eq!(events(source).as_deref(), Ok("0 a;10 b;"), "{source}");
    }
    let text = Text::new("in.csv", "time,size\n# time is in seconds\n0,2\n");
    assert_eq!(text.table(&[]).unwrap().rows().next().unwrap().text("size"), Ok("2"));
}

#[test]
fn what_may_be_a_row_is_never_passed_over() {
    for (source, line, words) in [
        ("ticket,time,event\n#1,08:15:00,a", 2, "--time-unit"),
        ("order,time,event\n#1001,0,a\n#1002,,b", 3, "empty"),
        ("order,time,event\n#1001,0,a\n#1002", 3, "empty"),
        ("order,time,event\n#1001,0,a\n#1002,soon,b", 3, "not a number"),
        ("channel,time,event\n#sales,0,a\n#help,,b", 3, "empty"),
        ("channel,time,event\n#help,,\n#sales,0,a", 2, "ambiguous"),
        ("note,time,event\nx,0,a\n\"# of parts\",,b", 3, "empty"),
        ("time,event\n0,a\n#¡VALOR!,b", 3, "not a number"),
        ("time,event\n0,a\n#Error,b", 3, "not a number"),
        ("time,event\n0,a\n,+", 3, "empty"),
        ("time,event,x,y\n0,a\n-,-,-,-,-,b", 3, "more cells"),
        ("time,event\nsoon,a\ntime,event\n5,b", 2, "not a number"),
        ("time,event,x,y\n0,a,1,2\ntime,event,y,x\n5,b,2,1", 3, "not a number"),
        ("8:15,a\ntime,event\n8:30,b", 1, "above the header"),
    ] {
        assert_refused(events(source), line, words);
    }
    let dashed = Text::new("in.csv", "time,name\n-,Ada\n5,Bo\n");
    assert_eq!(dashed.table(&[]).unwrap_err().line(), Some(2));
}

#[test]
fn what_may_be_a_comment_is_never_executed() {
    for commented in ["# stop,10,b", "#stop,10,b", "## stop,10,b", "  # stop,10,b", "#,10,b"] {
        assert_refused(events(&format!("note,time,event\nstart,0,a\n{commented}")), 3, "ambiguous");
    }
    assert_refused(events("id,time,event\n1,0,a\n#2,10,b\n3,20,c"), 3, "ambiguous");
    assert_refused(events("note,time,event\n# stop,10,b"), 2, "ambiguous");
}

#[test]
fn a_date_in_the_title_is_no_row() {
    assert_eq!(events("2027-04-30,Line 3\ntime,event\n0,a").as_deref(), Ok("0 a;"));
    let titled = "Time and event log\ntimestamp,event\n0,a";
    assert_eq!(events(titled).as_deref(), Ok("0 a;"));
    let logger = Text::new("in.csv", "Date,Time\n2027-04-30,08:15\n\ntime,size\n0,2\n");
    assert_eq!(logger.table(&[]).unwrap().columns().collect::<Vec<_>>(), ["time", "size"]);
}
