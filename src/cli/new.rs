//! `new`.

use std::fs;
use std::path::Path;

use super::{Ended, Status, terminal};

const FILES: [(&str, &str); 6] = [
    ("study.pipe", include_str!("../../assets/new_study/study.pipe")),
    ("fracpipe.toml", include_str!("../../assets/new_study/fracpipe.toml")),
    (".gitignore", include_str!("../../assets/new_study/gitignore")),
    (".gitattributes", include_str!("../../assets/new_study/gitattributes")),
    ("data/CPIAUCSL.csv", include_str!("../../pipelines/data/CPIAUCSL.csv")),
    ("data/README.md", include_str!("../../assets/new_study/data-readme.md")),
];

pub(super) fn create(folder: &Path) -> Ended {
    if let Some(taken) =
        FILES.iter().map(|file| folder.join(file.0)).find(|path| path.symlink_metadata().is_ok())
    {
        return Err(format!("`{}` exists already; choose a new folder", taken.display()));
    }
    let write = |(name, text): &(&str, &str)| fs::write(folder.join(name), text);
    fs::create_dir_all(folder.join("data"))
        .and_then(|()| FILES.iter().try_for_each(write))
        .map_err(|error| format!("cannot write to `{}`: {error}", folder.display()))?;
    let script = folder.join(FILES[0].0).to_string_lossy().into_owned();
    let quoted = shlex::try_quote(&script).unwrap_or(script.as_str().into());
    terminal::say(&format!("created {}; run it with\n  fracpipe run {quoted}", folder.display()));
    Ok(Status::Success)
}
