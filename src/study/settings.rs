//! `fracpipe.toml`: house style and Slurm settings.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::disk::read_script;
use crate::report::Style;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) style: Style,
    pub(crate) slurm: Slurm,
    /// The files of the style's templates folder, by name.
    #[serde(skip)]
    pub(crate) templates: BTreeMap<String, String>,
}

/// What to ask of Slurm for each job. Whatever is left out is the cluster's default.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Slurm {
    pub(crate) partition: Option<String>,
    pub(crate) account: Option<String>,
    pub(crate) qos: Option<String>,
    pub(crate) time: Option<String>,
    pub(crate) memory: Option<String>,
    pub(crate) cpus: Option<std::num::NonZeroUsize>,
}

impl Settings {
    /// The settings in the script's folder or the nearest one above. Adds the files that it reads to `inputs`.
    pub(crate) fn find(script: &Path, inputs: &mut Vec<PathBuf>) -> Result<Self, String> {
        const NAME: &str = "fracpipe.toml";
        inputs.push(script.with_file_name(NAME));
        let Ok(folder) = fs::canonicalize(script.with_file_name(".")) else {
            return Ok(Self::default());
        };
        let Some(up) = folder.ancestors().position(|folder| folder.join(NAME).is_file()) else {
            return Ok(Self::default());
        };
        let path = script.with_file_name("../".repeat(up) + NAME);
        let mut read = |path: &Path| {
            inputs.push(path.to_owned());
            read_script(path).map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
        };
        let mut settings: Self = toml::from_str(&read(&path)?).map_err(|error| {
            format!("in `{}`: {}", path.display(), error.to_string().trim_end())
        })?;
        if let Some(templates) =
            settings.style.templates.as_ref().map(|name| path.with_file_name(name))
        {
            let entries = fs::read_dir(&templates).map_err(|error| {
                format!(
                    "cannot open `{}`, the templates folder that `{}` names: {}",
                    templates.display(),
                    path.display(),
                    error.kind()
                )
            })?;
            for entry in entries.flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                if entry.path().is_file() && !name.starts_with(['.', '#']) && !name.ends_with('~') {
                    settings.templates.insert(name, read(&entry.path())?);
                }
            }
        }
        Ok(settings)
    }
}
