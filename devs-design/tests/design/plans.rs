use std::collections::BTreeSet;

use devs_design::{Factors, Star};

use crate::{assert_near, assert_refused, lettered, numbered, rows};

#[test]
fn a_full_factorial_is_in_standard_order() {
    let factors = Factors::new().integer("n", 1..=4).continuous("x", -0.0..=0.3);
    let full = factors.full_factorial().unwrap();
    assert_eq!(rows(full.plan()), [[1.0, 0.0], [4.0, 0.0], [1.0, 0.3], [4.0, 0.3]]);
    assert_eq!(full.resolution(), None);
    assert_eq!(full.plan().replication("n=4, x=0", 0).unwrap().0.to_string(), "n=4, x=0");
}

#[test]
fn a_generator_may_have_names_or_letters_and_a_sign() {
    let named = ["load", "rack 2", "crew", "speed"];
    let factors = named.iter().fold(Factors::new(), |all, &name| all.integer(name, -1..=1));
    for generator in ["load = -rack 2 * crew*speed", "A=-BCD", "A = −D*C*B"] {
        let half = factors.fraction([generator]).unwrap();
        assert!(rows(half.plan()).iter().all(|row| row.iter().product::<f64>() == -1.0));
        assert_eq!(half.generators(), ["load = -rack 2*crew*speed"]);
        assert_eq!(half.aliases("crew*load", 2).unwrap(), ["-rack 2*speed"]);
        assert_eq!(half.defining_words(4).unwrap(), ["-load*rack 2*crew*speed"]);
        assert!(half.to_string().contains("load*crew = -rack 2*speed"), "{half}");
    }
    let ninth = numbered(9).fraction(["J = ABCDEFGH"]).unwrap();
    assert!(ninth.generators()[0].starts_with("x8 = "), "letters skip I");
}

#[test]
fn faulty_generators_and_factors_are_refused() {
    let fraction = |generators: &[&str]| lettered(5).fraction(generators);
    assert_refused(fraction(&["E ABC"]), "there is no =");
    assert_refused(fraction(&["E = ABX"]), "no factor named");
    assert_refused(fraction(&["E = ABB"]), "stands twice");
    assert_refused(fraction(&["E = "]), "constant");
    assert_refused(fraction(&["E = AE"]), "used before it is generated");
    assert_refused(fraction(&["E = AB", "E = AC"]), "has 2 generators");
    assert_refused(fraction(&["D = AB", "E = -AB"]), "E is aliased with D");
    assert_refused(lettered(17).full_factorial(), "limit of 65536");
    assert_refused(numbered(100).fraction_of_resolution(9), "limit of 65536");
    assert_refused(numbered(128).fraction_of_resolution(3), "1 to 127 factors");
    assert_refused(lettered(3).fraction_of_resolution(2), "at least 3");
    assert_refused(lettered(2).integer("A", 0..=1).full_factorial(), "used twice");
    assert_refused(
        lettered(2).continuous("x", 1.0..=f64::NAN).full_factorial(),
        "\"x\" needs a finite range",
    );
    assert_refused(lettered(2).integer("n", 0..=i64::MAX).full_factorial(), "must stay within");
}

/// The most factors in so many runs, from the tables of the best linear codes.
#[test]
fn a_fraction_of_a_resolution_is_the_smallest() {
    let tables: [(usize, &[(usize, usize)]); 8] = [
        (3, &[(4, 3), (8, 7), (16, 15), (32, 31), (64, 63)]),
        (4, &[(8, 4), (16, 8), (32, 16), (64, 32), (128, 64)]),
        (5, &[(16, 5), (32, 6), (64, 8), (128, 11), (256, 17), (512, 23)]),
        (6, &[(32, 6), (64, 7), (128, 9), (256, 12), (512, 18), (1024, 24)]),
        (7, &[(64, 7), (128, 8), (256, 9), (512, 11), (1024, 15), (2048, 23)]),
        (8, &[(128, 8), (256, 9), (512, 10), (1024, 12), (2048, 16)]),
        (9, &[(256, 9), (512, 10), (1024, 11), (2048, 12), (4096, 14), (8192, 15)]),
        (10, &[(512, 10), (1024, 11)]),
    ];
    for (resolution, table) in tables {
        for &(runs, most) in table {
            for (factors, runs) in [(most, runs), (most + 1, 2 * runs)] {
                let design = numbered(factors).fraction_of_resolution(resolution).unwrap();
                assert_eq!(design.designs(), runs, "{factors} factors at {resolution}");
                assert!(design.resolution().unwrap() >= resolution);
            }
        }
    }
    let goppa = numbered(32).fraction_of_resolution(5).unwrap();
    assert_eq!((goppa.designs(), goppa.defining_words(4).unwrap().len()), (1024, 0));
    assert_eq!(lettered(3).fraction_of_resolution(usize::MAX).unwrap().designs(), 8);
}

