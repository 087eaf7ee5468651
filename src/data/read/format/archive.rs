//! Unpacks a data file from gzip or zip, the first stage of reading it.
//!
//! The input is the file's bytes and, optionally, a `Pick`: the name or number of the member of the
//! archive that the user's script asks for with `load(..., file:)`. Without a pick, the one member
//! that is not documentation is taken. The output is the innermost file's bytes; a file that is not
//! packed passes through, and so does a workbook, though it is a zip archive. Unpacked sizes are
//! bounded, so that a small archive cannot exhaust memory. A `ReadProblem` is a message for the
//! user, which may offer arguments of `load` that would resolve it.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::{foreign, not_for, open, workbook};
use crate::data::read::limits;
use crate::data::read::problem::{ReadProblem, Result, excerpt};
use crate::data::read::request::{LoadArgument, ParseOptions, Pick};
use crate::limits::DATA_BYTES;

/// The first bytes of a zip archive.
pub(super) const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";
/// The most archives that may be nested, as a `.gz` within a `.zip` is.
const MAX_NESTING: usize = 3;

/// The contents of a data file after all unpacking.
pub(crate) struct Unpacked {
    pub(crate) bytes: Arc<Vec<u8>>,
    /// How messages name the file, as in "prices.zip, file `a.csv`".
    pub(crate) source: String,
    /// The innermost file's name, without its folder and extension.
    pub(crate) stem: String,
    /// A warning that names the archive's other data files, if the script did not pick this one.
    pub(in crate::data::read) doubt: Option<ReadProblem>,
    /// Warnings that the archive has different files of this name, of which only the last is read.
    pub(in crate::data::read) warnings: Vec<String>,
}

/// A file within a zip archive.
#[derive(Clone)]
struct ArchiveMember {
    /// The index of the file's entry in the archive.
    index: usize,
    /// The file's path within the archive.
    name: String,
}

/// Unpacks `bytes` until they are neither gzip nor a zip archive. `member` picks a file from the
/// outermost zip archive, and is an error if there is no such archive.
pub(crate) fn unpack(
    path: &str,
    bytes: &Arc<Vec<u8>>,
    mut member: Option<&Pick>,
) -> Result<Unpacked> {
    let (mut bytes, mut source, mut name) = (bytes.clone(), path.to_owned(), path.to_owned());
    let (mut doubt, mut warnings) = (None, Vec::new());
    for _ in 0..=MAX_NESTING {
        let inner = if bytes.starts_with(GZIP) {
            name.truncate(name.strip_suffix(".gz").unwrap_or(&name).len());
            unpack_bounded(|sink| read_into(MultiGzDecoder::new(bytes.as_slice()), sink))
        } else if let Some(mut archive) = open_archive(&bytes) {
            let index;
            let (pick, files) = (member.take(), files_in(&archive));
            ArchiveMember { index, name } = choose_member(&source, &files, pick)?;
            if pick.is_none() {
                let others = other_data_files(&mut archive, &files, index);
                doubt = doubt.or((!others.is_empty()).then(|| {
                    ReadProblem::passed_over(&source, &name, &others, LoadArgument::Member)
                }));
            }
            if has_other_versions(&archive, &bytes, &name) {
                warnings.push(format!(
                    "{source} holds different files called `{}`, and only the last is read; unpack the archive, and load the one that you need",
                    excerpt(&name)
                ));
            }
            source = format!("{source}, file `{}`", excerpt(&name));
            unpack_bounded(|sink| read_into(archive.by_index(index)?, sink))
        } else if member.is_some() {
            // The error says that the argument `file` applies only to zip archives.
            return Err(not_for("file", "zip archives", path));
        } else {
            let stem = Path::new(&name).file_stem().and_then(|stem| stem.to_str());
            let stem = stem.unwrap_or(&name).to_owned();
            return Ok(Unpacked { bytes, source, stem, doubt, warnings });
        };
        bytes = Arc::new(inner.map_err(|cause| ReadProblem::unreadable(&source, &cause))?);
    }
    Err(ReadProblem::unreadable(path, "it is packed too many times over"))
}

/// Copies at most one byte more than the limit on data files, which is enough to detect an excess.
fn read_into(packed: impl Read, sink: &mut dyn io::Write) -> io::Result<u64> {
    io::copy(&mut packed.take(DATA_BYTES + 1), sink)
}

/// Collects what `unpack` writes, or fails if that is too large. The size that an archive declares
/// may be false, so `unpack` is first run with its output discarded, only to measure it.
fn unpack_bounded(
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

type ZipBytes<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Opens the bytes as a zip archive. `None` if they are not one, or are a zipped workbook.
fn open_archive(bytes: &[u8]) -> Option<ZipBytes<'_>> {
    let archive = bytes.starts_with(ZIP).then(|| ZipArchive::new(Cursor::new(bytes)))?.ok()?;
    workbook::kind(&archive).is_none().then_some(archive)
}

