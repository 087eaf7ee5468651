//! Finds and reads `fracpipe.toml`, the optional settings of a study (a script with its data).
//!
//! The file lies in the script's folder or in one above it. Its `[style]` section sets the look of
//! the output, and may name a folder of templates that replace the built-in ones. Its `[slurm]`
//! section says what to ask of a cluster. All files are read through a [`World`], which may be the
//! disk or a test's fake.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::paths::{escaping_link, folder_of, leads_into};
use super::world::World;
use crate::report::{Style, UserTemplates};

/// The contents of `fracpipe.toml`, with a default for whatever it leaves out.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) style: Style,
    pub(crate) slurm: Slurm,
    /// The text of each file in the style's templates folder, by name, or why it cannot be read.
    #[serde(skip)]
    pub(crate) templates: UserTemplates,
}

/// What to ask of the cluster's scheduler, Slurm, for each job. Whatever is left out is the
/// cluster's default.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Slurm {
    pub(crate) partition: Option<String>,
    pub(crate) account: Option<String>,
    pub(crate) qos: Option<String>,
    pub(crate) time: Option<String>,
    pub(crate) memory: Option<String>,
    pub(crate) cpus: Option<std::num::NonZeroUsize>,
    /// The cluster's `MaxArraySize`, which limits the number of jobs in one job array.
    pub(crate) max_array_size: Option<std::num::NonZeroU64>,
}

impl Settings {
    /// Reads the settings in the script's folder, or in the nearest folder above it that has some.
    /// Adds every path that it tries to `inputs`, the files whose change makes `run --watch` run
    /// the study again, so that a new settings file is noticed.
    pub(super) fn find_in(
        world: &dyn World,
        script: &Path,
        inputs: &mut Vec<PathBuf>,
    ) -> Result<Self, String> {
        const NAME: &str = "fracpipe.toml";
        let depth = world.canonical(folder_of(script)).map_or(1, |real| real.ancestors().count());
        let candidates = (0..depth).map(|up| script.with_file_name("../".repeat(up) + NAME));
        let Some(path) =
            candidates.inspect(|path| inputs.push(path.clone())).find(|path| world.is_file(path))
        else {
            return Ok(Self::default());
        };
        let mut settings: Self = toml::from_str(&read_text(world, &path)?).map_err(|error| {
            format!("in `{}`: {}", path.display(), error.to_string().trim_end())
        })?;
        if let Some(name) = &settings.style.templates {
            settings.templates = read_templates(world, &path.with_file_name(name), &path, inputs)?;
        }
        Ok(settings)
    }
}

/// Reads a file that is decoded, and limited in size, as a script is.
fn read_text(world: &dyn World, path: &Path) -> Result<String, String> {
    world.read_script(path).map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
}

/// Whether a file name is that of a hidden file, or of an editor's backup.
pub(crate) fn is_hidden_or_backup(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with(['.', '#']) || name.ends_with('~')
}

/// Reads the templates in `folder`, which the settings file at the path `settings` names.
///
/// The study's folder is the one with the settings file. A symbolic link that leads out of it is
/// refused, since it could copy a private file into a report. Such a link on the way to `folder` is
/// an error at once. A single file that cannot be read, or that leads outside both folders, is
/// stored as its error, which is reported only if that template is used.
fn read_templates(
    world: &dyn World,
    folder: &Path,
    settings: &Path,
    inputs: &mut Vec<PathBuf>,
) -> Result<UserTemplates, String> {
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
    if let Some(link) = escaping_link(world, study, folder) {
        return Err(refusal(link));
    }
    let names = world.list(folder, usize::MAX).map_err(|error| {
        format!(
            "cannot open `{}`, the templates folder that `{}` names: {}",
            folder.display(),
            settings.display(),
            error.kind()
        )
    })?;
    let mut templates = UserTemplates::new();
    for name in names.iter().filter(|name| !is_hidden_or_backup(name)) {
        let path = folder.join(name);
        if world.is_file(&path) {
            let text = if leads_into(world, study, &path) || leads_into(world, folder, &path) {
                read_text(world, &path)
            } else {
                Err(refusal(&path))
            };
            templates.insert(name.to_string_lossy().into_owned(), text);
            inputs.push(path);
        }
    }
    Ok(templates)
}
