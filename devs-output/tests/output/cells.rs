//! The guard against formulas.

use devs_output::{guard_cell, guard_text, unguard};

#[test]
fn every_formula_is_guarded_and_comes_back() {
    for text in
        ["=1+1", "+A1", "-A1", "@SUM(A1)", "  =1", "\n=1", "\tx", "\rx", "＝1", "－x", "-inf"]
    {
        let guarded = format!("'{text}");
        assert_eq!((&*guard_text(text), &*guard_cell(text)), (&*guarded, &*guarded));
        assert_eq!(unguard(&guarded), text);
    }
}

#[test]
fn other_text_is_left_alone() {
    for text in ["", "a=1", "'quoted'", "2.5", " x"] {
        assert_eq!((&*guard_text(text), &*guard_cell(text), unguard(text)), (text, text, text));
    }
}

#[test]
fn a_signed_number_is_guarded_only_as_a_name() {
    assert_eq!((&*guard_cell("-2.5e3"), &*guard_text("-2.5e3")), ("-2.5e3", "'-2.5e3"));
}