/// True if the archive has several files of this name whose contents differ. The `zip` crate keeps
/// only the last of each name, so this reads names and checksums from the central directory itself.
fn has_other_versions(archive: &ZipBytes, bytes: &[u8], name: &str) -> bool {
    // An entry of the directory has a fixed part, and then a name, an extra field and a comment.
    // The fixed part has the CRC-32 at byte 16, and those three lengths at bytes 28, 30 and 32.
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

/// True if the file's extension is that of a document, a picture or a program.
fn is_document(name: &str) -> bool {
    const ENDINGS: [&str; 11] =
        [".pdf", ".htm", ".html", ".md", ".doc", ".docx", ".rtf", ".xml", ".json", ".png", ".do"];
    ENDINGS.iter().any(|ending| name.to_lowercase().ends_with(ending))
}

/// True if the file's name suggests that it only describes the data, as a README or codebook does.
fn is_documentation(name: &str) -> bool {
    const WORDS: [&str; 8] =
        ["readme", "read_me", "metadata", "licen", "disclaimer", "citation", "codebook", "notes"];
    let name = name.rsplit('/').next().unwrap_or(name).to_lowercase();
    // "notes" counts only at the start, since it may be part of a word such as "banknotes".
    let is_word = |word: &&str| name.starts_with(word) || (*word != "notes" && name.contains(word));
    WORDS.iter().any(is_word) || is_document(&name)
}

/// The names of the files, other than the `chosen` one, that appear to hold series. Each is judged
/// by its first few megabytes, unless its extension is that of a document.
fn other_data_files<'a>(
    archive: &mut ZipBytes,
    files: &'a [ArchiveMember],
    chosen: usize,
) -> Vec<&'a str> {
    const BYTES_OF_EACH: usize = 4 << 20;
    let mut bytes_left = 16 * BYTES_OF_EACH;
    // A file counts as data if it cannot be judged: it is damaged or packed again, or the budget of
    // bytes is spent.
    let mut has_series = |index: usize| {
        let (limit, mut bytes) = (BYTES_OF_EACH.min(bytes_left), Vec::new());
        let Ok(file) = archive.by_index(index) else { return true };
        let is_damaged = file.take(limit as u64).read_to_end(&mut bytes).is_err();
        bytes_left -= bytes.len();
        let is_cut = bytes.len() == limit;
        if is_damaged || limit == 0 || bytes.starts_with(GZIP) || open_archive(&bytes).is_some() {
            return true;
        } else if is_cut {
            bytes.truncate(memchr::memrchr(b'\n', &bytes).unwrap_or(0));
        }
        let (source, stem) = (String::new(), String::new());
        let unpacked =
            Unpacked { bytes: Arc::new(bytes), source, stem, doubt: None, warnings: Vec::new() };
        // `open` splits the file into sheets of cells (`tabs`), one of which must look like series.
        // If that fails, the cause may be only that the file was cut short here.
        open(&unpacked, &ParseOptions::default())
            .map_or(is_cut, |file| file.tabs.iter().any(|tab| tab.contents().has_series))
    };
    let others = files.iter().filter(|file| file.index != chosen && !is_document(&file.name));
    others.filter(|file| has_series(file.index)).map(|file| file.name.as_str()).collect()
}

/// Lists the archive's files, leaving out folders and the metadata that macOS adds.
fn files_in(archive: &ZipBytes) -> Vec<ArchiveMember> {
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let is_file = |name: &str| {
        !name.ends_with('/')
            && !name
                .split('/')
                .any(|part| part == "__MACOSX" || part.starts_with("._") || part == ".DS_Store")
    };
    let members = names.enumerate().map(|(index, name)| ArchiveMember { index, name });
    members.filter(|file| is_file(&file.name)).collect()
}

/// Chooses the file that the script picks, or else the only one that is not documentation. If
/// several qualify, the error lists them.
fn choose_member(
    source: &str,
    files: &[ArchiveMember],
    pick: Option<&Pick>,
) -> Result<ArchiveMember> {
    let names = files.iter().map(|file| file.name.as_str());
    // The econometrics program gretl saves its binary data as a zip archive of these two files.
    if files.len() == 2 && names.clone().all(|name| ["data.xml", "data.bin"].contains(&name)) {
        return Err(ReadProblem::unreadable(source, foreign::GRETL));
    }
    let found: Vec<usize> = match pick {
        // A file is matched by its whole path, or else by its name alone.
        Some(pick) => match pick.among(names.clone()) {
            found if found.is_empty() => {
                pick.among(names.clone().filter_map(|name| name.rsplit('/').next()))
            }
            found => found,
        },
        None if names.clone().all(is_documentation) => (0..files.len()).collect(),
        None => (0..files.len()).filter(|&index| !is_documentation(&files[index].name)).collect(),
    };
    match (found.as_slice(), pick) {
        (&[index], _) => Ok(files[index].clone()),
        ([], None) => Err(ReadProblem::unreadable(source, "the archive is empty")),
        ([], Some(pick)) => Err(ReadProblem::not_among(source, "file", pick, names)),
        (several, _) => {
            let pick = |&index: &usize| LoadArgument::Member(Pick::Name(files[index].name.clone()));
            Err(ReadProblem::new(format!("{source} holds several files"))
                .choose("pick one", several.iter().map(pick)))
        }
    }
}
