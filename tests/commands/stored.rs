//! What was written for a release, or stored by it, works in every later one.
//!
//! Each folder in `stored/` is as a release left it. Add folders, and never regenerate one: its
//! numbers also hold the random streams fixed.

#[path = "stored/release-0.1.0/program.rs"]
mod program;

use std::fs;

use crate::common::{Folder, all_files, files_in, root};
use crate::support::{has_cached_in, remake_shard};

fn copy_of(format: &str) -> Folder {
    let (source, folder) = (root().join("tests/commands/stored").join(format), Folder::new());
    for path in all_files(&source) {
        folder
            .write(path.strip_prefix(&source).unwrap().to_str().unwrap(), fs::read(&path).unwrap());
    }
    folder
}

/// Within one version, `verify` wants every generated file, and `merge` the build that ran the shards.
/// So what this very version stored is given an earlier number. Anything older is left as it is.
fn as_if_earlier(folder: &Folder) {
    let version = concat!('"', env!("CARGO_PKG_VERSION"), '"');
    for path in files_in(&folder.path(""), "json") {
        match fs::read_to_string(&path).unwrap() {
            text if !text.contains(version) => {}
            text if path.ends_with("results.json") => {
                fs::write(path, text.replace(version, "\"0.0.1\"")).unwrap();
            }
            _ => remake_shard(&path, "0.0.1", Some("stored")),
        }
    }
}

#[test]
fn results_and_settings_of_format_1_verify() {
    copy_of("format-1").fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0);
}

#[test]
fn shards_of_format_1_merge_to_the_stored_results() {
    let folder = copy_of("format-1");
    let stored = folder.read("out/results.json");
    fs::remove_file(folder.path("out/results.json")).unwrap();
    folder.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(0);
    folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0);
    let stored: serde_json::Value = serde_json::from_str(&stored).unwrap();
    assert_eq!(
        folder.results("out")["values"]["size"][0]["root"]["mean"],
        stored["values"]["size"][0]["root"]["mean"]
    );
}

#[test]
fn the_stages_of_release_0_2_merge_to_the_stored_results() {
    let folder = copy_of("release-0.2.0/stages");
    as_if_earlier(&folder);
    folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0);
    fs::remove_file(folder.path("out/results.json")).unwrap();
    folder.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(0);
    assert!(!has_cached_in(&folder, "out"), "the merge ran a simulation itself");
    folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0);
}

#[test]
fn a_newer_format_is_refused() {
    let folder = copy_of("format-1");
    folder
        .write("out/results.json", "{\"format\": 999}")
        .write("out/shards/shard-1-of-2.json", "{\"format\": 999}");
    for command in ["verify", "merge"] {
        assert!(
            folder
                .fracpipe(&[command, "s.pipe", "--out", "out"])
                .expect(2)
                .stderr
                .contains("needs a newer fracpipe")
        );
    }
}

/// The archive holds scripts of `pipelines/` as released, with the `results.json` of each.
fn verify_scripts(release: &str, count: usize) {
    let archive = root().join("tests/commands/stored").join(release).join("pipelines.zip");
    let folder = Folder::new();
    zip::ZipArchive::new(fs::File::open(archive).unwrap())
        .unwrap()
        .extract(folder.path(""))
        .unwrap();
    as_if_earlier(&folder);
    let scripts = files_in(&folder.path(""), "pipe");
    assert_eq!(scripts.len(), count);
    for script in scripts {
        folder.fracpipe(&["verify", script.to_str().unwrap()]).expect(0);
    }
}

/// Simulations ran with `--set reps=20`, or with 300 if their own expectations needed more.
#[test]
fn the_scripts_of_release_0_1_give_what_they_gave() {
    verify_scripts("release-0.1.0", 22);
}

/// Those that were new or changed, but for two slow ones. The validations ran with `--set reps=3`.
#[test]
fn the_scripts_of_release_0_2_give_what_they_gave() {
    verify_scripts("release-0.2.0", 13);
}

/// Numbers must agree to nine digits, unless both are rounding errors, as the last of a sum of deviations is.
#[test]
fn a_program_for_release_0_1_prints_what_it_printed() {
    let folder = root().join("tests/commands/stored/release-0.1.0");
    let then = fs::read_to_string(folder.join("program.txt")).unwrap();
    let now = program::run(&folder.join("program.pipe")).unwrap();
    let agree = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= 1e-9 * a.abs() || a.abs().max(b.abs()) < 1e-14,
        _ => a == b,
    };
    assert_eq!(then.split(' ').count(), now.split(' ').count(), "{now}");
    for (then, now) in then.lines().zip(now.lines()) {
        assert!(then.split(' ').zip(now.split(' ')).all(agree), "{then}\nis now\n{now}");
    }
}

#[test]
fn another_version_may_rename_rows_but_not_change_their_numbers() {
    let folder = Folder::new();
    folder.run("y = sample_data(\"Nile\")\nt = summary_table(log(y), cells: [\"n\"])").expect(0);
    let now = folder.read("out/results.json");
    let older = now.replace(env!("CARGO_PKG_VERSION"), "0.0.1").replace("log ", "");
    let verify = |stored: &str| {
        folder.write("out/results.json", stored).fracpipe(&["verify", "s.pipe", "--out", "out"])
    };
    assert!(verify(&older).expect(0).stdout.contains("Laid out differently"));
    let (before, table) = older.split_once("\"rows\"").unwrap();
    verify(&format!("{before}\"rows\"{}", table.replace("100", "101"))).expect(1);
    verify(&now.replace("log ", "")).expect(1);
}

