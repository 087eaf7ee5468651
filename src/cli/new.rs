//! The command `fracpipe new`, which starts a project folder with an example script that runs, its
//! data and its settings. The files are compiled into the program.

use std::fs;
use std::path::Path;

use super::{CommandResult, Status, terminal};

/// The path and the contents of each file of a new project. The script comes first.
const FILES: [(&str, &str); 6] = [
    ("study.pipe", include_str!("../../assets/new_study/study.pipe")),
    ("fracpipe.toml", include_str!("../../assets/new_study/fracpipe.toml")),
    (".gitignore", include_str!("../../assets/new_study/gitignore")),
    (".gitattributes", include_str!("../../assets/new_study/gitattributes")),
    ("data/CPIAUCSL.csv", include_str!("../../pipelines/data/CPIAUCSL.csv")),
    ("data/README.md", include_str!("../../assets/new_study/data-readme.md")),
];

/// Writes the files into `folder`, unless any of them exists already.
pub(super) fn create(folder: &Path) -> CommandResult {
    if let Some(taken) =
        FILES.iter().map(|(name, _)| folder.join(name)).find(|path| path.symlink_metadata().is_ok())
    {
        return Err(format!("`{}` exists already; choose a new folder", taken.display()));
    }
    let write = |(name, text): &(&str, &str)| fs::write(folder.join(name), text);
    fs::create_dir_all(folder.join("data"))
        .and_then(|()| FILES.iter().try_for_each(write))
        .map_err(|error| format!("cannot write to `{}`: {error}", folder.display()))?;
    let (script_name, _) = FILES[0];
    let script = folder.join(script_name).to_string_lossy().into_owned();
    let quoted = shlex::try_quote(&script).unwrap_or(script.as_str().into());
    terminal::say(&format!("created {}; run it with\n  fracpipe run {quoted}", folder.display()));
    Ok(Status::Success)
}
