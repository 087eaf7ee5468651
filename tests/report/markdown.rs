//! Random text reads in Markdown as it does in `report.html`, whose escaping is simple.

use pulldown_cmark::{Options, Parser};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::Folder;
use crate::support::{assert_has, output_of, run_on_heads};

/// What random text is made of, parted by spaces. Each piece means something to some reader of Markdown.
const PIECES: &str = r#"a b Q 1 12 iv Table é 日 ! " # $ % & ' ( ) * + , - . / : ; < = > ? @ [ ] \ ^ _ ` { | } ~
    “ ” ‘ ’ ** -- --- ... ::: ``` {{< >}} [^1] ]( ![ [x] &amp; <b> <!-- www. http://a.b :smile: (a) 1. #. {.a} \n"#;

/// The places in a report for text from data, at `D`, and for text from the script, at `S`.
const FRAMES: [&str; 22] = [
    "D",
    "D D",
    "DD and D",
    "D\nD\nD",
    "D\\\nD",
    "S",
    "S D S",
    "S\nS",
    "*D* and **D**, D",
    "D*D*D**D**D",
    "***D** D*D",
    "*D*__D__ *a _D_ b*",
    "D[D](https://a.b/c?d&e)D [*D*](https://a.b)",
    "D$x$D $[0,1)$ D",
    "**D $$x$$ D**",
    "D`D`D",
    "# D",
    "- D\n- D\n  1. D",
    "> D\n> D",
    "| D | D |\n|---|---|\n| D | *D* $[a$ |",
    "```\nD\nD\n```",
    "D {{ 5 }}D$x${{ 5 }}",
];

const HEADS: usize = 300;

fn random_text(random: &mut Xoshiro256PlusPlus, is_allowed: fn(&&str) -> bool) -> String {
    let pieces: Vec<&str> = PIECES.split_whitespace().chain([" "; 8]).filter(is_allowed).collect();
    let length = *[1, 2, 3, 4, 6, 9].choose(random).unwrap();
    (0..length).map(|_| *pieces.choose(random).unwrap()).collect()
}

/// A study with a report of random text, and a table and a figure with random captions.
fn random_study(seed: u64) -> Folder {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut heads: Vec<String> = Vec::new();
    while heads.len() < HEADS {
        let head = random_text(random, |_| true).trim().to_owned();
        if !head.is_empty() && !heads.contains(&head) {
            heads.push(head);
        }
    }
    let indices: Vec<usize> = (1..=HEADS).collect();
    let mut fill = |c: char| match c {
        'D' => format!("{{{{ text[{}] }}}}", indices.choose(random).unwrap()),
        // A script's own formulas, strings and insertions must be well formed.
        'S' => random_text(random, |piece| !piece.contains(['$', '"', '\\', '{'])),
        _ => c.to_string(),
    };
    let mut script = "text = all.label\nreport \"R\" {\n\"START\"\n".to_owned();
    for frame in FRAMES.iter().cycle().take(40 * FRAMES.len()) {
        script += &format!("\"\"\"{} \"\"\"\n", frame.chars().map(&mut fill).collect::<String>());
    }
    script += "\"END\"\n";
    for index in 1..=12 {
        let words =
            format!("\"From {{{{ text[{index}] }}}} to $[0,1)$ {{{{ text[{index}] }}}} on\"");
        let step = if index % 4 == 0 { "plot(all[1]" } else { "table({a: 1}" };
        script += &format!("{step}, caption: {words}, notes: [{words}])\n");
    }
    run_on_heads("formats = [\"html\", \"md\", \"qmd\"]", &heads, &(script + "}"))
}

/// The text of each block of a page, without white space. A mark follows each character that is
/// italic, bold or linked, and one character stands for each formula.
fn blocks(html: &str) -> Vec<String> {
    const INLINE: [&str; 6] = ["span", "code", "sup", "br", "!--", "b"];
    let (mut blocks, mut depths, mut formula_end) = (vec![String::new()], [0; 3], None);
    for (tag, text) in html.split('<').filter_map(|part| part.split_once('>')) {
        let name = tag.trim_start_matches('/').split([' ', '\n']).next().unwrap();
        if let Some(end) = formula_end {
            formula_end = (tag != end).then_some(end);
        } else if name == "math" || tag.starts_with("span class=\"math") {
            formula_end = Some(if name == "math" { "/math" } else { "/span" });
            blocks.last_mut().unwrap().push('∮');
            // Markdown gives a displayed formula a paragraph of its own.
            if tag.contains("\"block\"") || tag.contains("math-display") {
                blocks.last_mut().unwrap().pop();
                blocks.extend(["∮".to_owned(), String::new()]);
            }
        } else if let Some(kind) = ["em", "strong", "a"].iter().position(|kind| *kind == name) {
            depths[kind] += if tag.starts_with('/') { -1 } else { 1 };
        } else if !INLINE.contains(&name) {
            blocks.push(String::new());
        }
        if formula_end.is_none() {
            let marks = depths.iter().zip(['ⁱ', 'ᵇ', 'ˡ']).filter(|(depth, _)| **depth > 0);
            let marks: String = marks.map(|(_, mark)| mark).collect();
            let text = quick_xml::escape::unescape(text).unwrap().replace('−', "-");
            let characters = text.chars().filter(|c| !c.is_whitespace());
            blocks.last_mut().unwrap().extend(characters.map(|c| format!("{c}{marks}")));
        }
    }
    blocks.retain(|block| !block.is_empty());
    blocks
}

/// The page must have the random blocks of the study's `report.html`, and its captions and notes.
#[track_caller]
fn assert_reads_as_the_html(study: &Folder, page: &str) {
    let [expected, found] = [&study.read("out/report.html"), page].map(blocks);
    let [expected_text, found_text] = [&expected, &found].map(|blocks| {
        let from_start = blocks.iter().skip_while(|block| *block != "START");
        from_start.take_while(|block| *block != "END").collect::<Vec<_>>()
    });
    assert!(expected_text.len() > 40 * FRAMES.len());
    for (index, block) in expected_text.iter().enumerate() {
        let near = &found_text[index.saturating_sub(2).min(found_text.len())..];
        assert_eq!(found_text.get(index), Some(block), "near {:?}", &near[..near.len().min(5)]);
    }
    let captions = expected.iter().filter_map(|block| Some(&block[block.find("From")?..]));
    // The title within a drawing has no formula.
    let captions = captions.filter(|caption| caption.contains('∮'));
    let (captions, all_found): (Vec<&str>, _) = (captions.collect(), found.concat());
    assert!(captions.len() >= 24);
    for caption in captions {
        assert!(all_found.matches(caption).count() >= 2, "{caption} is not a caption and a note");
    }
}

#[test]
fn commonmark_reads_random_text_as_it_was_written() {
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_MATH
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_FOOTNOTES
        | Options::ENABLE_TASKLISTS
        | Options::ENABLE_GFM;
    for seed in 0..4 {
        let (study, mut page) = (random_study(seed), String::new());
        let markdown = study.read("out/report.md");
        pulldown_cmark::html::push_html(&mut page, Parser::new_ext(&markdown, options));
        assert_reads_as_the_html(&study, &page);
    }
}

#[test]
#[ignore = "needs pandoc"]
fn pandoc_reads_random_text_as_it_was_written() {
    for seed in 0..8 {
        let study = random_study(seed);
        let arguments = ["-f", "markdown", "--mathml", "-L", "out/numbers.lua", "out/report.qmd"];
        assert_reads_as_the_html(&study, &output_of(&study, "pandoc", &arguments));
    }
}

#[test]
#[ignore = "needs Quarto"]
fn quarto_reads_random_text_as_it_was_written() {
    let study = random_study(0);
    let plain = ["-M", "minimal:true", "-M", "html-math-method:mathml"];
    output_of(
        &study,
        "quarto",
        &[&["render", "out/report.qmd", "-o", "page.html"], &plain[..]].concat(),
    );
    let page = study.read("page.html").replace("&nbsp;", " ");
    assert_reads_as_the_html(
        &study,
        page.split_once("<body").unwrap().1.split("<script").next().unwrap(),
    );
}

#[test]
fn brackets_from_data_are_escaped_and_those_of_an_interval_stay_bare_for_github() {
    let script = r#"report "Ages" {
        "The group {{ all[1].label }} is young."
        "The group {{ all[2].label }} is older."
        "It lies in [1895, 1902]."
    }"#;
    let study = run_on_heads("formats = [\"md\", \"qmd\"]", &["[0,5)", "(5,10]"], script);
    for report in ["out/report.md", "out/report.qmd"].map(|name| study.read(name)) {
        assert_has(&report, r"group \[0,5) is");
        assert_has(&report, r"group (5,10\] is");
    }
    assert_has(&study.read("out/report.md"), "in [1895, 1902].");
}
