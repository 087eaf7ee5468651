//! Fuzzes the script parser, checker and formatter, and the text reader.
//!
//! Inputs are mutations of the project's own test files. One that gets a kind of answer not seen
//! before is kept, and mutated further. `FUZZ_RUNS` and `FUZZ_SEED` set the length and the seed.

mod mutate;
mod promises;

use std::collections::{BTreeMap, HashSet};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, panic, thread};

use mutate::Mutator;

use crate::limits::STACK_BYTES;

/// Panics if the input breaks a promise, and otherwise says what kind of answer it got.
type Target = fn(&[u8]) -> String;

#[test]
fn script() {
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "seed ", "import ", "param ", "fn ", "fn(x) ", "expect ", "report ", " within ", " where ", "for ",
        "simulate ", " in ", "if ", " then ", " else ", " and ", " or ", "not ", "true", " |> ", "..",
        "==", "\"\"\"", "{{", "}}", "\\\"", " # c\n", "\n", "\n  ", "@1970-01", "1e-6", "10_000", "(",
        ")", "[", "]", "{", "}", "\"", ", ", ": ", ".", "-", "^", " = ", " ", "\t", "\u{a0}", "“", "é",
    ];
    let files = [files_in("tests/language/scripts"), files_in("tests/language/messages")].concat();
    let paragraphs = files.iter().flat_map(|file| file.split("\n\n")).flat_map(|paragraph| {
        let script = paragraph.split("\n---").next().unwrap_or_default();
        let script = script
            .strip_prefix("===")
            .map_or(script, |rest| rest.split_once('\n').unwrap_or_default().1);
        (!script.contains("-->")).then(|| format!("{script}\n"))
    });
    fuzz(promises::script, paragraphs.collect(), WORDS);
}

#[test]
fn text() {
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "date", "year", "month", "quarter", "day", "time", "value", "1970-01-31", "1970Q1", "1970M01",
        "1970:1", "1970.25", "1970/71", "31/01/70", "9999", "0000", "Jan", "Q4", "W53", " 23:59:59",
        "+01:00", "45322", "1706659200", "1,234.5", "1e308", "999999999", "NA", " p", "%", "−", "é",
        "\"", ",", ";", "\t", " ", "  ", "\n", "\r", "#", ".", "-", "{", "\\", "sep=;\n", "\u{feff}",
    ];
    let files = files_in("tests/data/cases").join("\n");
    let cases =
        files.split("\n== ").filter_map(|case| case.split_once('\n')?.1.split("\n? ").next());
    fuzz(promises::text, cases.map(|file| file.replace('→', "\t") + "\n").collect(), WORDS);
}

#[test]
#[should_panic(expected = r#""planted": "b;""#)]
fn a_planted_fault_is_found_and_shortened() {
    let target = |bytes: &[u8]| {
        assert!(!bytes.windows(2).any(|pair| pair == b"b;"), "planted");
        String::new()
    };
    fuzz(target, vec!["a b c\n".to_owned()], &[";"]);
}

fn files_in(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().filter_map(|path| fs::read_to_string(path).ok()).collect()
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect("a whole number"))
}

/// Searches on another thread, so that this one can name an input that hangs.
fn fuzz(target: Target, seeds: Vec<String>, words: &'static [&str]) {
    let (sender, inputs) = mpsc::sync_channel(256);
    let search = move || {
        let mut corpus: Vec<Vec<u8>> = seeds.into_iter().map(String::into_bytes).collect();
        let mut mutator = Mutator::new(setting("FUZZ_SEED", 0), words);
        let (mut kinds, mut findings) = (HashSet::new(), BTreeMap::new());
        let attempt = |input: &[u8]| {
            sender.send(input.to_vec()).unwrap();
            outcome(target, input)
        };
        let originals = corpus.len();
        for run in 0..setting("FUZZ_RUNS", 2000) {
            // Most of what is kept is broken, and would not get far.
            let input = mutator.mutant(if run % 2 == 0 { &corpus[..originals] } else { &corpus });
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
    let mut last = Vec::new();
    loop {
        match inputs.recv_timeout(Duration::from_secs(60)) {
            Ok(input) => last = input,
            Err(RecvTimeoutError::Timeout) => {
                panic!("this hangs: {:?}", String::from_utf8_lossy(&last))
            }
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let findings = search.join().unwrap();
    assert!(findings.is_empty(), "each fault, with an input that shows it: {findings:#?}");
}

/// The kind of answer, or else of the panic.
fn outcome(target: Target, input: &[u8]) -> Result<String, String> {
    let panicked = |payload: Box<dyn std::any::Any + Send>| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        outline(message.lines().next().unwrap_or_default())
    };
    panic::catch_unwind(|| outline(&target(input))).map_err(panicked)
}

/// A message without its numbers, and without what it quotes.
fn outline(message: &str) -> String {
    let unquoted = message.split(['`', '"']).step_by(2);
    unquoted
        .flat_map(str::chars)
        .filter(|c| c.is_ascii_alphabetic() || *c == ' ')
        .take(100)
        .collect()
}
