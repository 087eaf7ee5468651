//! The command `fracpipe fmt`, which finds `.pipe` scripts and rewrites them in the standard
//! layout.
//!
//! `syntax::format` does the formatting. With `--check`, no file is changed, and the command fails
//! if one would be. Its exit status is then `Unmet`, which ranks between `Success` and `Error`.

use std::fs;
use std::path::{Path, PathBuf};

use super::{CommandResult, Status, terminal};
use crate::diagnostic::ScriptSource;
use crate::{study, syntax};

/// Formats every script in `paths`, even after one fails, and returns the worst status.
pub(super) fn format(paths: &[PathBuf], only_check: bool) -> CommandResult {
    let mut scripts = Vec::new();
    paths.iter().for_each(|path| collect_scripts(path, &mut scripts));
    if scripts.is_empty() {
        terminal::say("no .pipe files found");
    }
    let statuses = scripts.into_iter().map(|path| {
        format_one(path, only_check).unwrap_or_else(|message| terminal::fail(&message))
    });
    Ok(statuses.max().unwrap_or(Status::Success))
}

/// Adds `path` to `scripts`, or if it is a folder, every `.pipe` file below it in sorted order.
/// Hidden entries and symbolic links within a folder are skipped.
fn collect_scripts(path: &Path, scripts: &mut Vec<PathBuf>) {
    let Ok(entries) = fs::read_dir(path) else { return scripts.push(path.to_owned()) };
    let visible =
        entries.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut entries: Vec<PathBuf> =
        visible.map(|entry| entry.path()).filter(|entry| !entry.is_symlink()).collect();
    entries.sort();
    for entry in entries
        .iter()
        .filter(|entry| entry.is_dir() || entry.extension().is_some_and(|ending| ending == "pipe"))
    {
        collect_scripts(entry, scripts);
    }
}

/// Formats one script in place, or with `only_check` prints the first line that would change.
fn format_one(path: PathBuf, only_check: bool) -> CommandResult {
    let text = study::read_script(&path)
        .map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))?;
    let formatted = match syntax::format(&text) {
        Ok(formatted) => formatted,
        Err(problems) => {
            // A script with syntax errors cannot be formatted. They are shown with their lines.
            terminal::diagnostics(
                &problems,
                &[ScriptSource { path, text, is_file: true, script: None }],
            );
            return Ok(Status::Error);
        }
    };
    if formatted == text {
        return Ok(Status::Success);
    }
    if only_check {
        let line =
            1 + text.lines().zip(formatted.lines()).take_while(|(old, new)| old == new).count();
        terminal::print(&format!("{}:{line}: not formatted\n", path.display()))?;
        return Ok(Status::Unmet);
    }
    // The canonical path is written, so that a symbolic link to the script stays a link.
    let written = fs::canonicalize(&path).and_then(|target| {
        // Clears away temporary files of interrupted writes, and then replaces the file atomically.
        study::remove_stale_temporaries(study::folder_of(&target));
        study::write_atomically(&target, formatted.as_bytes())
    });
    written.map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
    terminal::say(&format!("formatted {}", path.display()));
    Ok(Status::Success)
}
