//! A large grid finds its rows by an index, which must pick what a scan does.

use crate::common::{assert_errors, values};

#[test]
fn each_row_of_a_large_grid_is_found_by_its_axes() {
    values(
        r#"nile = sample_data("Nile")
        named = for k in 1..3 { y = label(k * nile, "Series {{ k }}") }.y
        grid = for share in sequence(0, 1, by: 0.1), month in @2001-01..@2001-06, y in named, flag in [true, false]
          where share < 0.9 or flag { total = share + mean(y) }
        checks = for i in 1..count(grid) {
          row = grid[i]
          is_found = grid[flag: row.flag, y: row.y.label, month: row.month, share: row.share] == row
        }
        expect min(for ok in checks.is_found { n = if ok then 1 else 0 }.n) == 1
        expect count(grid[share: 0.1 + 0.2]) == 36 and count(grid[share: 1]) == 18
        expect count(grid[month: @2001Q1]) == count(grid) / 2 and count(grid[y: named[2]]) == count(grid) / 3"#,
    );
}

#[test]
fn lists_and_series_without_labels_are_found_too() {
    values(
        r#"draws = for i in 1..20 { y = arfima(3, per: i) }.y
        grid = for y in draws, orders in [[1, 0], [0, 1], [0.3]] { total = mean(y) + orders[1] }
        expect grid[y: draws[7], orders: [0.1 + 0.2]].total == mean(draws[7]) + 0.3
        expect count(grid[orders: [0, 1]]) == 20 and count(grid[y: draws[20]]) == 3"#,
    );
}

#[test]
fn a_value_that_a_large_grid_lacks_is_refused_with_those_that_it_has() {
    assert_errors(
        "grid = for i in 1..20, j in [\"a\", \"b\"] where i < 20 or j == \"a\" { v = i }\n",
        &[
            ("grid[i: 20, j: \"b\"]", "`j` takes \"a\""),
            ("grid[i: count(grid)]", "no row with i: 39; `i` takes 1, 2, 3"),
            ("stack(grid, grid)[i: 3, j: \"a\"]", "2 rows of the grid"),
        ],
    );
}

#[test]
fn a_sequence_keeps_its_steps_at_any_origin() {
    let found = values(
        "whole = sequence(1700000000000, 1700000000003) - 1700000000000
        tenths = count(sequence(1e9, 1e9 + 0.3, by: 0.1))
        fine = round(1e7 * (sequence(1e6, 1e6 + 3e-7, by: 1e-7) - 1e6), digits: 1)",
    );
    assert_eq!(found["whole"], serde_json::json!([0, 1, 2, 3]));
    assert_eq!((&found["fine"], &found["tenths"]), (&found["whole"], &4.into()));
    assert_errors("", &[("sequence(1e17, 1e17 + 64)", "too small to tell")]);
}