/// Chen, Sun and Wu's catalogue has these least counts of four-letter words.
#[test]
fn small_fractions_have_the_least_aberration() {
    for (factors, resolution, words) in
        [(4, 3, 1), (6, 4, 3), (7, 4, 7), (9, 4, 6), (10, 4, 10), (11, 4, 25), (9, 5, 0)]
    {
        let design = lettered(factors).fraction_of_resolution(resolution).unwrap();
        assert_eq!(design.defining_words(3).unwrap(), [""; 0]);
        assert_eq!(design.defining_words(4).unwrap().len(), words, "{design}");
    }
}

#[test]
fn the_stated_aliases_are_those_of_the_columns() {
    for (factors, resolution) in [(7, 3), (10, 4), (11, 5)] {
        let design = numbered(factors).fraction_of_resolution(resolution).unwrap();
        let matrix = rows(design.plan());
        assert_eq!(rows(numbered(factors).fraction(design.generators()).unwrap().plan()), matrix);
        let column = |set: u32| -> Vec<f64> {
            let product = |row: &Vec<f64>| {
                (0..factors).filter(|f| set >> f & 1 == 1).map(|f| row[f]).product()
            };
            matrix.iter().map(product).collect()
        };
        let name = |set: u32| {
            let parts = (0..factors).filter(|f| set >> f & 1 == 1).map(|f| format!("x{f}"));
            parts.collect::<Vec<_>>().join("*")
        };
        let same = (1..1 << factors).filter(|&set| set != 3 && column(set) == column(3));
        let stated = design.aliases("x0*x1", factors).unwrap();
        assert_eq!(BTreeSet::from_iter(stated), same.map(name).collect());
    }
}

#[test]
fn a_central_composite_has_corners_star_and_centre() {
    let factors = Factors::new().continuous("x", 0.1..=0.5).integer("n", 0..=20);
    let star = |star| rows(factors.central_composite(star).unwrap()).split_off(3);
    assert_eq!(
        star(Star::OnFaces),
        [[0.5, 20.0], [0.1, 10.0], [0.5, 10.0], [0.3, 0.0], [0.3, 20.0], [0.3, 10.0]]
    );
    assert_eq!(star(Star::Outside)[3..5], [[0.3, -4.0], [0.3, 24.0]]);
    assert_eq!(star(Star::Inside)[0][1], 17.0);
    assert_eq!(rows(lettered(1).central_composite(Star::OnFaces).unwrap()), [[-1.0], [1.0], [0.0]]);
    assert_refused(
        factors.integer("crew", 1..=2).central_composite(Star::OnFaces),
        "\"crew\" has too few levels",
    );

    // A design is rotatable if its pure fourth moments are three times the mixed ones.
    for star in [Star::Inside, Star::Outside] {
        let design = rows(lettered(6).central_composite(star).unwrap());
        assert_eq!(design.len(), 32 + 12 + 1);
        let moment =
            |a: usize, b: usize| design.iter().map(|row| (row[a] * row[b]).powi(2)).sum::<f64>();
        assert_near(moment(5, 5) / moment(2, 5), 3.0, 1e-5);
    }
}

#[test]
fn a_latin_hypercube_has_one_design_in_each_slice() {
    for (low, high) in [(0.0, 1.0), (-3e-200, 7e-200), (1e9, 1e9 + 1.0), (-1e300, 1e300)] {
        let factors =
            Factors::new().continuous("x", low..=high).integer("n", 1..=5).integer("m", 0..=499);
        let design = rows(factors.latin_hypercube(500, 7).unwrap());
        let slices = design.iter().map(|row| ((row[0] - low) / (high - low) * 500.0) as usize);
        assert_eq!(slices.collect::<BTreeSet<_>>(), (0..500).collect());
        assert_eq!(
            design.iter().map(|row| row[2] as usize).collect::<BTreeSet<_>>(),
            (0..500).collect()
        );
        assert!((1..=5).all(|n| design.iter().filter(|row| row[1] == f64::from(n)).count() == 100));
        assert_eq!(design, rows(factors.latin_hypercube(500, 7).unwrap()));
        assert_ne!(design, rows(factors.latin_hypercube(500, 8).unwrap()));
    }
}

#[test]
fn a_crowded_hypercube_has_different_designs_or_is_refused() {
    let factors = Factors::new().integer("a", 1..=4).integer("b", 1..=4).integer("c", 1..=4);
    for designs in [32, 56] {
        // Running a plan fails if two designs have one name.
        let design = rows(factors.latin_hypercube(designs, 1).unwrap());
        assert!((0..3).all(|f| design.iter().filter(|row| row[f] == 2.0).count() == designs / 4));
    }
    assert_refused(factors.latin_hypercube(65, 1), "too few levels");
    assert_refused(factors.latin_hypercube(usize::MAX, 1), "2 to 100000");
}
