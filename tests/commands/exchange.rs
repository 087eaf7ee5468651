//! Series and values to and from other programs.

use std::fs;
use std::process::Command;

use serde_json::{Value as Json, json};

use crate::common::{Folder, assert_errors, code_blocks, program, root, run_to_end};

#[test]
fn exported_series_load_again_with_every_bit() {
    let folder = Folder::new();
    let opening = "nile = sample_data(\"Nile\")\ngrowth = diff(log(nile))\ndraw = arfima(30)\n";
    let exports =
        "both = export(nile, {\"=growth\": growth})\nfits = for k in 1..2 { e = export(draw) }";
    folder.run(&format!("{opening}{exports}")).expect(0);
    assert!(
        folder
            .read("out/data/both.csv")
            .starts_with("date,Nile,'=growth\n1871,1120.0,\n1872,1160.0,0.035")
    );
    folder
        .write("both.csv", folder.read("out/data/both.csv"))
        .write("draw.csv", folder.read("out/data/fits-2.csv"));
    let differences = "a = load(\"both.csv\", column: 3) - growth\nb = load(\"draw.csv\") - draw";
    let found = folder.values(&format!("{opening}{differences}"));
    for (name, n) in [("a", 99), ("b", 30)] {
        assert_eq!(
            ["n", "min", "max"].map(|field| found[name][field].clone()),
            [json!(n), json!(0), json!(0)]
        );
    }
}

#[test]
fn what_cannot_be_exported_is_refused() {
    assert_errors(
        "nile = sample_data(\"Nile\")\n",
        &[
            ("export(nile, sample_data(\"GS10\"))", "`Nile` is annual, but `GS10` is monthly"),
            ("export(breaks(nile))", "such as `.residuals`"),
        ],
    );
    assert!(
        Folder::new().error("report \"R\" { export(arfima(5)) }").contains("bind them outside")
    );
}

#[test]
fn a_param_takes_a_file_beside_the_script_and_values_prints_it_whole() {
    let folder = Folder::new();
    folder.write("study/y.csv", "year,y\n2001,0.1\n2002,\n2003,3\n");
    folder
        .write("study/s.pipe", "param y = load(\"absent.csv\")\nparam note = \"a\"\nthird = 1 / 3");
    let ran = folder.fracpipe(&[
        "values",
        "study/s.pipe",
        "--set",
        "y=load(\"y.csv\")",
        "--set",
        "note=load(\"y.csv\")",
    ]);
    let found: Json = serde_json::from_str(&ran.expect(0).stdout).unwrap();
    let y = json!({"type": "series", "name": "y", "frequency": "annual", "dates": ["2001", "2002", "2003"], "values": [0.1, null, 3.0]});
    assert_eq!(
        found,
        json!({"format": 1, "values": {"y": y, "note": "load(\"y.csv\")", "third": 1.0 / 3.0}})
    );
    assert!(!folder.path("study/results").exists());
}

#[test]
fn values_prints_offsets_and_on_request_the_files_of_a_series() {
    let folder = Folder::new();
    folder.write("east.csv", "t,v\n2020-01-06T09:00+01:00,1\n2020-01-06T10:00+01:00,5\n");
    folder.write("west.csv", "t,v\n2020-01-06T08:00Z,1\n2020-01-06T09:00Z,5\n");
    folder.write("s.pipe", "gap = load(\"east.csv\") - load(\"west.csv\")\ndraw = arfima(2)");
    let printed = folder.fracpipe(&["values", "s.pipe", "--sources"]).expect(0).stdout;
    let found = serde_json::from_str::<Json>(&printed).unwrap()["values"].take();
    assert_eq!(found["gap"]["dates"], json!(["2020-01-06T09:00:00", "2020-01-06T10:00:00"]));
    assert_eq!(found["gap"]["utc_offsets"], json!([3600, 3600]));
    assert_eq!(found["gap"]["sources"], json!(["east.csv", "west.csv"]));
    assert_eq!(found["draw"]["sources"], json!([]));
}

#[test]
fn undated_columns_of_equal_length_match_though_one_ends_with_a_missing_value() {
    let folder = Folder::new();
    folder.write("a.csv", "a\n1\n2\nNA\n").write("b.csv", "b\n1\n2\n3\n");
    let found = folder.values("gap = (load(\"a.csv\") - load(\"b.csv\")).values");
    assert_eq!(found["gap"], json!([0, 0]));
    folder.write("a.csv", "a\n1\n2\n");
    assert!(folder.error("gap = load(\"a.csv\") - load(\"b.csv\")").contains("differ in length"));
}

#[test]
#[ignore = "needs R with jsonlite"]
fn the_recipe_for_r_works() {
    let (folder, page) =
        (Folder::new(), fs::read_to_string(root().join("docs/guide/python-and-r.md")).unwrap());
    folder
        .write("shift.pipe", &code_blocks(&page, "pipe")[0])
        .write("recipe.R", &code_blocks(&page, "r")[0]);
    let path =
        format!("{}:{}", program().parent().unwrap().display(), std::env::var("PATH").unwrap());
    run_to_end(
        Command::new("Rscript").arg("recipe.R").env("PATH", path).current_dir(folder.path("")),
    )
    .expect(0);
    assert_eq!(folder.results("results/shift")["values"]["y"]["label"], "flow");
}

#[test]
fn values_names_a_column_that_it_cannot_print() {
    let folder = Folder::new();
    folder.write("d.csv", "year,gold,copper\n2001,1,2\n2002,2,inf\n2003,4,5\n");
    let ran = folder.write("s.pipe", "prices = load(\"d.csv\")").fracpipe(&["values", "s.pipe"]);
    assert!(ran.expect(0).stderr.contains("in `prices`, the data set lacks `copper`"));
}
