use crate::{Desk, assert_has};

/// XlsxWriter and odfpy wrote the two files from `barrel.input.csv`, as minutes from 23:00.
#[test]
fn workbooks_with_dates_give_the_run_of_the_plain_table() {
    let desk = Desk::new();
    desk.write("in.xlsx", include_bytes!("../fixtures/barrel.xlsx"));
    desk.write("in.ods", include_bytes!("../fixtures/barrel.ods"));
    for input in ["in.xlsx --sheet night", "in.ods"] {
        let answer =
            desk.devs(&format!("run barrel.json -i {input} --time-unit min --start 23:00"), 0);
        assert_eq!((answer.out, &*answer.err), (desk.read("barrel.expected.csv"), ""));
    }
    assert_has(
        &desk.devs("run barrel.json -i in.xlsx", 2).err,
        "\"Night\"; choose one with --sheet",
    );
    assert_has(&desk.devs("run barrel.json -i in.ods", 2).err, "--time-unit");
    assert_has(&desk.devs("check in.ods", 2).err, "workbook");
}

#[test]
fn the_options_say_what_a_table_leaves_open() {
    let desk = Desk::new();
    desk.write("in.csv", "ticket,opened,event\n#1,4/5/2027 8:15 PM,run-conveyor\n");
    let mut command = "run barrel.json -i in.csv".to_owned();
    for (option, value) in
        [("--time-column", "opened"), ("--time-unit", "min"), ("--date-order", "mdy")]
    {
        assert_has(&desk.devs(&command, 2).err, option);
        command += &format!(" {option} {value}");
    }
    assert_eq!(desk.devs(&command, 0).out, "time,event\n1265,barrel-ok\n");
}

#[test]
fn inputs_at_one_time_come_in_order_and_those_past_the_horizon_do_not() {
    let desk = Desk::new();
    desk.machine(
        "echo.json",
        r#""s": {"on": {"a": "t"}}, "t": {"lifetime": 0, "output": "x", "next": "s"}"#,
    );
    desk.write("in.csv", "time,event\n1,a\n1,a\n2,a\n2,a\n3,a\n");
    let answer = desk.devs("run echo.json -i in.csv --strict --until 2", 0);
    assert_eq!(answer.out, "time,event\n1,x\n1,x\n2,x\n2,x\n");
}