/// Each value whose name starts with `free` is computed from warnings, and no other is.
const COUNTS_WARNINGS: &str = r#"
fn verdict(test) = {rejects: test.p_value <= 0.05, warns: count(test.warnings) > 0}
rates = simulate 4 for n in [40, 60] {
  found = verdict(adf(arfima(n, d: 1)))
  size = found.rejects
  warned = found.warns
}
cells = for n in [40, 60] {
  cell = rates[n: n]
  size = cell.size.mean
  warned = cell.warned.mean
}
free_total = sum(cells.warned)
free_choice = if free_total > 1 then 1 else 2
free_rows = for n in [40, 60] where free_total < 9 { twice = 2 * n }
free_table = table(cells, cells: "warned")
total = sum(cells.size)
rows = count(cells)
second = for i in [2] { size = cells[i].size }
named = for n in [40] { warnings = n + 1 }.warnings
size_table = table(cells, cells: "size")
report "Rates" {
  free_table
  table(cells)
}
"#;

#[test]
fn another_version_may_change_only_what_is_computed_from_warnings() {
    let folder = Folder::new();
    folder.run(COUNTS_WARNINGS).expect(0);
    let now = folder.results("out");
    let verify = |version: &str, pointer: &str| {
        let mut stored = now.clone();
        stored["inputs"]["version"] = version.into();
        *stored["values"].pointer_mut(pointer).expect(pointer) = 0.123.into();
        folder.write("out/results.json", stored.to_string());
        folder.fracpipe(&["verify", "s.pipe", "--out", "out"])
    };
    let last_cell = |table: &str| {
        let mut heads = now["values"][table]["rows"][0].as_object().unwrap().keys();
        format!("/{table}/rows/0/{}", heads.next_back().unwrap())
    };
    for pointer in [
        "/rates/0/warned/mean",
        "/cells/1/warned",
        "/cells/1/cell/warned/mean",
        "/free_total",
        "/free_choice",
        "/free_rows/0/twice",
        &last_cell("free_table"),
    ] {
        let said = verify("0.0.1", pointer).expect(0).stdout;
        assert!(said.contains("Computed from warnings") && said.contains("0.123 ->"), "{said}");
        verify(env!("CARGO_PKG_VERSION"), pointer).expect(1);
    }
    for pointer in [
        "/rates/0/size/mean",
        "/cells/1/size",
        "/cells/1/cell/size/mean",
        "/total",
        "/rows",
        "/second/0/size",
        "/named/0",
        &last_cell("size_table"),
    ] {
        let said = verify("0.0.1", pointer).expect(1).stdout;
        assert!(said.contains("1 changed value"), "{pointer}: {said}");
    }
}

#[test]
fn another_version_may_change_only_the_files_that_show_what_is_computed_from_warnings() {
    let folder = Folder::new();
    folder.run(COUNTS_WARNINGS).expect(0);
    as_if_earlier(&folder);
    let verify = || folder.fracpipe(&["verify", "s.pipe", "--out", "out"]);
    let change = |file: &str| folder.write(file, folder.read(file) + "80,0.123\n");
    change("out/tables/free_table.csv");
    assert!(verify().expect(1).stdout.contains("Edited by hand"));
    // Without the record of the generated files, the change may be that of the other version.
    fs::remove_file(folder.path("out/.fracpipe-files")).unwrap();
    change("out/tables/table-1.csv");
    let said = verify().expect(0).stdout;
    assert!(said.contains("Computed from warnings") && said.contains("table-1.csv"), "{said}");
    change("out/tables/size_table.csv");
    assert!(verify().expect(1).stdout.contains("1 outdated file"));
}

/// The totals of `s.pipe` in these shards belong to other cells, or were computed from such totals.
#[test]
fn a_merge_runs_again_what_the_shards_of_release_0_2_left_ambiguous() {
    let folder = copy_of("release-0.2.0/ambiguous");
    folder.fracpipe(&["run", "s.pipe", "--out", "whole"]).expect(0);
    let said = folder.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(0).stderr;
    folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0);
    assert_eq!(folder.results("out")["values"], folder.results("whole")["values"]);
    // The simulations of `swapped`, `countries`, `critical` and `power`, and not that of `plain`.
    assert_eq!(said.matches("may have mixed up").count(), 4, "{said}");
}

/// Simulated series have other last bits than in that release, which moves the searches on them.
#[test]
fn the_searches_of_release_0_2_hold_to_their_precision() {
    copy_of("release-0.2.0/searches").fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0);
}

/// That release simulates the null distributions that later ones look up in response surfaces.
#[test]
fn the_simulated_p_values_of_release_0_2_hold_exactly_and_its_shards_merge() {
    let folder = copy_of("release-0.2.0/nulls");
    let verify = || folder.fracpipe(&["verify", "s.pipe", "--out", "out"]);
    assert!(verify().expect(0).stderr.contains("simulated here, as in fracpipe 0.2.0"));

    let stored = folder.results("out");
    let mut edited = stored.clone();
    let p_value = &mut edited["values"]["m_tests"]["p_value"];
    *p_value = (p_value.as_f64().unwrap() + 0.0001).into();
    folder.write("out/results.json", edited.to_string());
    assert!(verify().expect(1).stdout.contains("1 changed value"));

    fs::remove_file(folder.path("out/results.json")).unwrap();
    folder.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(0);
    let (then, now) = (&stored["values"], &folder.results("out")["values"]);
    assert_eq!(then["size"][0]["p_value"]["mean"], now["size"][0]["p_value"]["mean"]);
    assert_eq!(then["sup_wald"]["p_value"], now["sup_wald"]["p_value"]);
    assert_ne!(then["m_tests"]["p_value"], now["m_tests"]["p_value"]);
}
