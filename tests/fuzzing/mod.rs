//! Fuzzes the two parts of fracpipe that take arbitrary text: the parser, checker and formatter of
//! scripts, and the reader of text data files such as CSV.
//!
//! `src/lib.rs` includes this module in the library's unit tests, since it calls private functions.
//! `promises` has the properties that are checked, and `mutate` makes the inputs by changing the
//! project's own test files at random. The *corpus* is the inputs that may be mutated. An input
//! joins it if it gets a new *kind of answer*, which is the program's message without its numbers
//! and quotations. That stands in for measuring code coverage.
//!
//! The environment variables `FUZZ_RUNS` and `FUZZ_SEED` set the number of inputs and the seed.

mod mutate;
mod promises;

use std::collections::{BTreeMap, HashSet};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, panic, thread};

use mutate::Mutator;

use crate::limits::STACK_BYTES;

/// A function to fuzz. It panics if the input reveals a bug, and otherwise returns the program's
/// message about the input, which may be empty.
type Target = fn(&[u8]) -> String;

/// How long one input may take before it counts as a hang.
const HANG_TIMEOUT: Duration = Duration::from_secs(60);

#[test]
fn script() {
    /// Pieces of script syntax for the mutator to insert.
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "seed ", "import ", "param ", "fn ", "fn(x) ", "expect ", "report ", " within ", " where ", "for ",
        "simulate ", " in ", "if ", " then ", " else ", " and ", " or ", "not ", "true", " |> ", "..",
        "==", "\"\"\"", "{{", "}}", "\\\"", " # c\n", "\n", "\n  ", "@1970-01", "1e-6", "10_000", "(",
        ")", "[", "]", "{", "}", "\"", ", ", ": ", ".", "-", "^", " = ", " ", "\t", "\u{a0}", "“", "é",
    ];
    let files = [read_files_in("tests/language/scripts"), read_files_in("tests/language/messages")]
        .concat();
    // Each paragraph of those files is a starting input. A stored case of an error message has a
    // title after `===`, a script, and the message after `---`, and only the script is kept. A
    // paragraph with `-->` is the rest of a message.
    let paragraphs = files.iter().flat_map(|file| file.split("\n\n")).flat_map(|paragraph| {
        let script = paragraph.split("\n---").next().unwrap_or_default();
        let script = script
            .strip_prefix("===")
            .map_or(script, |titled| titled.split_once('\n').map_or("", |(_title, rest)| rest));
        (!script.contains("-->")).then(|| format!("{script}\n"))
    });
    fuzz(promises::script, paragraphs.collect(), WORDS);
}

#[test]
fn text() {
    /// Pieces of data files for the mutator to insert.
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "date", "year", "month", "quarter", "day", "time", "value", "1970-01-31", "1970Q1", "1970M01",
        "1970:1", "1970.25", "1970/71", "31/01/70", "9999", "0000", "Jan", "Q4", "W53", " 23:59:59",
        "+01:00", "45322", "1706659200", "1,234.5", "1e308", "999999999", "NA", " p", "%", "−", "é",
        "\"", ",", ";", "\t", " ", "  ", "\n", "\r", "#", ".", "-", "{", "\\", "sep=;\n", "\u{feff}",
    ];
    let files = read_files_in("tests/data/cases").join("\n");
    // A stored case is a title after `==`, the lines of a data file (with `→` for a tab), and checks
    // that start with `?`. Only the data file is kept.
    let cases = files.split("\n== ").filter_map(|case| {
        let (_title, rest) = case.split_once('\n')?;
        rest.split("\n? ").next()
    });
    fuzz(promises::text, cases.map(|file| file.replace('→', "\t") + "\n").collect(), WORDS);
}

/// Tests the fuzzer itself, on a target that panics whenever its input contains `b;`.
#[test]
#[should_panic(expected = r#""planted": "b;""#)]
fn a_planted_fault_is_found_and_shortened() {
    let target = |bytes: &[u8]| {
        assert!(!bytes.windows(2).any(|pair| pair == b"b;"), "planted");
        String::new()
    };
    fuzz(target, vec!["a b c\n".to_owned()], &[";"]);
}

/// The contents of the text files in a folder of the repository, in the order of their names.
fn read_files_in(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().filter_map(|path| fs::read_to_string(path).ok()).collect()
}

/// The value of the environment variable `name`, or `default` if it is not set.
fn env_number(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect("a whole number"))
}

/// Runs `target` on mutations of `originals`, into which `words` may be inserted. Fails with a
/// shortened input for each distinct panic.
///
/// The search runs on another thread, and sends each input here before trying it. So this thread
/// can report an input that hangs.
fn fuzz(target: Target, originals: Vec<String>, words: &'static [&str]) {
    let (sender, inputs) = mpsc::sync_channel(256);
    let search = move || {
        let mut corpus: Vec<Vec<u8>> = originals.into_iter().map(String::into_bytes).collect();
        let mut mutator = Mutator::new(env_number("FUZZ_SEED", 0), words);
        let (mut kinds, mut findings) = (HashSet::new(), BTreeMap::new());
        let attempt = |input: &[u8]| {
            sender.send(input.to_vec()).unwrap();
            outcome(target, input)
        };
        let original_count = corpus.len();
        for run in 0..env_number("FUZZ_RUNS", 2000) {
            // Most inputs that join the corpus are invalid, and are rejected early. So every other
            // run starts from an original.
            let parents = if run % 2 == 0 { &corpus[..original_count] } else { &corpus };
            let input = mutator.mutant(parents);
            match attempt(&input) {
                Ok(kind) => corpus.extend(kinds.insert(kind).then_some(input)),
                Err(fault) => {
                    let fails = |shorter: &[u8]| attempt(shorter).as_ref() == Err(&fault);
                    findings.entry(fault.clone()).or_insert_with(|| {
                        String::from_utf8_lossy(&mutate::shrunk(input, fails)).into_owned()
                    });
                }
            }
        }
        println!("{} kinds of answer", kinds.len());
        findings
    };
    let search = thread::Builder::new().stack_size(STACK_BYTES).spawn(search).unwrap();
    let mut last_input = Vec::new();
    loop {
        match inputs.recv_timeout(HANG_TIMEOUT) {
            Ok(input) => last_input = input,
            Err(RecvTimeoutError::Timeout) => {
                panic!("this hangs: {:?}", String::from_utf8_lossy(&last_input))
            }
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let findings = search.join().unwrap();
    assert!(findings.is_empty(), "each fault, with an input that shows it: {findings:#?}");
}

/// Runs the target on one input. Returns the kind of its answer, or as an error the kind of its
/// panic message.
fn outcome(target: Target, input: &[u8]) -> Result<String, String> {
    let panicked = |payload: Box<dyn std::any::Any + Send>| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        kind_of(message.lines().next().unwrap_or_default())
    };
    panic::catch_unwind(|| kind_of(&target(input))).map_err(panicked)
}

/// Reduces a message to its kind: the first 100 letters and spaces outside quotes and backticks.
/// Messages that differ only in their numbers, or in the input that they quote, are of one kind.
fn kind_of(message: &str) -> String {
    let unquoted = message.split(['`', '"']).step_by(2);
    unquoted
        .flat_map(str::chars)
        .filter(|c| c.is_ascii_alphabetic() || *c == ' ')
        .take(100)
        .collect()
}
