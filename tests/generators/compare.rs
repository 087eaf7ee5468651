//! The `compare` step, run from scripts.

use serde_json::{Value, json};

use crate::common::Folder;
use crate::support::assert_relative;

const STUDY: &str = r#"
study = simulate 400 for n in [16, 64], m in [power(0.5), "auto"] {
  average = mean(arfima(n))
  above = average > 0
  far = average > 100
}
"#;

fn folder(published: &str) -> Folder {
    let folder = Folder::new();
    folder.write("print.csv", published);
    folder
}

fn script(arguments: &str) -> String {
    format!("{STUDY}check = study |> compare(\"print.csv\", reps: 1000, {arguments})\n")
}

fn number(row: &Value, name: &str) -> f64 {
    row[name].as_f64().unwrap_or_else(|| panic!("no `{name}` in {row}"))
}

#[test]
fn the_gap_of_a_share_allows_for_rounding_and_both_simulations() {
    let table = "n,m,share\n64,auto,0.9\n16,0.50,0.50\n16,auto,0.1\n";
    let values = folder(table).values(&script("cells: \"above\""));
    let (study, check) = (&values["study"], &values["check"]);
    let mut gaps = Vec::new();
    for (index, (row, nearest)) in [(3, 0.895), (0, f64::NAN), (1, 0.105)].into_iter().enumerate() {
        let ours = number(&study[row]["above"], "mean");
        let nearest = if nearest.is_nan() { ours.clamp(0.495, 0.505) } else { nearest };
        let pooled = (400.0 * ours + 1000.0 * nearest + 1.0) / 1402.0;
        let std_error = (pooled * (1.0 - pooled) * (1.0 / 400.0 + 1.0 / 1000.0)).sqrt();
        gaps.push((ours - nearest) / std_error);
        let cell = ["ours", "std_error", "gap"].map(|name| number(&check["cells"][index], name));
        assert_relative(&cell, &[ours, std_error, gaps[index]], 1e-9);
    }
    assert_eq!((number(check, "count"), number(check, "agreeing")), (3.0, 1.0));
    assert_eq!(check["misses"], json!([check["cells"][0], check["cells"][2]]));
    assert_relative(
        &["share", "largest_gap", "mean_gap"].map(|name| number(check, name)),
        &[1.0 / 3.0, f64::max(-gaps[0], gaps[2]), gaps.iter().sum::<f64>() / 3.0],
        1e-9,
    );
}

#[test]
fn the_gap_of_a_mean_uses_the_spread_of_the_draws() {
    let values = folder("n,m,bias\n16,auto,\u{2212}0.3\n").values(&script("cells: \"average\""));
    let ours = &values["study"][1]["average"];
    let std_error = number(ours, "sd") * (1.0_f64 / 400.0 + 1.0 / 1000.0).sqrt();
    let gap = (number(ours, "mean") + 0.25) / std_error;
    assert_relative(&[number(&values["check"], "mean_gap")], &[gap], 1e-9);
}

#[test]
fn rows_are_picked_renamed_spread_and_grouped() {
    let table = "table,T,m,event,rate,page\n1.1,16,auto,above,0.50,7\n1.1,16,auto,far,0.00,7\n\
                 1.10,64,auto,far,0.20,8\nS1,999,auto,other,n/a,9\n";
    let values = folder(table).values(&script(
        r#"cells: ["above", "far"], across: "event", rename: {T: "n"}, column: "rate",
           where: {page: [7, 8]}, by: "table""#,
    ));
    let summary = |row: &Value| (row["table"].clone(), number(row, "count"), number(row, "share"));
    let groups: Vec<_> =
        values["check"]["groups"].as_array().unwrap().iter().map(summary).collect();
    assert_eq!(groups, [(json!("1.1"), 2.0, 1.0), (json!("1.10"), 1.0, 0.0)]);
    assert_eq!(number(&values["check"]["cells"][1], "gap"), 0.0);
}

#[test]
fn a_table_that_does_not_fit_the_simulation_is_refused() {
    let above = "cells: \"above\"";
    let cases = [
        (
            "n,m,p\n32,auto,0.5\n",
            above,
            "row 2 of print.csv has no simulated cell: none has n = 32",
        ),
        ("n,p\n16,0.5\n", above, "they differ in `m`"),
        ("n,m,k,p\n16,auto,1,0.5\n16,auto,2,0.5\n", above, "match the same simulated cell"),
        ("n,m,p\n16,auto,50\n", above, "50 is not a share"),
        ("n,m,p\n16,auto,NA\n", above, "not a number"),
        ("n,m,p\n", above, "has no rows"),
        ("n,m,p\n16,auto,0.5\n", "cells: \"n\"", "`n` is not a simulated binding"),
        ("n,m,p\n16,auto,0.5\n", "cells: [\"above\", \"far\"]", "unless `across` is given"),
        ("n,m,p\n16,auto,0.5\n", "cells: \"above\", where: {n: 64}", "has n = 64"),
        ("n,m,p\n16,auto,0.5\n", "cells: \"above\", by: \"table\"", "has no column `table`"),
    ];
    for (table, arguments, cause) in cases {
        let error = folder(table).error(&script(arguments));
        assert!(error.contains(cause), "{cause}\n{error}");
    }
}

#[test]
fn an_edited_table_is_read_again_and_the_result_renders() {
    let script = script("cells: \"far\", by: \"n\"")
        + "report \"R\" {\n check\n table(check.groups)\n table(check.cells)\n}\n";
    let folder = folder("n,m,p\n16,auto,0.00\n");
    assert_eq!(number(&folder.values(&script)["check"], "share"), 1.0);
    folder.write("print.csv", "n,m,p\n16,auto,0.25\n");
    assert_eq!(number(&folder.values(&script)["check"], "share"), 0.0);
    let report = folder.read("out/report.md");
    assert!(report.contains("Within three standard errors") && report.contains("0.25"), "{report}");
}
