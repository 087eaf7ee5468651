//! Works out where paths lead once symbolic links are followed.
//!
//! A study (a script with its settings and data) needs this to name its input files in its stored
//! results in the same way on every machine, and to refuse links that lead out of its folder. Every
//! question about the file system goes to a [`World`], which may be the disk or a test's fake. Its
//! `canonical` resolves links and fails if the path does not exist, while its `absolute` only joins
//! the path to the working folder.

use std::io;
use std::path::{Component, Path, PathBuf};

use super::world::World;

/// The folder that holds `path`, which is `.` for a bare file name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// The absolute path with its links resolved. A path that does not exist is only made absolute.
fn resolved(world: &dyn World, path: &Path) -> PathBuf {
    world.canonical(path).or_else(|_| world.absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// The path of `file` relative to the folder of `script`, with forward slashes, so that results
/// hold no absolute path.
///
/// The answer is the same however the script was named. It also leads to the file, since `..` after
/// a link is taken from the link's target, as the operating system takes it.
pub(super) fn relative_to_script(world: &dyn World, script: &Path, file: &Path) -> String {
    let folder = resolved(world, folder_of(script));
    // Make the file's path absolute. If it starts with the script's folder as that was typed,
    // follow the rest part by part, and resolve a link only where `..` leaves it. Otherwise resolve
    // the file's folder.
    let as_written = script.parent().and_then(|parent| file.strip_prefix(parent).ok());
    let target = match as_written.filter(|written| written.is_relative()) {
        Some(written) => written.components().fold(folder.clone(), |mut target, part| {
            if part != Component::ParentDir {
                return target.join(part);
            } else if world.is_symlink(&target) {
                target = resolved(world, &target);
            }
            target.pop();
            target
        }),
        None => resolved(world, folder_of(file)).join(file.file_name().unwrap_or_default()),
    };
    // Go up from the script's folder to the deepest folder that the two share, and down to the
    // file.
    let [folder, file] = [&folder, &target].map(|path| -> Vec<_> {
        let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
        names.map(|name| name.as_os_str().to_string_lossy()).collect()
    });
    let shared = folder.iter().zip(&file).take_while(|(a, b)| a == b).count();
    [vec!["..".into(); folder.len() - shared], file[shared..].to_vec()].concat().join("/")
}

/// Whether `path` leads to something that exists within `folder`.
pub(super) fn leads_into(world: &dyn World, folder: &Path, path: &Path) -> bool {
    world.canonical(path).is_ok_and(|target| target.starts_with(resolved(world, folder)))
}

/// The first symbolic link along `path` that lies within `folder` and leads out of it, or nowhere.
///
/// Git stores links, so a link inside a study's folder may have come from someone else. Links
/// outside it are the user's, and are trusted.
pub(super) fn escaping_link<'a>(
    world: &dyn World,
    folder: &Path,
    path: &'a Path,
) -> Option<&'a Path> {
    let leads_out = |link: &&Path| {
        world.is_symlink(link)
            && leads_into(world, folder, folder_of(link))
            && !leads_into(world, folder, link)
    };
    // `components` drops a final slash or dot, with which `is_symlink` would test the link's
    // target. `ancestors` starts with the whole path, so the last match is the first along the
    // path.
    path.ancestors().map(|part| part.components().as_path()).filter(leads_out).last()
}

/// The absolute form of `path`, starting with `$PWD` or `$HOME` if it lies within one of them.
///
/// The result is for a job on a cluster. `$PWD` and `$HOME` may pass through links that are valid
/// on every node, while the folders behind the links may be mounted differently from node to node.
pub(super) fn absolute_through_user_links(world: &dyn World, path: &Path) -> io::Result<PathBuf> {
    let path = world.absolute(path)?;
    let bases = ["PWD", "HOME"].into_iter().filter_map(|name| world.variable(name));
    let through_base = bases
        .map(PathBuf::from)
        .filter(|base| base.is_absolute())
        .find_map(|base| Some(base.join(path.strip_prefix(world.canonical(&base).ok()?).ok()?)));
    Ok(through_base.unwrap_or(path))
}
