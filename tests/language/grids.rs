//! A binding is computed once for each combination of the axes that it depends on.

use crate::common::{Folder, error, values};

#[test]
fn a_binding_runs_once_for_its_own_axes() {
    // Each load of this file leaves one note, and notes are counted.
    let folder = Folder::new();
    folder.write("y.csv", "year,y\n2000,NA\n2001,1\n2002,3\n");
    let script =
        r#"g = for k in 1..2, m in 1..5 { x = m * mean(load(if k > 0 then "y.csv" else "")) }"#;
    let said = folder.run(script).expect(0).stderr;
    assert!(said.contains("in the cell [k: 1], and 1 more"), "{said}");
}

#[test]
fn a_step_that_fails_names_its_cell() {
    let said = error(
        "y = sample_data(\"Nile\")\ng = for k in [0, 1], m in [10, 80] { t = lobato_robinson(breaks(y, count: k), bandwidth: m) }",
    );
    assert!(said.contains("in the cell [k: 0, m: 80]"), "{said}");
}

#[test]
fn a_draw_is_shared_across_the_axes_that_it_does_not_use() {
    let grid = values(
        "g = for n in [10, 20], shift in [0, 1] { x = mean(arfima(n))\n y = x + shift }",
    )["g"]
        .take();
    assert_eq!(grid[0]["x"], grid[1]["x"]);
    assert_ne!(grid[0]["x"], grid[2]["x"]);
}
