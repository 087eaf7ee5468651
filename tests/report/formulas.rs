//! Word's equations and MathML show the formula that LaTeX shows.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::{Folder, root};
use crate::support::{assert_has, output_of, printed, run_in_style};
use crate::word::{document, text_in_libreoffice};

/// A study whose report displays each of these formulas.
fn displayed(formulas: &[impl AsRef<str>]) -> Folder {
    let item = |formula: &str| {
        format!("\"\"\"$${} $$\"\"\"\n", formula.replace("{{", "{ {").replace("{{", "{ {"))
    };
    let items: String = formulas.iter().map(|formula| item(formula.as_ref())).collect();
    run_in_style("formats = [\"docx\", \"html\"]", &format!("report \"R\" {{\n{items}}}"))
}

/// What lies within each element of this name.
fn elements<'a>(xml: &'a str, name: &str) -> Vec<&'a str> {
    let (open, close) = (format!("<{name}"), format!("</{name}>"));
    let inside = |rest: &'a str| Some(rest.split_once(&close)?.0.split_once('>')?.1);
    xml.split(&open).skip(1).filter_map(inside).collect()
}

/// The XML in short: `name(…)` for an element, `name=value` for a setting, and only the text of a run or a symbol.
fn outline(xml: &str) -> String {
    const SILENT: [&str; 11] =
        ["r", "t", "rPr", "nor", "oMath", "mi", "mn", "mo", "mtext", "mspace", "mrow"];
    let mut outline = String::new();
    for (tag, text) in xml.split('<').filter_map(|part| part.split_once('>')) {
        let name = tag.trim_matches('/').split(' ').next().unwrap().trim_start_matches("m:");
        if SILENT.contains(&name) || name.starts_with("w:") || name.ends_with("Pr") {
        } else if let Some((_, value)) = tag.split_once("m:val=\"") {
            outline += &format!("{name}={} ", value.trim_end_matches(['"', '/']));
        } else if tag.starts_with('/') {
            outline.push(')');
        } else {
            outline += &format!(" {name}(");
        }
        outline +=
            &quick_xml::escape::unescape(text).unwrap().replace(['\u{200b}', '\u{2009}'], "");
    }
    outline.replace("( ", "(").replace("  ", " ").trim().to_owned()
}

#[test]
fn each_construct_has_its_object_in_word_and_its_element_in_mathml() {
    let cases = [
        (r"\overline{x+y}", "bar(pos=top e(x+y))", "mover(x+y‾)"),
        (r"\underline{x+y}", "bar(pos=bot e(x+y))", "munder(x+y_)"),
        (r"\bar x", "acc(chr=\u{304} e(x))", "mover(x‾)"),
        (r"\acute x", "acc(chr=\u{301} e(x))", "mover(x´)"),
        (r"\mathring x", "acc(chr=\u{30a} e(x))", "mover(x˚)"),
        (r"\widehat{xy}", "acc(chr=\u{302} e(xy))", "mover(xy\u{302})"),
        (r"\overset{\to}{x}", "limUpp(e(x) lim(→))", "mover(x→)"),
        (
            r"\underbrace{a+b}_n",
            "limLow(e(groupChr(chr=⏟ pos=bot vertJc=top e(a+b))) lim(n))",
            "munder(munder(a+b⏟)n)",
        ),
        (r"\mu \|", "\u{3bc}\u{2016}", "\u{3bc}\u{2016}"),
        (r"\sqrt[n+1]{x}", "rad(deg(n+1) e(x))", "mroot(xn+1)"),
        (r"\mathop{\mathrm{plim}}_n x", "limLow(e(plim) lim(n))x", "munder(plimn)x"),
        (r"\mathop{<b>}", "<b>", "<b>"),
        (r"x_1 ^2", "sSubSup(e(x) sub(1) sup(2))", "msubsup(x12)"),
        (r"x_1 {}^2", "sSub(e(x) sub(1)) sSup(e() sup(2))", "msub(x1) msup(2)"),
        (r"x_t'", "sSubSup(e(x) sub(t) sup(′))", "msub(xt)′"),
        (r"x'^2", "sSup(e(x) sup(′2))", "msup(x′2)"),
        (r"a \not\in b \not= c", "a∉b≠c", "a∉b≠c"),
        (r"\not{x}", "x\u{338}", "𝑥\u{338}"),
        (r"\mathbb{R}", "scr=double-struck sty=p ℝ", "ℝ"),
        (r"\mathfrak{I}", "scr=fraktur sty=p ℑ", "ℑ"),
        (r"\boldsymbol{\beta\Sigma}", "sty=bi 𝜷sty=b 𝚺", "𝜷𝚺"),
        (r"\Gamma", "sty=p Γ", "Γ"),
        (r"x \dots y + \dots + z", "x…y+⋯+z", "x…y+⋯+z"),
        (r"\bigcup_i A", "limLow(e(⋃) lim(i))A", "munder(⋃i)A"),
        (
            r"\int_0^1 f g = 1",
            "nary(chr=∫ limLoc=subSup subHide=0 supHide=0 sub(0) sup(1) e(fg))=1",
            "msubsup(∫01)fg=1",
        ),
        (
            r"\begin{aligned} y &= a \\ &= b \end{aligned}",
            "m(cGpRule=3 cGp=60 mcs(mc(count=1 mcJc=right ) mc(count=1 mcJc=left )) \
             mr(e(y) e(=a)) mr(e() e(=b)))",
            "mtable(mtr(mtd(y) mtd(=a)) mtr(mtd() mtd(=b)))",
        ),
        (
            r"\begin{cases} 1 & a \end{cases}",
            "d(begChr={ endChr= e(m(mcs(mc(count=1 mcJc=left ) mc(count=1 mcJc=left )) mr(e(1) e(a)))))",
            "{ mtable(mtr(mtd(1) mtd(a)))",
        ),
    ];
    let study = displayed(&cases.map(|case| case.0));
    let (word, html) = (document(&study, "out/report.docx"), study.read("out/report.html"));
    let (equations, formulas) = (elements(&word, "m:oMathPara"), elements(&html, "math"));
    assert_eq!((equations.len(), formulas.len()), (cases.len(), cases.len()));
    for (((tex, office, mathml), equation), formula) in cases.iter().zip(equations).zip(formulas) {
        assert_eq!((&*outline(equation), &*outline(formula)), (*office, *mathml), "{tex}");
    }
}

