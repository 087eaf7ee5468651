//! Results declare the roles of their fields, and no other part of the source goes by a field's name.
//!
//! The tests read the source as text. A step may still read back, by name, a kind of result that its own
//! subject declares, so the folders of the subjects are not searched for lookups.

use std::fs;

use crate::common::{code_lines, files_in, root};

/// The folders and files of `src` that handle results of any kind.
const GENERAL_PARTS: [&str; 14] = [
    "check",
    "cli",
    "document",
    "eval",
    "layout",
    "lsp",
    "report",
    "stream_key",
    "study",
    "value",
    "steps/args",
    "steps/basics",
    "steps/declare",
    "steps/presentation",
];

/// The files that may spell out a field's name. The first turns the names that scripts choose into roles,
/// and the second spells names as words.
const FILES_OF_NAMES: [&str; 2] = ["value/naming", "layout/labels"];

/// Names of fields that mean nothing else in the general parts.
const FIELD_NAMES: [&str; 20] = [
    "p_value",
    "p_values",
    "statistic",
    "estimate",
    "std_error",
    "std_errors",
    "coefficients",
    "critical_values",
    "alternative",
    "lower",
    "upper",
    "lowers",
    "interval",
    "r_squared",
    "fitted",
    "residuals",
    "positions",
    "fractions",
    "process",
    "prewhiten",
];

/// Whether a line of code singles out a field by its name.
fn goes_by_name(line: &str) -> bool {
    // A line with a pipe is an example script. What follows `.at(` names an argument, not a field.
    let is_exempt = line.contains("|>");
    let code = line.split(".at(\"").next().unwrap_or(line);
    let lookups = [".number(\"", "record.get(\"", "field.name == \"", ".contains(&field.name)"];
    let quotes = |name: &&str| {
        [format!("\"{name}\""), format!("\".{name}")]
            .iter()
            .any(|quoted| code.match_indices(quoted).any(|(at, _)| !code[..at].ends_with('\\')))
    };
    !is_exempt
        && (lookups.iter().any(|lookup| code.contains(lookup)) || FIELD_NAMES.iter().any(quotes))
}

#[test]
fn no_general_part_goes_by_the_name_of_a_field() {
    let source = root().join("src");
    let mut faults = Vec::new();
    for file in files_in(&source, "rs") {
        let path = file.strip_prefix(&source).unwrap().with_extension("");
        if !GENERAL_PARTS.iter().any(|part| path.starts_with(part))
            || FILES_OF_NAMES.iter().any(|allowed| path.ends_with(allowed))
        {
            continue;
        }
        let text = fs::read_to_string(&file).unwrap();
        let lines = code_lines(&text).filter(|line| goes_by_name(line));
        faults.extend(lines.map(|line| format!("{}: {}", path.display(), line.trim())));
    }
    assert_eq!(faults, [""; 0], "ask for a `FieldRole` instead");
}

#[test]
fn the_parts_that_are_searched_exist() {
    for part in GENERAL_PARTS.iter().chain(&FILES_OF_NAMES) {
        let path = root().join("src").join(part);
        assert!(path.is_dir() || path.with_extension("rs").is_file(), "there is no src/{part}");
    }
}

#[test]
fn the_usual_ways_to_go_by_a_name_are_noticed() {
    assert!(goes_by_name(r#"record.number("failed")"#));
    assert!(goes_by_name(r#"path.ends_with("p_value")"#));
    assert!(goes_by_name(r#"name.contains(".std_error.")"#));
    assert!(!goes_by_name(r#"record.number_of(FieldRole::PValue)"#));
    assert!(!goes_by_name(r#"error.at("statistic")"#));
}
