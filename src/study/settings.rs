//! `fracpipe.toml`: house style and Slurm settings.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::disk::read_script;
use super::paths::leads_into;
use super::{folder_of, link_out_of};
use crate::report::{OwnTemplates, Style};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) style: Style,
    pub(crate) slurm: Slurm,
    /// The files of the style's templates folder, by name.
    #[serde(skip)]
    pub(crate) templates: OwnTemplates,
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
    /// The cluster's `MaxArraySize`.
    pub(crate) max_array_size: Option<std::num::NonZeroU64>,
}

impl Settings {
    /// The settings in the script's folder or the nearest one above. Adds the places where it looks to `inputs`.
    pub(crate) fn find(script: &Path, inputs: &mut Vec<PathBuf>) -> Result<Self, String> {
        const NAME: &str = "fracpipe.toml";
        let depth = fs::canonicalize(folder_of(script)).map_or(1, |real| real.ancestors().count());
        let places = (0..depth).map(|up| script.with_file_name("../".repeat(up) + NAME));
        let Some(path) = places.inspect(|path| inputs.push(path.clone())).find(|own| own.is_file())
        else {
            return Ok(Self::default());
        };
        let mut settings: Self = toml::from_str(&read(&path)?).map_err(|error| {
            format!("in `{}`: {}", path.display(), error.to_string().trim_end())
        })?;
        if let Some(name) = &settings.style.templates {
            settings.templates = templates(&path.with_file_name(name), &path, inputs)?;
        }
        Ok(settings)
    }
}

fn read(path: &Path) -> Result<String, String> {
    read_script(path).map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
}

/// Whether a file is a hidden one, or what an editor leaves behind.
pub(crate) fn is_litter(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with(['.', '#']) || name.ends_with('~')
}

/// The files of the folder that the file of `settings` names.
fn templates(
    folder: &Path,
    settings: &Path,
    inputs: &mut Vec<PathBuf>,
) -> Result<OwnTemplates, String> {
    let refusal = |link: &Path| {
        format!(
            "`{}` is a link out of the study's folder, which templates may not follow; \
             copy what it leads to, or name that folder as `templates` in `{}`",
            link.display(),
            settings.display()
        )
    };
    inputs.push(folder.to_owned());
    let study = folder_of(settings);
    if let Some(link) = link_out_of(study, folder) {
        return Err(refusal(link));
    }
    let entries = fs::read_dir(folder).map_err(|error| {
        format!(
            "cannot open `{}`, the templates folder that `{}` names: {}",
            folder.display(),
            settings.display(),
            error.kind()
        )
    })?;
    let mut templates = OwnTemplates::new();
    for entry in entries.flatten().filter(|entry| !is_litter(&entry.file_name())) {
        let path = entry.path();
        if path.is_file() {
            let text = if leads_into(study, &path) || leads_into(folder, &path) {
                read(&path)
            } else {
                Err(refusal(&path))
            };
            templates.insert(entry.file_name().to_string_lossy().into_owned(), text);
            inputs.push(path);
        }
    }
    Ok(templates)
}
