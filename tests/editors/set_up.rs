//! What `editors/` ships, and `fracpipe completions`.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::Value as Json;

use crate::common::{Folder, root, run_to_end};

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

#[test]
fn the_highlighters_know_the_keywords_of_the_grammar() {
    let is_word = |word: &&str| word.len() > 1 && word.bytes().all(|c| c.is_ascii_lowercase());
    let grammar = read("grammar/pipe.pest");
    let keywords: BTreeSet<&str> = grammar.split('"').filter(is_word).collect();
    assert!(keywords.contains("simulate"));
    for file in ["editors/vim/syntax/fracpipe.vim", "editors/vscode/fracpipe.tmLanguage.json"] {
        let text = read(file);
        let groups = text.split(['(', ')']).filter(|group| group.split('|').all(|w| is_word(&w)));
        let known: BTreeSet<&str> = groups.flat_map(|group| group.split('|')).collect();
        assert_eq!(known, keywords, "{file}");
    }
}

#[test]
fn the_extension_has_our_version_and_its_files() {
    let json = |name: &str| serde_json::from_str(&read(&format!("editors/vscode/{name}"))).unwrap();
    let manifest: Json = json("package.json");
    assert_eq!(manifest["version"], env!("CARGO_PKG_VERSION"));
    let (language, grammar) =
        (&manifest["contributes"]["languages"][0], &manifest["contributes"]["grammars"][0]);
    assert_eq!(json(grammar["path"].as_str().unwrap())["scopeName"], grammar["scopeName"]);
    assert_eq!(json(language["configuration"].as_str().unwrap())["comments"]["lineComment"], "#");
}

/// A program to start in `folder`, with our `fracpipe` first on its `PATH`.
fn beside_fracpipe(program: &str, folder: &Folder) -> Command {
    let ours = Path::new(env!("CARGO_BIN_EXE_fracpipe")).with_file_name("");
    let others = env::var_os("PATH").unwrap();
    let path = env::join_paths([ours].into_iter().chain(env::split_paths(&others))).unwrap();
    let mut command = Command::new(program);
    command.current_dir(folder.path("")).env("PATH", path);
    command
}

#[test]
#[ignore = "needs nvim"]
fn neovim_works_with_the_shipped_set_up() {
    let folder = Folder::new();
    folder.write("common.pipe", "# In per cent.\nfn growth(x) = 100 * diff(log(x))\n");
    let mut nvim = beside_fracpipe("nvim", &folder);
    for kind in ["CONFIG", "DATA", "CACHE", "STATE"] {
        nvim.env(format!("XDG_{kind}_HOME"), folder.path(kind));
    }
    // The line that the manual gives.
    let set_up = format!("set runtimepath+={}", root().join("editors/vim").display());
    folder.write("CONFIG/nvim/init.vim", set_up.replace(' ', "\\ ").replacen("\\ ", " ", 1));
    nvim.args(["--headless", "-n", "my study.pipe", "-S"])
        .arg(root().join("tests/editors/neovim.lua"));
    assert!(run_to_end(&mut nvim).expect(0).stdout.contains("all checks passed"));
}

#[test]
fn every_shell_gets_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new().fracpipe(&["completions", shell]).expect(0).stdout;
        assert!(script.contains("verify") && script.contains("threads"), "{shell}");
    }
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_an_option() {
    let session = "source <(fracpipe completions bash)
        COMP_WORDS=(fracpipe run --thr) COMP_CWORD=2
        _fracpipe fracpipe --thr run
        echo \"${COMPREPLY[@]}\"";
    let folder = Folder::new();
    let ran = run_to_end(beside_fracpipe("bash", &folder).args(["-c", session])).expect(0);
    assert_eq!(ran.stdout, "--threads\n");
}
