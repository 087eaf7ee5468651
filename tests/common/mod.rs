//! What the test binaries share: running a script, and finding files.

#![allow(dead_code, reason = "each test binary uses some of these")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;

/// A path within the repository.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folder of the papers' data, which is not part of the repository: `FRACPIPE_SHARED`, or `../shared`.
pub(crate) fn shared() -> PathBuf {
    let folder =
        std::env::var_os("FRACPIPE_SHARED").map_or_else(|| root().join("../shared"), PathBuf::from);
    folder.canonicalize().unwrap_or_else(|_| panic!("this test needs {}", folder.display()))
}

/// The program under test: the one that cargo built, or a faster build that `FRACPIPE_PROGRAM` names.
pub(crate) fn program() -> PathBuf {
    std::env::var_os("FRACPIPE_PROGRAM")
        .unwrap_or_else(|| env!("CARGO_BIN_EXE_fracpipe").into())
        .into()
}

/// The `values` of a script that must run.
pub(crate) fn values(script: &str) -> Json {
    Folder::new().values(script)
}

/// The error of a script that must fail.
pub(crate) fn error(script: &str) -> String {
    Folder::new().error(script)
}

/// Each call, on the line after `opening`, must fail there with a message that holds the cause.
#[track_caller]
pub(crate) fn assert_errors(opening: &str, cases: &[(&str, &str)]) {
    let place = format!("s.pipe:{}:", opening.lines().count() + 1);
    for (call, cause) in cases {
        let message = error(&format!("{opening}result = {call}"));
        let said = message.replace(&format!("result = {call}"), "");
        assert!(said.contains(cause) && said.contains(&place), "no `{cause}` in\n{message}");
    }
}

/// Each call, on the line after `opening`, must run with a warning that holds these words.
#[track_caller]
pub(crate) fn assert_warnings(opening: &str, cases: &[(&str, &str)]) {
    for (call, doubt) in cases {
        let ran = Folder::new().run(&format!("{opening}result = {call}")).expect(0);
        assert!(ran.stderr.contains(doubt), "{call}: {}", ran.stderr);
    }
}

/// A temporary folder to run scripts in.
pub(crate) struct Folder(tempfile::TempDir);

/// How a command ended.
#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ran {
    #[track_caller]
    pub(crate) fn expect(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }
}

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The `fracpipe` command, to start in this folder.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(program());
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub(crate) fn fracpipe(&self, arguments: &[&str]) -> Ran {
        finish(&mut self.command(arguments))
    }

    /// Runs the script as `s.pipe`, with its output in `out/`.
    pub(crate) fn run(&self, script: &str) -> Ran {
        self.write("s.pipe", script).fracpipe(&["run", "s.pipe", "--out", "out"])
    }

    #[track_caller]
    pub(crate) fn values(&self, script: &str) -> Json {
        self.run(script).expect(0);
        self.results("out")["values"].take()
    }

    #[track_caller]
    pub(crate) fn error(&self, script: &str) -> String {
        self.run(script).expect(2).stderr
    }

    /// The `results.json` of an output folder.
    #[track_caller]
    pub(crate) fn results(&self, out: &str) -> Json {
        serde_json::from_str(&self.read(&format!("{out}/results.json"))).unwrap()
    }
}

/// Runs any program to its end.
#[track_caller]
pub(crate) fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// The files with this ending in a folder and below it, in order. There must be some.
#[track_caller]
pub(crate) fn files_in(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut files = all_files(folder);
    files.retain(|file| file.extension().is_some_and(|own| own == ending));
    assert!(!files.is_empty(), "no .{ending} file in {}", folder.display());
    files
}

pub(crate) fn all_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|path| if path.is_dir() { all_files(&path) } else { vec![path] })
        .collect();
    files.sort();
    files
}

/// Compares text with a stored file. With `FRACPIPE_UPDATE` set, it replaces the file instead.
#[track_caller]
pub(crate) fn assert_stored(path: &Path, text: &str) {
    if std::env::var_os("FRACPIPE_UPDATE").is_some() {
        return fs::write(path, text).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap_or_default();
    let same = stored.lines().zip(text.lines()).take_while(|(old, new)| old == new).count();
    let from_there = |text: &str| text.lines().skip(same).take(12).collect::<Vec<_>>().join("\n");
    assert!(
        stored == text,
        "{}:{} is out of date; run the tests with FRACPIPE_UPDATE=1, and read the diff\nstored:\n{}\nnow:\n{}",
        path.display(),
        same + 1,
        from_there(&stored),
        from_there(text)
    );
}

/// The fenced blocks of a Markdown page that are marked with this language.
pub(crate) fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let fence = format!("\n```{language}\n");
    page.split(&fence)
        .skip(1)
        .map(|rest| format!("{}\n", rest.split("\n```").next().unwrap()))
        .collect()
}
