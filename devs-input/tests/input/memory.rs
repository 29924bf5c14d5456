//! A table takes at most six times its file's size.

use devs_input::{Decoder, TimeColumn, TimeUnit};

#[test]
fn the_densest_files_stay_within_six_times_their_size() {
    let shapes: [(&[u8], &[u8], bool); 9] = [
        (b"time\n", b"0\n", true),
        (b"time\r", b"0\r", true),
        (b"time\n", b"0:00\n", true),
        (b"time\n0\n", b"\n", false),
        (b"time,a\n", b"0,\"\"\"\"\n", true),
        (b"time,a\n0,", b",", false),
        (b"time,a\n0,", b"1", false),
        // One byte of a code page that becomes three, and an accent that has to be composed.
        (b"time,a\n0,", b"\x80", false),
        (b"time,a\n", b"0,e\xcc\x81\n", true),
    ];
    for (start, repeated, is_row) in shapes {
        // Just past a power of two, where a list that doubles wastes the most.
        let repeats = (1_usize << 16) / repeated.len() + 9;
        let file = [start, &repeated.repeat(repeats)].concat();
        let memory = allocation_counter::measure(|| {
            let text = Decoder::new().encoding("windows-1252").read_from("in.csv", &*file).unwrap();
            let text = text.with_time_column(TimeColumn::new().unit(TimeUnit::Seconds));
            assert_eq!(text.table(&[]).unwrap().rows().len(), if is_row { repeats } else { 1 });
        });
        let ratio = memory.bytes_max as f64 / file.len() as f64;
        assert!(ratio <= 6.0, "{}: {ratio}", repeated.escape_ascii());
    }
}
