//! Helpers for the integration tests: they run the `fracpipe` program as a user would, and find and
//! compare files.
//!
//! Each test binary (`tests/*/main.rs`) includes this file as its module `common`. A *script* is a
//! study written in fracpipe's language. `fracpipe run` executes one, and stores the value of each
//! of its top-level variables under `values` in a file `results.json`. The program exits with
//! status 0 on success, and with 2 if the script has an error.

#![allow(dead_code, reason = "each test binary uses some of these")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;

/// The top folder of the repository.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folder with the published papers' data, which is not part of the repository. It is the one
/// that `FRACPIPE_SHARED` names, or else `../shared`. Panics if the folder does not exist.
pub(crate) fn shared_data_folder() -> PathBuf {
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

/// Runs a script in a new folder, asserts that it succeeds, and returns its variables by name.
pub(crate) fn values(script: &str) -> Json {
    Folder::new().values(script)
}

/// Runs a script in a new folder, asserts that it fails, and returns its standard error.
pub(crate) fn error(script: &str) -> String {
    Folder::new().error(script)
}

/// Asserts that each call fails with the expected message.
///
/// A case is a call in the script language, and text that its error must contain. The script that
/// is run is `opening`, which must be empty or end in a newline, and then `result = CALL`. The error
/// must point at that last line.
#[track_caller]
pub(crate) fn assert_errors(opening: &str, cases: &[(&str, &str)]) {
    let place = format!("s.pipe:{}:", opening.lines().count() + 1);
    for (call, cause) in cases {
        let message = error(&format!("{opening}result = {call}"));
        // The message quotes the line, so the cause could otherwise be found in the call itself.
        let unquoted = message.replace(&format!("result = {call}"), "");
        assert!(
            unquoted.contains(cause) && unquoted.contains(&place),
            "no `{cause}` in\n{message}"
        );
    }
}

/// Asserts that each call succeeds, but with the expected warning.
///
/// A case is a call in the script language, and text that standard error must contain. The script
/// that is run is `opening`, and then `result = CALL`.
#[track_caller]
pub(crate) fn assert_warnings(opening: &str, cases: &[(&str, &str)]) {
    for (call, warning) in cases {
        let output = Folder::new().run(&format!("{opening}result = {call}")).expect(0);
        assert!(output.stderr.contains(warning), "{call}: {}", output.stderr);
    }
}

/// A temporary folder to run scripts in, which is deleted when it is dropped.
pub(crate) struct Folder(tempfile::TempDir);

/// The exit status of a finished command, and what it printed.
#[derive(Debug)]
pub(crate) struct CommandOutput {
    /// The exit code, or -1 if a signal ended the process.
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl CommandOutput {
    /// Asserts that the command exited with `status`, and shows what it printed if it did not.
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

    /// The full path of a file in this folder.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file in this folder, and creates any folders that `name` needs.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// Reads a text file in this folder, which must exist.
    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Prepares a `fracpipe` command that works in this folder, without starting it.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(program());
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// Runs `fracpipe` with these arguments in this folder, and waits for it to end.
    pub(crate) fn fracpipe(&self, arguments: &[&str]) -> CommandOutput {
        run_to_end(&mut self.command(arguments))
    }

    /// Saves the script as `s.pipe` and runs it, with its output in `out/`.
    pub(crate) fn run(&self, script: &str) -> CommandOutput {
        self.write("s.pipe", script).fracpipe(&["run", "s.pipe", "--out", "out"])
    }

    /// Runs the script, asserts that it succeeds, and returns its variables by name.
    #[track_caller]
    pub(crate) fn values(&self, script: &str) -> Json {
        self.run(script).expect(0);
        self.results("out")["values"].take()
    }

    /// Runs the script, asserts that it fails with status 2, and returns its standard error.
    #[track_caller]
    pub(crate) fn error(&self, script: &str) -> String {
        self.run(script).expect(2).stderr
    }

    /// Parses the `results.json` that a run wrote into the subfolder `out`.
    #[track_caller]
    pub(crate) fn results(&self, out: &str) -> Json {
        serde_json::from_str(&self.read(&format!("{out}/results.json"))).unwrap()
    }
}

/// Runs any command, waits for it to end, and captures what it printed.
#[track_caller]
pub(crate) fn run_to_end(command: &mut Command) -> CommandOutput {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    CommandOutput {
        status: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// The sorted paths of the files with this extension in a folder and its subfolders. Asserts that
/// there is at least one.
#[track_caller]
pub(crate) fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = all_files(folder);
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    assert!(!files.is_empty(), "no .{extension} file in {}", folder.display());
    files
}

/// The lines of Rust source text that are not comments.
pub(crate) fn code_lines(source: &str) -> impl Iterator<Item = &str> {
    source.lines().filter(|line| !line.trim_start().starts_with("//"))
}

/// The sorted paths of all files in a folder and its subfolders. A missing folder has none.
pub(crate) fn all_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|path| if path.is_dir() { all_files(&path) } else { vec![path] })
        .collect();
    files.sort();
    files
}

/// Asserts that `text` equals the snapshot stored at `path`, and shows the first lines that differ.
/// If the environment variable `FRACPIPE_UPDATE` is set, it overwrites the snapshot instead.
#[track_caller]
pub(crate) fn assert_stored(path: &Path, text: &str) {
    if std::env::var_os("FRACPIPE_UPDATE").is_some() {
        return fs::write(path, text).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap_or_default();
    let equal_lines = stored.lines().zip(text.lines()).take_while(|(old, new)| old == new).count();
    let excerpt =
        |text: &str| text.lines().skip(equal_lines).take(12).collect::<Vec<_>>().join("\n");
    assert!(
        stored == text,
        "{}:{} is out of date; run the tests with FRACPIPE_UPDATE=1, and read the diff\nstored:\n{}\nnow:\n{}",
        path.display(),
        equal_lines + 1,
        excerpt(&stored),
        excerpt(text)
    );
}

/// The contents of the fenced code blocks of a Markdown page that are marked with this language.
pub(crate) fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let fence = format!("\n```{language}\n");
    page.split(&fence)
        .skip(1)
        .map(|rest| format!("{}\n", rest.split("\n```").next().unwrap()))
        .collect()
}
