//! Reading and hashing files.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::check::Files;
use crate::{data, limits};

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn hash(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

/// The hash of a text with Unix line ends, which git may convert on checkout. Other files are hashed as they are.
pub(super) fn text_hash(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| hash(bytes), |text| hash(text.replace("\r\n", "\n").as_bytes()))
}

/// Reads a regular file of at most `limit` bytes. A device or a pipe might never end.
fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    let cause = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        kind => kind.to_string(),
    };
    let too_large = || format!("it is larger than the limit of {} MiB", limit >> 20);
    let metadata = fs::metadata(path).map_err(cause)?;
    if !metadata.is_file() {
        return Err(if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" }
            .to_owned());
    }
    if metadata.len() > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    fs::File::open(path)
        .and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes))
        .map_err(cause)?;
    Ok(bytes)
}

pub(crate) fn read_script(path: &Path) -> Result<String, String> {
    data::decode_script(&read_at_most(path, limits::SCRIPT_BYTES)?)
}

pub(crate) fn read_data(path: &Path) -> Result<Vec<u8>, String> {
    read_at_most(path, limits::DATA_BYTES)
        .map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
}

/// The files that a script imports or names.
#[derive(Default)]
pub(crate) struct Disk {
    touched: RefCell<Vec<PathBuf>>,
}

impl Disk {
    pub(super) fn into_touched(self) -> Vec<PathBuf> {
        self.touched.into_inner()
    }
}

impl Files for Disk {
    fn script(&self, path: &Path) -> Result<String, String> {
        self.touched.borrow_mut().push(path.to_owned());
        read_script(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }

    fn missing(&self, path: &Path) -> Option<Vec<String>> {
        self.touched.borrow_mut().push(path.to_owned());
        if path.exists() {
            return None;
        }
        let entries =
            fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten().take(1000);
        let mut names: Vec<String> =
            entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        Some(names)
    }
}
