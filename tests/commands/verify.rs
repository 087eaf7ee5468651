//! `verify` compares every generated file with what the script gives now.

use std::fs;

use crate::common::{CommandOutput, Folder};
use crate::support::{TABLE, assert_says, backdate, output, sha256};

fn study() -> Folder {
    let folder = Folder::new();
    folder.run(TABLE).expect(0);
    folder
}

fn verify(folder: &Folder) -> CommandOutput {
    folder.fracpipe(&["verify", "s.pipe", "--out", "out"])
}

/// Replaces text in a generated file, and in the list too, as if fracpipe had written it so.
fn rewrite(folder: &Folder, name: &str, from: &str, to: &str) {
    let then = folder.read(name);
    let now = then.replace(from, to);
    assert_ne!(then, now);
    let list = folder.read("out/.fracpipe-files").replace(&sha256(&then), &sha256(&now));
    folder.write(name, now).write("out/.fracpipe-files", list);
}

#[test]
fn any_file_that_is_missing_or_altered_fails_in_any_version_with_or_without_the_list() {
    for (is_older, has_list) in [(false, true), (false, false), (true, true), (true, false)] {
        let folder = study();
        is_older.then(|| backdate(&folder));
        (!has_list).then(|| fs::remove_file(folder.path("out/.fracpipe-files")).unwrap());
        verify(&folder).expect(0);
        for (name, text) in output(&folder.path("out")).iter().filter(|file| file.1.contains("222"))
        {
            let path = format!("out/{name}");
            if !["results.json", ".fracpipe-files"].contains(&name.as_str()) {
                assert_says(
                    &verify(folder.write(&path, text.replace("222", "999"))).expect(1).stdout,
                    &[name],
                );
                fs::remove_file(folder.path(&path)).unwrap();
                // Without its list, nothing says that an earlier version wrote the file.
                assert_says(
                    &verify(&folder).expect(i32::from(has_list || !is_older)).stdout,
                    &[name],
                );
                verify(folder.write(&path, text.replace('\n', "\r\n"))).expect(0);
            }
        }
    }
}

#[test]
fn new_words_a_new_style_or_a_new_name_outdate_the_files() {
    for (name, text, outdated) in [
        ("s.pipe", TABLE.replace("\"R\"", "\"Results\""), "report.md"),
        ("fracpipe.toml", "[style]\nauthor = \"X\"".to_owned(), "report.tex"),
        ("fracpipe.toml", "[style]\nformats = [\"md\"]".to_owned(), "tables/t.tex"),
    ] {
        let said = verify(study().write(name, text)).expect(1).stdout;
        assert_says(&said, &["Not what the script gives now", outdated]);
    }
    verify(study().write("s.pipe", format!("# A comment.\n{TABLE}"))).expect(0);
}

#[test]
fn an_equal_number_in_other_digits_outdates_a_file() {
    let folder = Folder::new();
    folder.run("report \"Draft 1.1\" { \"Text\" }").expect(0);
    verify(folder.write("s.pipe", "report \"Draft 1.10\" { \"Text\" }")).expect(1);
}

#[test]
fn another_layout_is_a_note_from_another_version_only() {
    let folder = study();
    rewrite(&folder, "out/tables/t.tex", "\\centering", "\\raggedright");
    verify(&folder).expect(1);
    backdate(&folder);
    assert_says(&verify(&folder).expect(0).stdout, &["Laid out differently", "tables/t.tex"]);
}

#[test]
fn the_results_of_one_run_do_not_verify_with_the_files_of_another() {
    let folder = study();
    backdate(&folder);
    let first = folder.read("out/results.json");
    folder.fracpipe(&["run", "s.pipe", "--out", "out", "--set", "k=2"]).expect(0);
    assert_says(
        &verify(folder.write("out/results.json", first)).expect(1).stdout,
        &["tables/t.tex"],
    );
}

#[test]
fn a_last_digit_may_differ_but_not_a_warning() {
    let folder = Folder::new();
    folder.write("y.csv", "year,y\n2001,1\n2002,-999\n2003,2\n");
    folder.run("y = load(\"y.csv\")\nx = 1 / 3").expect(0);
    rewrite(&folder, "out/numbers.tex", "0.333333333333", "0.333333333334");
    verify(&folder).expect(0);
    let mut results = folder.results("out");
    results["warnings"] = serde_json::json!([]);
    let said = verify(folder.write("out/results.json", results.to_string())).expect(1).stdout;
    assert_says(&said, &["1 changed warning"]);
}

#[test]
fn several_scripts_are_all_verified() {
    let folder = Folder::new();
    for script in ["a.pipe", "b.pipe", "c.pipe"] {
        folder.write(script, TABLE).fracpipe(&["run", script]).expect(0);
    }
    let all = ["verify", "a.pipe", "b.pipe", "c.pipe"];
    assert_says(&folder.fracpipe(&all).expect(0).stdout, &["All 3 studies hold"]);
    let said = folder.write("a.pipe", TABLE.replace("111", "3")).fracpipe(&all).expect(1).stdout;
    assert_says(&said, &["results/c hold", "1 failed: a.pipe"]);
    let said = folder.write("b.pipe", "x = oops").fracpipe(&all).expect(2).stdout;
    assert_says(&said, &["results/c hold", "2 failed: a.pipe and b.pipe"]);
    folder.fracpipe(&[&all[..], &["--out", "out"]].concat()).expect(2);
}

#[test]
fn another_version_does_not_excuse_a_changed_script() {
    let folder = Folder::new();
    let script = "report \"R\" { \"The mean is {{ mean(sample_data(\"Nile\")) }}.\" }";
    folder.run(script).expect(0);
    backdate(&folder);
    verify(&folder).expect(0);
    assert_says(
        &verify(folder.write("s.pipe", script.replace("mean(", "max("))).expect(1).stdout,
        &["report.md"],
    );
}
