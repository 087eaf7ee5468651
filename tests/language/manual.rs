//! Tests of the manual, which is `README.md` and the pages under `docs/`.
//!
//! Every script in a block fenced as `pipe` must run, and one fenced as `pipe,fragment` must parse.
//! The output that a page shows must be real, and its links must lead to files. The step reference
//! (the pages on the built-in functions) must equal what the program generates. The two tutorials
//! are followed command by command in `tests/commands/install.rs`.

use std::fs;
use std::path::PathBuf;

use crate::common::{Folder, assert_stored, code_blocks, files_in, root};

/// The paths of all pages of the manual.
fn pages() -> Vec<PathBuf> {
    let mut pages = files_in(&root().join("docs"), "md");
    pages.push(root().join("README.md"));
    pages
}

/// A folder with the files that the examples of `load` name.
fn with_data() -> Folder {
    let folder = Folder::new();
    folder.write(
        "oecd.csv",
        "LOCATION,TIME,Value\nFRA,2020-01,104\nFRA,2020-02,105\nITA,2020-01,102\nITA,2020-02,103\n",
    );
    folder
}

/// Runs each `pipe` block of a page as a script of its own. `name` names the page in a failure.
fn assert_examples_run(page: &str, name: &str) {
    let failures: Vec<String> = code_blocks(page, "pipe")
        .iter()
        .map(|script| with_data().run(script))
        .filter(|ran| ran.status != 0)
        .map(|ran| ran.stderr)
        .collect();
    assert!(failures.is_empty(), "in {name}:\n{}", failures.concat());
}

/// The folder of the generated step reference, within the repository.
const STEP_PAGES: &str = "docs/reference/steps";

/// All pages of the step reference in one text, as the program generates them.
fn reference() -> String {
    Folder::new().fracpipe(&["help", "--markdown"]).expect(0).stdout
}

#[test]
fn the_step_reference_is_current() {
    let folder = root().join(STEP_PAGES);
    let mut generated = Vec::new();
    for page in reference().split("<!-- page: ").skip(1) {
        let (file, text) = page.split_once(" -->\n").unwrap();
        assert_stored(&folder.join(file), text);
        generated.push(folder.join(file));
    }
    generated.sort();
    assert_eq!(files_in(&folder, "md"), generated, "the folder must hold only generated pages");
}

#[test]
fn the_example_of_each_step_runs() {
    let reference = reference();
    assert_eq!(code_blocks(&reference, "pipe").len(), reference.matches("\n### ").count());
    assert_examples_run(&reference, "the step reference");
}

#[test]
fn the_examples_in_the_docs_run() {
    for page in pages().iter().filter(|page| !page.starts_with(root().join(STEP_PAGES))) {
        let text = fs::read_to_string(page).unwrap();
        assert_examples_run(&text, &page.to_string_lossy());
        // A fragment needs files or names from outside itself, but it must parse.
        for fragment in code_blocks(&text, "pipe,fragment") {
            Folder::new().write("s.pipe", fragment).fracpipe(&["fmt"]).expect(0);
        }
    }
}

/// The pages, under `docs/`, whose `text` blocks show the output of a script.
const PAGES_WITH_OUTPUT: &[&str] = &[
    "guide/choosing-a-test.md",
    "guide/language.md",
    "guide/tables-and-figures.md",
    "guide/warnings.md",
    "reference/data-layouts.md",
    "reference/data.md",
    "reference/dates.md",
    "reference/language.md",
    "reference/series.md",
];

/// Each `text` block must be part of what the script before it prints. The script can load the
/// latest `csv` block of its page as `data.csv`.
#[test]
fn the_pages_show_what_their_scripts_print() {
    for name in PAGES_WITH_OUTPUT {
        let page = fs::read_to_string(root().join("docs").join(name)).unwrap();
        let (mut data, mut script) = ("", "");
        for block in page.split("\n```").skip(1).step_by(2) {
            match block.split_once('\n').unwrap() {
                ("csv", text) => data = text,
                ("pipe" | "pipe,fragment", text) => script = text,
                ("text", shown) => {
                    let ran = Folder::new().write("data.csv", data).run(script);
                    let printed = ran.stdout + &ran.stderr;
                    for line in shown.lines() {
                        assert!(printed.contains(line), "{name}: `{line}` is not in:\n{printed}");
                    }
                }
                _ => {}
            }
        }
    }
}

#[test]
fn the_readme_shows_what_its_script_makes() {
    let (folder, readme) = (Folder::new(), fs::read_to_string(root().join("README.md")).unwrap());
    let messages = folder.run(&code_blocks(&readme, "pipe")[0]).expect(0).stderr;
    assert!(
        code_blocks(&readme, "text")[0].lines().all(|line| messages.contains(line)),
        "{messages}"
    );
    let table = folder.read("out/tables/tests_table.md");
    assert!(readme.contains(&table), "the README should show:\n{table}");
    assert_stored(
        &root().join("docs/inflation.svg"),
        &folder.read("out/figures/regimes_figure.svg"),
    );
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for event in pulldown_cmark::Parser::new(&text) {
            use pulldown_cmark::{Event::Start, Tag};
            let Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event else {
                continue;
            };
            let file = dest_url.split('#').next().unwrap();
            let is_valid =
                file.is_empty() || file.contains("://") || page.with_file_name(file).exists();
            assert!(is_valid, "{}: {dest_url}", page.display());
        }
    }
}

#[test]
fn help_explains_steps_and_commands() {
    let help = |arguments: &[&str]| Folder::new().fracpipe(&[&["help"], arguments].concat());
    assert!(help(&[]).expect(0).stdout.contains("lobato_robinson"));
    let step = help(&["lm_test"]).expect(0).stdout;
    assert!(
        ["d0", ".p_value", "Example:", "Iacone"].iter().all(|part| step.contains(part)),
        "{step}"
    );
    assert!(help(&["run"]).expect(0).stdout.contains("--watch"));
    assert!(help(&["lmtest"]).expect(2).stderr.contains("did you mean `lm_test`?"));
}
