//! Imports run one way, in the order of the tables in `docs/contributing/architecture.md`.

use std::fs;
use std::path::Path;

use crate::common::{code_lines, files_in, root};

/// The names in the first column of each row of the table with this heading, from the top down.
fn layers(heading: &str) -> Vec<Vec<String>> {
    let page = fs::read_to_string(root().join("docs/contributing/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with(&format!("| {heading} |")));
    let names = |row: &str| {
        let first = row.split('|').nth(1).unwrap();
        first.split('`').skip(1).step_by(2).map(String::from).collect()
    };
    table.skip(2).take_while(|line| line.starts_with('|')).map(names).collect()
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

/// The names that follow `prefix` in the code, alone or within braces.
fn named_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let names = |rest: &'a str| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(first_word).collect(),
        None => vec![first_word(rest)],
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

/// Each use of a part of `folder` that is not in a lower row. `prefix` is the folder's path in code.
fn faults(folder: &Path, prefix: &str, layers: &[Vec<String>]) -> Vec<String> {
    let row = |name: &str| layers.iter().position(|row| row.iter().any(|listed| listed == name));
    let mut faults = Vec::new();
    for file in files_in(folder, "rs") {
        let path = file.strip_prefix(folder).unwrap().with_extension("");
        let parts: Vec<&str> = path.iter().map(|part| part.to_str().unwrap()).collect();
        if ["lib", "main", "mod"].contains(&parts[0]) {
            continue;
        }
        let part_row =
            row(parts[0]).unwrap_or_else(|| panic!("the page leaves out `{}`", parts[0]));
        let text = fs::read_to_string(&file).unwrap();
        let code: String = code_lines(&text).collect();
        let upwards = "super::".repeat(parts.iter().filter(|part| **part != "mod").count());
        for used in [prefix, &upwards].into_iter().flat_map(|prefix| named_after(&code, prefix)) {
            if used != parts[0] && row(used).is_some_and(|used_row| used_row <= part_row) {
                faults.push(format!("{} uses {used}", file.display()));
            }
        }
    }
    faults
}

#[test]
fn each_part_of_the_source_uses_only_those_below_it() {
    assert_eq!(faults(&root().join("src"), "crate::", &layers("In `src`")), [""; 0]);
}

#[test]
fn each_part_of_stats_uses_only_those_below_it() {
    assert_eq!(faults(&root().join("crates/stats/src"), "crate::", &layers("In `stats`")), [""; 0]);
}

#[test]
fn the_reverse_order_is_found_to_be_wrong() {
    let upside_down: Vec<_> = layers("In `src`").into_iter().rev().collect();
    assert!(faults(&root().join("src"), "crate::", &upside_down).len() > 100);
}

#[test]
fn each_subject_has_its_four_folders() {
    let tools = ["tools", "numeric", "options", "error", "caution"];
    let subjects = layers("In `stats`").concat();
    for subject in subjects.iter().filter(|name| !tools.contains(&name.as_str())) {
        for place in ["crates/stats/src", "src/steps", "tests", "docs/reference/methods"] {
            assert!(root().join(place).join(subject).is_dir(), "{place} has no {subject}");
        }
    }
}

/// The crates in `crates` turn unit tests off, so a test added to one of them would never run.
#[test]
fn the_optimised_crates_have_no_unit_tests() {
    for file in files_in(&root().join("crates"), "rs") {
        assert!(!fs::read_to_string(&file).unwrap().contains("#[test]"), "{}", file.display());
    }
}
