//! `fmt`.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Ended, Status, terminal};
use crate::diagnostic::Source;
use crate::{study, syntax};

pub(super) fn format(paths: &[PathBuf], only_check: bool) -> Ended {
    let mut scripts = Vec::new();
    paths.iter().for_each(|path| collect(path, &mut scripts));
    if scripts.is_empty() {
        terminal::say("no .pipe files found");
    }
    let statuses = scripts.into_iter().map(|path| {
        format_one(path, only_check).unwrap_or_else(|message| terminal::fail(&message))
    });
    Ok(statuses.max().unwrap_or(Status::Success))
}

fn collect(path: &Path, scripts: &mut Vec<PathBuf>) {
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
        collect(entry, scripts);
    }
}

fn format_one(path: PathBuf, only_check: bool) -> Ended {
    let text = study::read_script(&path)
        .map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))?;
    let formatted = match syntax::format(&text) {
        Ok(formatted) => formatted,
        Err(problems) => {
            terminal::diagnostics(&problems, &[Source { path, text, is_file: true, script: None }]);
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
    let written = fs::canonicalize(&path).and_then(|target| {
        study::sweep(study::folder_of(&target));
        study::write_whole(&target, formatted.as_bytes())
    });
    written.map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
    terminal::say(&format!("formatted {}", path.display()));
    Ok(Status::Success)
}
