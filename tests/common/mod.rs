//! What the test binaries share: running a script, and finding files.

#![allow(dead_code, reason = "each test binary uses some of these")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::fs;

use serde_json::Value as Json;

/// A path within the repository.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folder of the papers' data, which is not part of the repository: `FRACPIPE_SHARED`, or `../shared`.
pub(crate) fn shared() -> PathBuf {
    let folder = std::env::var_os("FRACPIPE_SHARED").map_or_else(|| root().join("../shared"), PathBuf::from);
    folder.canonicalize().unwrap_or_else(|_| panic!("this test needs {}", folder.display()))
}

/// The `values` of a script that must run.
pub(crate) fn values(script: &str) -> Json {
    Folder::new().values(script)
}

/// The error of a script that must fail.
pub(crate) fn error(script: &str) -> String {
    Folder::new().error(script)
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
        let mut command = Command::new(env!("CARGO_BIN_EXE_fracpipe"));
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
    Ran { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}
