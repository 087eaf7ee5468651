//! The list of TeX commands that a formula in a script may use, and how many arguments each takes.
//! The reader of formulas (`math.rs`) refuses any other command.
//!
//! Each command is known both to the code that writes formulas for HTML and to LaTeX with amsmath
//! and amssymb, and does nothing but set type. Listing what is allowed keeps out `\input`, `\write`
//! and every way to spell them.

/// The names of the allowed commands, without their backslashes and grouped by subject.
const COMMANDS: &str = "
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    varepsilon vartheta varkappa varrho varsigma varpi varphi

    arccos arcsin arctan arg cos cosh cot coth csc deg det dim exp gcd inf ker lim liminf limsup
    ln log max min Pr sec sin sinh sup tan tanh bmod mod pmod

    aleph ell nabla partial imath jmath Im Re infty checkmark dagger dag ddagger ddag angle square
    blacksquare top bot triangle prime forall exists nexists neg lnot emptyset varnothing colon
    backslash dots ldots cdots ddots vdots

    mathbf boldsymbol mathcal mathit mathrm mathsf mathtt mathbb mathfrak mathnormal bf cal it rm
    displaystyle textstyle scriptstyle mathop mathbin mathrel mathord

    left middle right big bigl bigr Big Bigl Bigr bigg biggl biggr Bigg Biggl Biggr lfloor rfloor
    lceil rceil langle rangle lbrace rbrace lbrack rbrack vert Vert lvert rvert lVert rVert

    sum prod int iint oint bigcup bigcap bigoplus bigotimes bigvee bigwedge limits nolimits
    frac dfrac tfrac binom sqrt overset underset stackrel substack not

    acute bar breve check dot ddot grave hat tilde vec mathring overline underline widehat
    widetilde overbrace underbrace overrightarrow

    quad qquad thinspace enspace

    cdot circ bullet ast star times div pm mp setminus cup cap land lor vee wedge odot oplus
    ominus otimes diamond

    le leq leqslant ge geq geqslant ne neq ll gg lesssim gtrsim approx asymp cong doteq equiv sim
    simeq nsim propto perp parallel mid nmid in ni notin subset subseteq supset supseteq prec
    preceq succ succeq triangleq nleq ngeq

    to gets mapsto implies impliedby iff leftarrow rightarrow leftrightarrow Leftarrow Rightarrow
    Leftrightarrow longleftarrow longrightarrow Longleftarrow Longrightarrow Longleftrightarrow
    uparrow downarrow nearrow searrow rightsquigarrow leadsto nrightarrow xleftarrow xrightarrow
";

/// The commands whose argument is ordinary words and not math.
pub(super) const TEXT: [&str; 6] = ["text", "textrm", "textbf", "textit", "textsf", "texttt"];

/// The environments that `\begin` and `\end` may name.
pub(super) const ENVIRONMENTS: [&str; 7] =
    ["aligned", "bmatrix", "cases", "gathered", "matrix", "pmatrix", "vmatrix"];

/// The characters other than letters that may follow a backslash.
pub(super) const ESCAPED: &str = "\\,;:! {}|%&#_$";

/// The name of every allowed command.
pub(super) fn all() -> impl Iterator<Item = &'static str> {
    COMMANDS.split_ascii_whitespace().chain(TEXT).chain(["operatorname", "begin", "end"])
}

/// The number of required arguments of the command `name`. It is 0 for `\operatorname`, `\begin`,
/// `\end` and the commands of [`TEXT`], since the reader takes in their argument with their name.
pub(super) fn arguments(name: &str) -> usize {
    const ONE: &str = "acute bar breve check dot ddot grave hat tilde vec boldsymbol sqrt substack \
                       overline underline widehat widetilde overbrace underbrace overrightarrow \
                       xleftarrow xrightarrow mod pmod";
    const TWO: &str = "frac dfrac tfrac binom overset underset stackrel";
    let is_in = |names: &str| names.split(' ').any(|listed| listed == name);
    if is_in(TWO) { 2 } else { usize::from(is_in(ONE) || name.starts_with("math")) }
}

/// Whether a command, such as `\left`, `\big` or `\limits`, means nothing without the delimiter or
/// the operator beside it. Such a command cannot be an argument by itself.
pub(super) fn needs_neighbour(name: &str) -> bool {
    // This matches big, Big, bigg and Bigg, each with or without a final l or r.
    let is_big_command = name.trim_end_matches(['g', 'l', 'r']).eq_ignore_ascii_case("bi");
    is_big_command || ["left", "middle", "right", "limits", "nolimits"].contains(&name)
}
