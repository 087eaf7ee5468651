//! Takes a file out of gzip and zip.

use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::{foreign, not_for, workbook};
use crate::data::read::limits;
use crate::data::read::problem::{Problem, Result, excerpt};
use crate::data::read::request::{Pick, Setting};
use crate::limits::DATA_BYTES;

pub(super) const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";
/// As for a `.gz` in a `.zip`.
const MOST_LAYERS: usize = 3;

/// A file that is in no archive, or no longer.
pub(crate) struct Unpacked {
    pub(crate) bytes: Arc<Vec<u8>>,
    /// "prices.zip, file `a.csv`", for messages.
    pub(crate) source: String,
    /// The innermost file's name, without its endings.
    pub(crate) stem: String,
}

pub(crate) fn unpack(
    path: &str,
    bytes: &Arc<Vec<u8>>,
    mut member: Option<&Pick>,
) -> Result<Unpacked> {
    let (mut bytes, mut source, mut name) = (bytes.clone(), path.to_owned(), path.to_owned());
    for _ in 0..=MOST_LAYERS {
        let inner = if bytes.starts_with(GZIP) {
            name.truncate(name.strip_suffix(".gz").unwrap_or(&name).len());
            whole(|sink| read_into(MultiGzDecoder::new(bytes.as_slice()), sink))
        } else if let Some(mut archive) = archive(&bytes) {
            let index;
            (index, name) = choose(&source, &archive, member.take())?;
            source = format!("{source}, file `{}`", excerpt(&name));
            whole(|sink| read_into(archive.by_index(index)?, sink))
        } else if member.is_some() {
            return Err(not_for("file", "zip archives", path));
        } else {
            let stem = Path::new(&name).file_stem().and_then(|stem| stem.to_str());
            return Ok(Unpacked { bytes, source, stem: stem.unwrap_or(&name).to_owned() });
        };
        bytes = Arc::new(inner.map_err(|cause| Problem::unreadable(&source, &cause))?);
    }
    Err(Problem::unreadable(path, "it is packed too many times over"))
}

fn read_into(packed: impl Read, sink: &mut dyn io::Write) -> io::Result<u64> {
    io::copy(&mut packed.take(DATA_BYTES + 1), sink)
}

/// The sizes that an archive declares may be false, so it is first unpacked to nowhere.
fn whole(
    mut unpack: impl FnMut(&mut dyn io::Write) -> io::Result<u64>,
) -> std::result::Result<Vec<u8>, String> {
    let damaged = |error: io::Error| {
        format!("it is damaged, protected or cut short ({})", excerpt(&error.to_string()))
    };
    let size = unpack(&mut io::sink()).map_err(damaged)?;
    if size > DATA_BYTES {
        return Err(limits::too_large(DATA_BYTES, " once unpacked"));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    unpack(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// A zip archive that is not a workbook.
fn archive(bytes: &[u8]) -> Option<Archive<'_>> {
    let archive = bytes.starts_with(ZIP).then(|| ZipArchive::new(Cursor::new(bytes)))?.ok()?;
    workbook::kind(&archive).is_none().then_some(archive)
}

/// Whether its name says that a file only describes the data.
fn is_companion(name: &str) -> bool {
    const WORDS: [&str; 8] =
        ["readme", "read_me", "metadata", "licen", "disclaimer", "citation", "codebook", "notes"];
    const ENDINGS: [&str; 11] =
        [".pdf", ".htm", ".html", ".md", ".doc", ".docx", ".rtf", ".xml", ".json", ".png", ".do"];
    let name = name.rsplit('/').next().unwrap_or(name).to_lowercase();
    let is_word = |word: &&str| name.starts_with(word) || (*word != "notes" && name.contains(word));
    WORDS.iter().any(is_word) || ENDINGS.iter().any(|ending| name.ends_with(ending))
}

/// The file that the script names, or else the only one that may hold data.
fn choose(source: &str, archive: &Archive, pick: Option<&Pick>) -> Result<(usize, String)> {
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let is_file = |name: &str| {
        !name.ends_with('/')
            && !name
                .split('/')
                .any(|part| part == "__MACOSX" || part.starts_with("._") || part == ".DS_Store")
    };
    let files: Vec<(usize, String)> = names.enumerate().filter(|file| is_file(&file.1)).collect();
    let names = files.iter().map(|file| file.1.as_str());
    if files.len() == 2 && names.clone().all(|name| ["data.xml", "data.bin"].contains(&name)) {
        return Err(Problem::unreadable(source, foreign::GRETL));
    }
    let found: Vec<usize> = match pick {
        // A file goes by its whole path, or else by its name alone.
        Some(pick) => match pick.among(names.clone()) {
            found if found.is_empty() => {
                pick.among(names.clone().filter_map(|name| name.rsplit('/').next()))
            }
            found => found,
        },
        None if names.clone().all(is_companion) => (0..files.len()).collect(),
        None => (0..files.len()).filter(|&index| !is_companion(&files[index].1)).collect(),
    };
    match (found.as_slice(), pick) {
        (&[index], _) => Ok(files[index].clone()),
        ([], None) => Err(Problem::unreadable(source, "the archive is empty")),
        ([], Some(pick)) => Err(Problem::not_among(source, "file", pick, names)),
        (several, _) => {
            let pick = |&index: &usize| Setting::Member(Pick::Name(files[index].1.clone()));
            Err(Problem::new(format!("{source} holds several files"))
                .choose("pick one", several.iter().map(pick)))
        }
    }
}
