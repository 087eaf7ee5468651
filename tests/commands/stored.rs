//! What a release stored opens in every later one.
//!
//! Each folder in `stored/` is a study as a release left it. Add folders, and never regenerate one:
//! its numbers also hold the random streams fixed.

use std::fs;

use crate::common::{Folder, all_files, root};

fn copy_of(format: &str) -> Folder {
    let (source, folder) = (root().join("tests/commands/stored").join(format), Folder::new());
    for path in all_files(&source) {
        folder
            .write(path.strip_prefix(&source).unwrap().to_str().unwrap(), fs::read(&path).unwrap());
    }
    folder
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
