//! Where paths lead once symbolic links are followed.

use std::fs;
use std::path::{Component, Path, PathBuf, absolute};

use super::writing::folder_of;

fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).or_else(|_| absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// The path of `file` from the folder of `script`, with forward slashes: results hold no absolute path.
///
/// It is the same however the script was named, and it leads to the file: `..` after a link goes up
/// from where the link points.
pub(super) fn name_from(script: &Path, file: &Path) -> String {
    let folder = real(folder_of(script));
    let written = script.parent().and_then(|parent| file.strip_prefix(parent).ok());
    let whole = match written.filter(|written| written.is_relative()) {
        Some(written) => written.components().fold(folder.clone(), |mut whole, part| {
            if part != Component::ParentDir {
                return whole.join(part);
            } else if whole.is_symlink() {
                whole = real(&whole);
            }
            whole.pop();
            whole
        }),
        None => real(folder_of(file)).join(file.file_name().unwrap_or_default()),
    };
    let [folder, file] = [&folder, &whole].map(|path| -> Vec<_> {
        let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
        names.map(|name| name.as_os_str().to_string_lossy()).collect()
    });
    let shared = folder.iter().zip(&file).take_while(|(a, b)| a == b).count();
    [vec!["..".into(); folder.len() - shared], file[shared..].to_vec()].concat().join("/")
}

/// Whether the path leads to something within the folder.
pub(super) fn leads_into(folder: &Path, path: &Path) -> bool {
    fs::canonicalize(path).is_ok_and(|target| target.starts_with(real(folder)))
}

/// The first link on `path` that lies within `folder`, and leads out of it or nowhere.
///
/// Git stores links, so such a one may be a colleague's. Links elsewhere are the user's own.
pub(crate) fn link_out_of<'a>(folder: &Path, path: &'a Path) -> Option<&'a Path> {
    let leads_out = |link: &&Path| {
        link.is_symlink() && leads_into(folder, folder_of(link)) && !leads_into(folder, link)
    };
    // A final slash or dot would have the link followed before it is looked at.
    path.ancestors().map(|part| part.components().as_path()).filter(leads_out).last()
}

/// The absolute path through the user's own links to the working or the home folder. On a cluster
/// those names hold on every node, while the folders behind them may be mounted differently.
pub(crate) fn as_the_user_knows_it(path: &Path) -> std::io::Result<PathBuf> {
    let path = absolute(path)?;
    let known = ["PWD", "HOME"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
    let mut through = known.filter(|known| known.is_absolute()).filter_map(|known| {
        Some(known.join(path.strip_prefix(fs::canonicalize(&known).ok()?).ok()?))
    });
    Ok(through.next().unwrap_or_else(|| path.clone()))
}
