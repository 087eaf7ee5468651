//! Files, the clock and environment variables reach a study only through the trait `World`. This
//! test searches `src` for any other way to them, outside the few modules at the edge of the
//! program.

use std::fs;
use std::path::Path;

use crate::common::{code_lines, files_in, root};

/// The files and folders of `src` that may use the machine directly.
const EDGE: [&str; 10] = [
    // The programs around a study.
    "main.rs",
    "cli",
    "lsp",
    // The `World` of the real machine.
    "study/disk.rs",
    // The output folder, the cache and the shard files, which are written and read back.
    "study/writing.rs",
    "study/folder",
    "study/cache.rs",
    "study/shards/file.rs",
    "study/shards/submission.rs",
    // The progress line on the terminal, which times itself.
    "study/progress.rs",
];

/// Names that lead to the machine. Each counts only as a whole word.
const FORBIDDEN_NAMES: [&str; 15] = [
    "std::fs",
    "std::env",
    "std::net",
    "std::process",
    "File::open",
    "File::create",
    "Path::exists",
    "Path::is_file",
    "Path::is_dir",
    "path::absolute",
    "tempfile",
    "Instant::now",
    "SystemTime",
    "Timestamp::now",
    "Zoned::now",
];

/// Other traces of the machine: a module of `std` that was imported among others, and the methods
/// of `Path`, `Instant` and `io` that use it. The methods of `World` that have the same names take
/// an argument, and so do not match.
const FORBIDDEN_CALLS: [&str; 16] = [
    " fs::",
    "(fs::",
    " env::",
    "(env::",
    ".exists()",
    ".try_exists()",
    ".is_file()",
    ".is_dir()",
    ".is_symlink()",
    ".metadata()",
    ".symlink_metadata()",
    ".canonicalize()",
    ".read_dir()",
    ".read_link()",
    ".elapsed()",
    "stdin()",
];

/// The only files outside the edge that may choose the real machine as the `World`: the public API,
/// and the module that exports it to the commands.
const MAY_NAME_THE_DISK: [&str; 2] = ["study/api.rs", "study/mod.rs"];

fn has_word(line: &str, word: &str) -> bool {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    line.match_indices(word).any(|(start, _)| {
        !line[..start].ends_with(is_in_name) && !line[start + word.len()..].starts_with(is_in_name)
    })
}

/// Whether the `mod.rs` beside a file declares it under `#[cfg(test)]`, so that it is no part of
/// the program.
fn is_test_module(file: &Path) -> bool {
    let declaration = format!("mod {};", file.file_stem().unwrap().display());
    let parent = fs::read_to_string(file.with_file_name("mod.rs")).unwrap_or_default();
    let mut pairs = parent.lines().zip(parent.lines().skip(1));
    pairs.any(|(above, line)| above == "#[cfg(test)]" && line.ends_with(&declaration))
}

/// The lines of `code` that use the machine directly, comments aside.
fn direct_uses(code: &str, may_name_the_disk: bool) -> Vec<&str> {
    let uses_machine = |line: &&str| {
        FORBIDDEN_NAMES.iter().any(|name| has_word(line, name))
            || FORBIDDEN_CALLS.iter().any(|call| line.contains(call))
            || !may_name_the_disk && (has_word(line, "Disk") || line.contains("disk::"))
    };
    code_lines(code).filter(uses_machine).collect()
}

#[test]
fn only_the_edge_of_the_program_uses_files_or_the_clock() {
    let (source, mut faults) = (root().join("src"), Vec::new());
    for file in files_in(&source, "rs") {
        let is_among =
            |parts: &[&str]| parts.iter().any(|part| file.starts_with(source.join(part)));
        if !is_among(&EDGE) && !is_test_module(&file) {
            let code = fs::read_to_string(&file).unwrap();
            let lines = direct_uses(&code, is_among(&MAY_NAME_THE_DISK));
            faults.extend(lines.iter().map(|line| format!("{}: {}", file.display(), line.trim())));
        }
    }
    assert!(faults.is_empty(), "these lines should go through `World`:\n{}", faults.join("\n"));
}

#[test]
fn every_part_of_the_edge_exists() {
    for part in EDGE {
        assert!(root().join("src").join(part).exists(), "src has no {part}");
    }
}

#[test]
fn direct_uses_are_found_and_uses_of_the_world_are_not() {
    let direct = "use std::fs;\nlet began = Instant::now();\nif path.is_file() {\n\
                  let home = env::var(name);\nuse super::disk::read_data;";
    assert_eq!(direct_uses(direct, false).len(), direct.lines().count());
    let indirect = "// std::fs\nlet began = world.now();\nif world.is_file(path) {";
    assert_eq!(direct_uses(indirect, false), [""; 0]);
}