#[test]
fn a_formula_on_one_line_keeps_its_meaning() {
    let cases = [
        (r"\overline{x+y}", "(x + y)\u{304}"),
        (r"\binom{n}{k}", "(n choose k)"),
        (r"\sqrt[3]{x}", "³√x"),
        (r"a \not\in b", "a ∉ b"),
        (r"n = {{ format(12345, digits: 0) }}", "n = 12,345"),
        (r"\left( a \rightarrow b \right)", "(a → b)"),
        (r"a \mod n", "a mod n"),
    ];
    for (formula, line) in cases {
        assert_has(&printed(&format!("report \"R\" {{ \"${formula}$\" }}")), line);
    }
}

/// The commands that stand for one symbol, from the list of those that a formula may use.
fn symbols() -> Vec<String> {
    let source = std::fs::read_to_string(root().join("src/document/markup/commands.rs")).unwrap();
    let groups = source.split('"').nth(1).unwrap().split("\n\n");
    let starts = ["alpha", "aleph", "cdot", "le ", "to "];
    let groups = groups.filter(|group| starts.iter().any(|start| group.trim().starts_with(start)));
    let names = groups.flat_map(str::split_whitespace).filter(|name| !name.starts_with("xl"));
    let names = names.filter(|name| !name.starts_with("xr")).map(|name| format!("\\{name}"));
    names.collect()
}

#[test]
#[ignore = "needs pandoc"]
fn pandoc_writes_the_same_character_for_each_symbol() {
    // Pairs of ours and pandoc's, where Unicode has two characters for one sign or pandoc takes the nearest.
    // A lone `\dots` is raised here, and on the line there.
    const VARIANTS: &str = r"ϰ𝜘 ϱ𝜚 ς𝜍 ⋯… □▫ ■◼ \∖ ∙• ∖\ ⩽≤ ⩾≥ ⟂⊥ ⪯≼ ⪰≽ ⟺⇔ ⟵← ⟶→ ⟸⇐ ⟹⇒ ⇝⤳";
    let symbols = symbols();
    assert!(symbols.len() > 150);
    let study = displayed(&symbols);
    study.write("all.md", symbols.iter().map(|tex| format!("$${tex}$$\n\n")).collect::<String>());
    let (ours, theirs) =
        (study.read("out/report.html"), output_of(&study, "pandoc", &["--mathml", "all.md"]));
    let mut differences = Vec::new();
    for ((tex, ours), theirs) in
        symbols.iter().zip(elements(&ours, "math")).zip(theirs.split("<p>").skip(1))
    {
        // Pandoc leaves a command that it does not know as TeX.
        let Some((theirs, _)) = theirs.split_once("<annotation") else { continue };
        let (ours, theirs) = (outline(ours), outline(theirs.split_once("<semantics>").unwrap().1));
        if ours != theirs && !VARIANTS.split(' ').any(|pair| pair == format!("{ours}{theirs}")) {
            differences.push(format!("{tex} {ours}{theirs}"));
        }
    }
    assert_eq!(differences, [""; 0]);
}

