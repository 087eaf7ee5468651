//! The shipped studies run, and meet their own expectations.

use std::path::Path;

use crate::common::{Folder, files_in, root, shared_data_folder};
use crate::support::output;

fn run(folder: &Folder, script: &Path, more: &[&str]) -> String {
    folder.fracpipe(&[&["run", script.to_str().unwrap()], more].concat()).expect(0).stdout
}

#[test]
fn the_empirical_studies_run_strictly_and_print_their_tables() {
    let pipelines = root().join("pipelines");
    for script in files_in(&pipelines, "pipe") {
        let folder = Folder::new();
        if script.parent() == Some(&pipelines) {
            assert!(!run(&folder, &script, &["--out", "out", "--strict"]).is_empty());
            assert!(!output(&folder.path("out")).values().any(|text| text.contains("NaN")));
        } else {
            // Replications and validations take minutes; `.ci/run` runs them.
            folder.fracpipe(&["check", script.to_str().unwrap()]).expect(0);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_shared_examples_run_unchanged() {
    for name in ["inflation", "price_level"] {
        let folder = Folder::new();
        run(
            &folder,
            &shared_data_folder().join(format!("examples/{name}.pipe")),
            &["--out", "out"],
        );
        assert!(folder.read("out/report.md").contains("1982-07"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_wanted_scripts_run_unchanged() {
    for (name, row) in [("regressors", "Shift after 1982-07"), ("variance_ratio", "FEDFUNDS")] {
        let script = shared_data_folder().join(format!("wanted/{name}.pipe"));
        assert!(run(&Folder::new(), &script, &["--out", "out"]).contains(row));
    }
}

#[test]
fn each_method_of_the_library_has_at_most_15_lines() {
    let library = std::fs::read_to_string(root().join("pipelines/library/textbook.pipe")).unwrap();
    let methods = library.split("\n\n").filter(|part| part.contains("\nfn own_"));
    let lengths: Vec<usize> =
        methods.map(|part| part.lines().filter(|line| !line.starts_with('#')).count()).collect();
    assert!(lengths.len() == 4 && lengths.iter().all(|&lines| lines <= 15), "{lengths:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn the_shared_simulation_is_the_same_on_two_threads_and_in_a_larger_grid() {
    let (folder, script) = (Folder::new(), shared_data_folder().join("examples/size.pipe"));
    for threads in ["1", "2"] {
        run(&folder, &script, &["--out", threads, "--threads", threads]);
    }
    assert_eq!(output(&folder.path("1")), output(&folder.path("2")));
    let larger = folder
        .values(&std::fs::read_to_string(script).unwrap().replace("[256, 512]", "[64, 256, 512]"));
    let rows = folder.results("1")["values"]["size"].take();
    assert!(
        rows.as_array().unwrap().iter().all(|row| larger["size"].as_array().unwrap().contains(row))
    );
}
