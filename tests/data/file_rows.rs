//! A file without dates is matched to an equally long dated one row by row, whatever values are missing.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::binary::assert_refused;
use crate::common::Folder;
use crate::{Observed, run};

const Y: &str = "load(\"y.csv\")";
const X: &str = "load(\"x.csv\")";

/// A folder with `y.csv`, whose rows are the years from 2000, and the undated `x.csv`.
fn files(dated: &str, undated: &str) -> Folder {
    let rows = dated.split(' ').zip(2000..).map(|(value, year)| format!("{year},{value}\n"));
    let folder = Folder::new();
    folder.write("y.csv", format!("year,y\n{}", rows.collect::<String>()));
    folder.write("x.csv", format!("x\n{}\n", undated.replace(' ', "\n")));
    folder
}

#[test]
fn different_missing_ends_shift_nothing() {
    let folder = files("NA 2 4 8 16", "1 2 4 8 NA");
    for (expression, listed) in [
        (format!("{Y} - {X}"), "2001 2002 2003 | 0 0 0"),
        (format!("log({X}) - log(2 * {Y} - {Y})"), "2001 2002 2003 | 0 0 0"),
        (format!("diff({Y}) - diff({X})"), "2002 2003 | 0 0"),
        (format!("align({X}, to: {Y})"), "2001 2002 2003 | 2 4 8"),
    ] {
        assert_eq!(Observed::of(&folder, &expression).listed(), listed, "{expression}");
    }
}

#[test]
fn a_result_is_matched_by_rows_again() {
    let folder = files("2 4 8 16", "NA 2 4 8");
    folder.write("z.csv", "z\n1\n2\n4\nNA\n");
    let found = Observed::of(&folder, &format!("{Y} - {X} - load(\"z.csv\")"));
    assert_eq!(found.listed(), "2001 2002 | 0 0");
}

#[test]
fn dropped_rows_shift_nothing() {
    let gap = format!("drop_missing({Y}) - drop_missing({X})");
    let found = Observed::of(&files("1 NA 4 8 16", "1 2 4 NA 16"), &gap);
    assert_eq!(found.listed(), "2000 2002 2004 | 0 0 0");
}

#[test]
fn every_replication_of_a_simulation_matches_rows() {
    let script =
        format!("y = {Y}\nx = {X}\ns = simulate 20 {{ gap = max(abs(y - (x + 0 * arfima(4)))) }}");
    let folder = files("NA 2 4 8 16", "1 2 4 8 NA");
    folder.run(&script).expect(0);
    assert_eq!(folder.results("out")["values"]["s"][0]["gap"]["max"], 0);
}

#[test]
fn a_shift_that_may_be_meant_is_refused_with_advice_that_works() {
    let folder = files("1 2 4 8", "0 1 2 NA");
    assert_refused(&folder, &format!("diff({Y}) - {X}"), "could start at 2000 by the rows");
    let by_rows = format!("window(diff({Y}), to: @2002) - window({X}, from: 2)");
    assert_eq!(Observed::of(&folder, &by_rows).listed(), "2001 2002 | 0 0");
    let by_length = format!("diff({Y}) - series({X}.values, dates: diff({Y}).dates)");
    assert_eq!(Observed::of(&folder, &by_length).listed(), "2001 2002 2003 | 1 1 2");
}

#[test]
fn a_match_by_length_stays_where_rows_do_not_contradict_it() {
    for (dated, undated, expression) in [
        ("NA 2 4 8", "2 4 8", format!("{Y} - {X}")),
        ("1 2 4 8", "NA 1 2 4", format!("diff({Y}) - {X}")),
        ("1 2 4 8", "2 4 8 16", format!("tail({Y}, 3) - head({X}, 3)")),
        ("NA 2 4 8", "1", format!("{Y} - series([2, 4, 8])")),
    ] {
        let found = Observed::of(&files(dated, undated), &expression);
        assert_eq!(found.listed(), "2001 2002 2003 | 0 0 0", "{expression}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn equal_rows_cancel_whatever_the_ends_lack(ends in [0..3_usize, 0..3, 0..3, 0..3]) {
        const ROWS: usize = 8;
        let column = |leading: usize, trailing: usize| {
            let cell = |row: usize| match (leading..ROWS - trailing).contains(&row) {
                true => (row * row + 1).to_string(),
                false => "NA".to_owned(),
            };
            (0..ROWS).map(cell).collect::<Vec<_>>().join(" ")
        };
        let folder = files(&column(ends[0], ends[1]), &column(ends[2], ends[3]));
        let said = run(&folder, &format!("{X} - {Y}")).expect(0).stderr;
        let (gap, first) = (Observed::stored_in(&folder), ends[0].max(ends[2]));
        prop_assert!(!said.contains("warning"), "{}", said);
        prop_assert_eq!(&gap.dates[0], &(2000 + first).to_string());
        prop_assert_eq!(gap.values, vec![0.0; ROWS - first - ends[1].max(ends[3])]);
    }
}

#[test]
fn a_row_that_may_be_layout_or_a_missing_value_gets_advice_that_works() {
    for (text, row) in [("y\n-\n1.5\n2.5\n3.5\n", 2), ("y\n1.5\n\n2.5\n3.5\n", 3)] {
        let folder = Folder::new();
        let run = |arguments: &str| {
            folder
                .write("y.csv", text)
                .run(&format!("y = load(\"y.csv\"{arguments})"))
                .expect(0)
                .stderr
        };
        let (stated, ignored) =
            ("header: 1, frequency: \"undated\"", format!("ignore_rows: [{row}]"));
        let said = run("");
        assert!(
            said.contains("warning") && said.contains(stated) && said.contains(&ignored),
            "{said}"
        );
        for (advice, end) in [(stated, 4), (ignored.as_str(), 3)] {
            assert!(!run(&format!(", {advice}")).contains("warning"), "{advice}");
            assert_eq!(folder.results("out")["values"]["y"]["end"], end);
        }
    }
}
