//! Tables that say how pdflatex can print characters beyond ASCII.
//!
//! Labels and data may hold any Unicode character, but pdflatex knows only some. Those it has in
//! text mode are written as they are, some others have a math command, and accented letters can be
//! built from a letter and an accent command. The LaTeX escaping in `tex.rs` and the reader of
//! formulas look characters up here.

/// The characters that pdflatex has only in math mode, each followed by the TeX that prints it.
pub(super) const MATH: &str = r"
    α \alpha β \beta γ \gamma δ \delta ε \varepsilon ϵ \epsilon ζ \zeta η \eta θ \theta ϑ \vartheta
    ι \iota κ \kappa λ \lambda μ \mu ν \nu ξ \xi ο o π \pi ρ \rho σ \sigma ς \varsigma τ \tau
    υ \upsilon φ \varphi ϕ \phi χ \chi ψ \psi ω \omega
    Α \mathrm{A} Β \mathrm{B} Γ \Gamma Δ \Delta Ε \mathrm{E} Ζ \mathrm{Z} Η \mathrm{H} Θ \Theta
    Ι \mathrm{I} Κ \mathrm{K} Λ \Lambda Μ \mathrm{M} Ν \mathrm{N} Ξ \Xi Ο \mathrm{O} Π \Pi
    Ρ \mathrm{P} Σ \Sigma Τ \mathrm{T} Υ \Upsilon Φ \Phi Χ \mathrm{X} Ψ \Psi Ω \Omega
    − - ± \pm ∓ \mp × \times ÷ \div · \cdot ⋅ \cdot ∗ \ast ≤ \le ≥ \ge ≠ \ne ≈ \approx ≡ \equiv
    ∼ \sim ∝ \propto ∞ \infty ∈ \in ∉ \notin ⊂ \subset ∪ \cup ∩ \cap ∅ \emptyset ∂ \partial
    ∆ \Delta ∇ \nabla ∑ \sum ∏ \prod ∫ \int √ \surd ℓ \ell → \to ← \gets ↔ \leftrightarrow
    ⇒ \Rightarrow ⇔ \Leftrightarrow ↑ \uparrow ↓ \downarrow ⌊ \lfloor ⌋ \rfloor ⌈ \lceil ⌉ \rceil
    ⟨ \langle ⟩ \rangle ∀ \forall ∃ \exists ⊥ \perp
";

/// The superscript digits from 0 to 9.
pub(super) const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
/// The subscript digits from 0 to 9.
pub(super) const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

/// The math-mode TeX for a character of [`MATH`], such as `\alpha` for α.
pub(super) fn math(c: char) -> Option<&'static str> {
    if c.is_ascii() {
        return None;
    }
    MATH.split_once(c)?.1.split_ascii_whitespace().next()
}

/// Whether the character is listed in [`MATH`].
pub(super) fn is_math(c: char) -> bool {
    math(c).is_some()
}

/// Whether pdflatex can print this character beyond ASCII as it stands, in text mode with the T1
/// font encoding. That covers most of Latin-1 and Latin Extended-A, and some punctuation.
pub(super) fn is_text(c: char) -> bool {
    (('\u{a1}'..='\u{17e}').contains(&c) && !"ĦħĸĿŀŉŦŧ".contains(c))
        || "ȘșȚț–—‘’‚“”„†‡•…‰‹›€™№".contains(c)
}

/// The one-character name of the LaTeX accent command for a Unicode combining mark, such as `^` for
/// the combining circumflex.
pub(super) fn accent(mark: char) -> Option<char> {
    // Each mark is followed by the name of its command.
    const ACCENTS: &str = "\u{300}`\u{301}'\u{302}^\u{303}~\u{304}=\u{306}u\u{307}.\u{308}\"\
                           \u{30a}r\u{30b}H\u{30c}v\u{323}d\u{327}c\u{331}b";
    ACCENTS.split_once(mark)?.1.chars().next()
}
