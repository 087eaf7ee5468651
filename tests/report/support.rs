//! Runs scripts, and finds the reports that the outside programs are to open.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::common::{Folder, root, run_to_end, shared_data_folder};

/// The folder in which a script has run, with its output in `out/`.
#[track_caller]
pub(crate) fn run(script: &str) -> Folder {
    let folder = Folder::new();
    folder.run(script).expect(0);
    folder
}

/// The same, under these lines of house style.
#[track_caller]
pub(crate) fn run_in_style(style: &str, script: &str) -> Folder {
    let folder = Folder::new();
    folder.write("fracpipe.toml", format!("[style]\n{style}")).run(script).expect(0);
    folder
}

/// Runs a script under these lines of house style, after binding `all` to a list of series that a data
/// file heads with these texts. The first value of each series is its place in the list.
#[track_caller]
pub(crate) fn run_on_heads(style: &str, heads: &[impl AsRef<str>], script: &str) -> Folder {
    let mut csv =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::new());
    csv.write_record(["year"].into_iter().chain(heads.iter().map(AsRef::as_ref))).unwrap();
    for year in 0..12 {
        let values = (1..=heads.len()).map(|place| place + year * place % 7);
        csv.write_record([2001 + year].into_iter().chain(values).map(|n| n.to_string())).unwrap();
    }
    let folder = Folder::new();
    folder.write("data.csv", csv.into_inner().unwrap());
    let script = format!("all = for y in load(\"data.csv\") {{ n = y.n }}.y\n{script}");
    folder.write("fracpipe.toml", format!("[style]\n{style}")).run(&script).expect(0);
    folder
}

/// A script that uses all that a journal may ask for.
pub(crate) const JOURNAL: &str = include_str!("scripts/journal.pipe");

/// What another program prints, run in this folder, with each run of white space as one space.
#[track_caller]
pub(crate) fn output_of(folder: &Folder, program: &str, arguments: &[&str]) -> String {
    let ran =
        run_to_end(Command::new(program).args(arguments).current_dir(folder.path("."))).expect(0);
    ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What a script prints, with each run of spaces as one.
#[track_caller]
pub(crate) fn printed(script: &str) -> String {
    squeezed(&Folder::new().run(script).expect(0).stdout)
}

pub(crate) fn squeezed(text: &str) -> String {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

/// The files of a folder with this extension, in order.
pub(crate) fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    paths.sort();
    paths
}

/// The output folder of every script that has a report: the shipped ones, the papers' examples,
/// and those beside these tests.
///
/// If `FRACPIPE_REPORTS` names a folder, the output of each slow `NAME.pipe` in
/// `pipelines/replications` and `pipelines/validation` is taken from `NAME` in it.
pub(crate) fn reports() -> &'static [PathBuf] {
    static REPORTS: OnceLock<Vec<PathBuf>> = OnceLock::new();
    REPORTS.get_or_init(|| {
        let fresh = Path::new(env!("CARGO_TARGET_TMPDIR")).join("reports");
        let written = std::env::var_os("FRACPIPE_REPORTS").map(PathBuf::from);
        let sources = [
            (root().join("tests/report/scripts"), None),
            (root().join("pipelines"), None),
            (shared_data_folder().join("examples"), None),
            (root().join("pipelines/replications"), written.as_ref()),
            (root().join("pipelines/validation"), written.as_ref()),
        ];
        let mut reports = Vec::new();
        for (source, written) in sources {
            for script in files(&source, "pipe") {
                let text = fs::read_to_string(&script).unwrap();
                if !text.lines().any(|line| line.starts_with("report ")) {
                    continue;
                }
                let fresh_folder = fresh.join(source.file_name().unwrap());
                let out = written.unwrap_or(&fresh_folder).join(script.file_stem().unwrap());
                if written.is_none() {
                    run_into(&script, text.contains("param reps"), &out);
                }
                assert!(out.join("report.tex").is_file(), "{} has no report", out.display());
                reports.push(out);
            }
        }
        reports
    })
}

fn run_into(script: &Path, simulates: bool, out: &Path) {
    let mut arguments = vec!["run", script.to_str().unwrap(), "--out", out.to_str().unwrap()];
    if simulates {
        arguments.extend(["--set", "reps=300"]);
    }
    Folder::new().fracpipe(&arguments).expect(0);
}
