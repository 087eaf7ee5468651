//! Takes a file out of gzip and zip.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::{foreign, not_for, open, workbook};
use crate::data::read::limits;
use crate::data::read::problem::{Problem, Result, excerpt};
use crate::data::read::request::{Opening, Pick, Setting};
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
    /// Names the other files of the archive that seem to hold data, if the script did not pick this one.
    pub(in crate::data::read) doubt: Option<Problem>,
    /// Says so if the archive has other files of this one's name, which no argument can pick.
    pub(in crate::data::read) warnings: Vec<String>,
}

pub(crate) fn unpack(
    path: &str,
    bytes: &Arc<Vec<u8>>,
    mut member: Option<&Pick>,
) -> Result<Unpacked> {
    let (mut bytes, mut source, mut name) = (bytes.clone(), path.to_owned(), path.to_owned());
    let (mut doubt, mut warnings) = (None, Vec::new());
    for _ in 0..=MOST_LAYERS {
        let inner = if bytes.starts_with(GZIP) {
            name.truncate(name.strip_suffix(".gz").unwrap_or(&name).len());
            whole(|sink| read_into(MultiGzDecoder::new(bytes.as_slice()), sink))
        } else if let Some(mut archive) = archive(&bytes) {
            let index;
            let (pick, files) = (member.take(), files_in(&archive));
            (index, name) = choose(&source, &files, pick)?;
            if pick.is_none() {
                let others = other_data(&mut archive, &files, index);
                doubt = doubt.or((!others.is_empty())
                    .then(|| Problem::passed_over(&source, &name, &others, Setting::Member)));
            }
            if has_other_versions(&archive, &bytes, &name) {
                warnings.push(format!(
                    "{source} holds different files called `{}`, and only the last is read; unpack the archive, and load the one that you need",
                    excerpt(&name)
                ));
            }
            source = format!("{source}, file `{}`", excerpt(&name));
            whole(|sink| read_into(archive.by_index(index)?, sink))
        } else if member.is_some() {
            return Err(not_for("file", "zip archives", path));
        } else {
            let stem = Path::new(&name).file_stem().and_then(|stem| stem.to_str());
            let stem = stem.unwrap_or(&name).to_owned();
            return Ok(Unpacked { bytes, source, stem, doubt, warnings });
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

/// Whether the archive has files of this name whose contents differ. The library keeps only the last file of
/// each name, so this reads the names and checksums from the archive's directory itself.
fn has_other_versions(archive: &Archive, bytes: &[u8], name: &str) -> bool {
    const ENTRY: &[u8] = b"PK\x01\x02";
    const FIXED_BYTES: usize = 46;
    if !archive.has_duplicate_names() {
        return false;
    }
    let (mut start, mut checksums) = (archive.central_directory_start() as usize, HashSet::new());
    while let Some(entry) =
        bytes.get(start..start + FIXED_BYTES).filter(|entry| entry.starts_with(ENTRY))
    {
        let [name_bytes, extra_bytes, comment_bytes] =
            [28, 30, 32].map(|at| usize::from(u16::from_le_bytes([entry[at], entry[at + 1]])));
        start += FIXED_BYTES;
        if bytes
            .get(start..start + name_bytes)
            .is_some_and(|raw| String::from_utf8_lossy(raw) == name)
        {
            checksums.insert(&entry[16..20]);
        }
        start += name_bytes + extra_bytes + comment_bytes;
    }
    checksums.len() > 1
}

/// Whether the file's ending is that of a document, a picture or a program.
fn is_document(name: &str) -> bool {
    const ENDINGS: [&str; 11] =
        [".pdf", ".htm", ".html", ".md", ".doc", ".docx", ".rtf", ".xml", ".json", ".png", ".do"];
    ENDINGS.iter().any(|ending| name.to_lowercase().ends_with(ending))
}

/// Whether its name says that a file only describes the data.
fn is_companion(name: &str) -> bool {
    const WORDS: [&str; 8] =
        ["readme", "read_me", "metadata", "licen", "disclaimer", "citation", "codebook", "notes"];
    let name = name.rsplit('/').next().unwrap_or(name).to_lowercase();
    let is_word = |word: &&str| name.starts_with(word) || (*word != "notes" && name.contains(word));
    WORDS.iter().any(is_word) || is_document(&name)
}

/// The names of the files besides the `chosen` one that hold series, whatever their names suggest.
fn other_data<'a>(
    archive: &mut Archive,
    files: &'a [(usize, String)],
    chosen: usize,
) -> Vec<&'a str> {
    const BYTES_OF_EACH: usize = 4 << 20;
    let mut room = 16 * BYTES_OF_EACH;
    // A file that cannot be judged within these bounds counts as data.
    let mut has_series = |index: usize| {
        let (limit, mut bytes) = (BYTES_OF_EACH.min(room), Vec::new());
        let Ok(file) = archive.by_index(index) else { return true };
        let is_damaged = file.take(limit as u64).read_to_end(&mut bytes).is_err();
        room -= bytes.len();
        let is_cut = bytes.len() == limit;
        if is_damaged || limit == 0 || bytes.starts_with(GZIP) || self::archive(&bytes).is_some() {
            return true;
        } else if is_cut {
            bytes.truncate(memchr::memrchr(b'\n', &bytes).unwrap_or(0));
        }
        let (source, stem) = (String::new(), String::new());
        let unpacked =
            Unpacked { bytes: Arc::new(bytes), source, stem, doubt: None, warnings: Vec::new() };
        open(&unpacked, &Opening::default())
            .map_or(is_cut, |file| file.tabs.iter().any(|tab| tab.contents().has_series))
    };
    let others = files.iter().filter(|(index, name)| *index != chosen && !is_document(name));
    others.filter(|(index, _)| has_series(*index)).map(|(_, name)| name.as_str()).collect()
}

/// The index and the name of each file, without the folders and what macOS adds.
fn files_in(archive: &Archive) -> Vec<(usize, String)> {
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let is_file = |name: &str| {
        !name.ends_with('/')
            && !name
                .split('/')
                .any(|part| part == "__MACOSX" || part.starts_with("._") || part == ".DS_Store")
    };
    names.enumerate().filter(|file| is_file(&file.1)).collect()
}

/// The file that the script names, or else the only one whose name does not say that it describes the data.
fn choose(source: &str, files: &[(usize, String)], pick: Option<&Pick>) -> Result<(usize, String)> {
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
