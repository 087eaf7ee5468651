//! The whole output of small scripts.

use std::collections::BTreeMap;

use crate::common::{Folder, assert_stored, root};
use crate::support::files;

/// Every file that a script makes.
fn output(script: &std::path::Path, threads: usize) -> BTreeMap<String, String> {
    let output = fracpipe::Study::new(script).threads(threads).run();
    let output = output.unwrap_or_else(|error| panic!("{error}"));
    let file = |(path, bytes): (&str, &[u8])| (path.into(), String::from_utf8_lossy(bytes).into());
    output.files().map(file).collect()
}

#[test]
fn small_reports_match_their_snapshots() {
    let scripts = files(&root().join("tests/report/snapshots"), "pipe");
    assert!(!scripts.is_empty());
    for script in scripts {
        let ran = Folder::new().fracpipe(&["run", script.to_str().unwrap(), "--out", "out"]);
        let mut all = format!("==> terminal <==\n{}", ran.expect(0).stdout);
        for (path, text) in output(&script, 1) {
            // The style sheet and the macros are their templates word for word.
            let body = match path.as_str() {
                "results.json" => continue,
                "report.html" => text.split_once("</head>\n").unwrap().1,
                "numbers.tex" => text.split_once("\\ExplSyntaxOff\n").unwrap().1,
                _ => &text,
            };
            all += &format!("\n==> {path} <==\n{body}");
        }
        assert_stored(&script.with_extension("txt"), &all);
    }
}

#[test]
fn every_kind_of_table_and_figure_has_the_same_bytes_on_each_run() {
    for script in files(&root().join("tests/report/scripts"), "pipe") {
        let (first, second) = (output(&script, 1), output(&script, 2));
        assert!(first == second, "{}", script.display());
        for (path, text) in first {
            let mut words = text.split(|c: char| !c.is_alphanumeric());
            let is_odd = |word| {
                ["NaN", "inf", "None"].contains(&word)
                    || (word == "null" && path.starts_with("tables/"))
            };
            let may_be = ["results.json", "numbers.tex"].contains(&path.as_str());
            assert!(may_be || !words.any(is_odd), "{path} of {}", script.display());
            assert!(!text.contains(root().to_str().unwrap()), "{path} holds a path");
        }
    }
}
