//! How pdflatex sets the characters beyond ASCII.

/// Characters that it has only in math, each followed by its spelling there.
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

pub(super) const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
pub(super) const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

pub(super) fn math(c: char) -> Option<&'static str> {
    if c.is_ascii() {
        return None;
    }
    MATH.split_once(c)?.1.split_ascii_whitespace().next()
}

pub(super) fn is_math(c: char) -> bool {
    math(c).is_some()
}

/// Whether LaTeX's own UTF-8 support sets the character in the T1 encoding.
pub(super) fn is_text(c: char) -> bool {
    (('\u{a1}'..='\u{17e}').contains(&c) && !"ĦħĸĿŀŉŦŧ".contains(c))
        || "ȘșȚț–—‘’‚“”„†‡•…‰‹›€™№".contains(c)
}

/// The name of the command that sets a combining accent.
pub(super) fn accent(mark: char) -> Option<char> {
    const ACCENTS: &str = "\u{300}`\u{301}'\u{302}^\u{303}~\u{304}=\u{306}u\u{307}.\u{308}\"\
                           \u{30a}r\u{30b}H\u{30c}v\u{323}d\u{327}c\u{331}b";
    ACCENTS.split_once(mark)?.1.chars().next()
}