/// A random formula. Each `F` of a form is another.
fn random_formula(random: &mut Xoshiro256PlusPlus, symbols: &[String], depth: usize) -> String {
    const LEAVES: &str = r"x 1 2.5 + - = < * / , ; : . ! | ( ) [ ] \{ \} \| \% \& \# \_ \, \! \quad {} \log \lim
        \sum \int \bigcup \lfloor \rfloor \lvert \rVert \text{a} \not= \not\to x'";
    const FORMS: &str = r"FF FFF FFFF {F} {F}^{F} {F}_{F} {F}_{F}^{F} \frac{F}{F} \binom{F}{F} \sqrt{F} \sqrt[n+1]{F}
        \hat{F} \overline{F} \underline{F} \overbrace{F}^{F} \mathbf{F} \mathrm{F} \mathop{{F}} \sum_{F}F \max_{F}F
        \left(F\right| \left.F\right\} \overset{F}{F} \xrightarrow{F} (F)^{F} {\displaystyle~F}
        \begin{aligned}{}F&F\\{}F&F\end{aligned} \begin{cases}F&F\end{cases} \begin{pmatrix}F&F\end{pmatrix}";
    let pick = |choices: &str, random: &mut Xoshiro256PlusPlus| {
        choices.split_whitespace().collect::<Vec<_>>().choose(random).unwrap().to_string()
    };
    match (depth, *[0, 1, 2].choose(random).unwrap()) {
        (0, 0) => format!(" {} ", symbols.choose(random).unwrap()),
        (0, _) | (1, 0) => format!(" {} ", pick(LEAVES, random)),
        _ => {
            let form = pick(FORMS, random);
            let part = |c: char| {
                if c == 'F' { random_formula(random, symbols, depth - 1) } else { c.into() }
            };
            form.chars().map(part).collect()
        }
    }
}

fn random_formulas(count: usize) -> Vec<String> {
    let (random, symbols) = (&mut Xoshiro256PlusPlus::seed_from_u64(1), symbols());
    (0..count).map(|index| random_formula(random, &symbols, 1 + index % 3)).collect()
}

#[test]
fn word_and_mathml_have_the_same_letters_and_digits_in_random_formulas() {
    let formulas = random_formulas(600);
    let study = displayed(&formulas);
    let (word, html) = (document(&study, "out/report.docx"), study.read("out/report.html"));
    let letters = |xml: &str| {
        let texts = xml.split('<').filter_map(|part| Some(part.split_once('>')?.1));
        let text: String = texts.map(|text| quick_xml::escape::unescape(text).unwrap()).collect();
        let mut letters: Vec<char> = text.chars().filter(|c| c.is_alphanumeric()).collect();
        letters.sort_unstable();
        letters
    };
    let (equations, elements) = (elements(&word, "m:oMathPara"), elements(&html, "math"));
    assert_eq!((equations.len(), elements.len()), (formulas.len(), formulas.len()));
    for ((formula, equation), element) in formulas.iter().zip(equations).zip(elements) {
        assert_eq!(letters(equation), letters(element), "{formula}");
        assert!(!equation.contains("<m:e></m:e>"), "{formula} has a box to fill in");
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn libreoffice_reads_each_symbol_and_random_formulas() {
    let in_use = symbols().chunks(10).map(|some| format!("a {} b", some.join(" x "))).collect();
    let formulas = [in_use, random_formulas(200)].concat();
    let page = text_in_libreoffice(&displayed(&formulas), "out/report.docx");
    // These are its marks for what it cannot read, and for what is missing.
    assert!(!page.contains(['¿', '❑']), "{page}");
}
