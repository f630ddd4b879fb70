//! The LaTeX commands that stand for one symbol, word or space.

use super::{Accent, Class, Face, Node};

/// For each class, the names of the commands, each followed by its character.
const SIGNS: [(Class, &str); 7] = [
    (
        Class::Ordinary,
        "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ \
         varkappa ϰ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ phi ϕ \
         varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω \
         nabla ∇ partial ∂ infty ∞ ell ℓ hbar ℏ forall ∀ exists ∃ emptyset ∅ angle ∠ degree ° prime ′ dagger † top ⊤ \
         triangle △ ldots … dots … cdots ⋯ vdots ⋮ ddots ⋱ vert | Vert ‖ | ‖ % % $ $ & & # # _ _",
    ),
    (
        Class::Binary,
        "cdot ⋅ times × div ÷ pm ± mp ∓ ast ∗ star ⋆ circ ∘ bullet ∙ otimes ⊗ oplus ⊕ cap ∩ cup ∪ setminus ∖ wedge ∧ vee ∨",
    ),
    (
        Class::Relation,
        "le ≤ leq ≤ leqslant ≤ ge ≥ geq ≥ geqslant ≥ lt < gt > ne ≠ neq ≠ approx ≈ sim ∼ simeq ≃ cong ≅ equiv ≡ \
         propto ∝ ll ≪ gg ≫ lesssim ≲ gtrsim ≳ coloneqq ≔ in ∈ notin ∉ subset ⊂ subseteq ⊆ perp ⊥ parallel ∥ mid ∣ \
         to → rightarrow → longrightarrow ⟶ leftarrow ← gets ← leftrightarrow ↔ Rightarrow ⇒ Longrightarrow ⟹ \
         implies ⟹ Leftarrow ⇐ Leftrightarrow ⇔ iff ⟺ mapsto ↦ rightleftharpoons ⇌ uparrow ↑ downarrow ↓",
    ),
    (Class::Open, "{ { lbrace { langle ⟨ lvert | lVert ‖"),
    (Class::Close, "} } rbrace } rangle ⟩ rvert | rVert ‖"),
    (Class::Sum, "sum ∑ prod ∏"),
    (Class::Integral, "int ∫ iint ∬ iiint ∭ oint ∮"),
];

const WORDS: [(Class, &str); 2] = [
    (
        Class::Function,
        "sin cos tan cot sec csc sinh cosh tanh coth sech arcsin arccos arctan exp ln log lg det arg erf erfc",
    ),
    (Class::Limit, "lim min max inf sup"),
];

/// The widths are in eighteenths of the font size, as in TeX.
const SPACES: [(&str, i8); 7] = [(",", 3), (":", 4), (";", 5), ("!", -3), (" ", 5), ("quad", 18), ("qquad", 36)];

pub const ACCENTS: [(&str, Accent); 9] = [
    ("bar", Accent::Bar),
    ("overline", Accent::Bar),
    ("hat", Accent::Hat),
    ("widehat", Accent::Hat),
    ("tilde", Accent::Tilde),
    ("widetilde", Accent::Tilde),
    ("dot", Accent::Dot),
    ("ddot", Accent::TwoDots),
    ("vec", Accent::Arrow),
];

/// The capitals that the fonts have in another shape, each followed by that shape.
pub const CALLIGRAPHIC: &str = "BℬEℰFℱHℋIℐLℒMℳRℛ";
pub const BLACKBOARD: &str = "CℂNℕQℚRℝZℤ";

fn signs() -> impl Iterator<Item = (&'static str, char, Class)> {
    SIGNS.into_iter().flat_map(|(class, list)| {
        let mut words = list.split_whitespace();
        std::iter::from_fn(move || Some((words.next()?, words.next()?.chars().next()?, class)))
    })
}

fn words() -> impl Iterator<Item = (&'static str, Class)> {
    WORDS.into_iter().flat_map(|(class, list)| list.split(' ').map(move |word| (word, class)))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    signs().map(|sign| sign.0).chain(words().map(|word| word.0)).chain(SPACES.map(|space| space.0))
}

/// The node of a command without arguments. `face` is the face that an enclosing command has chosen.
pub fn named(name: &str, face: Option<Face>) -> Option<Node> {
    let sign = signs().find(|sign| sign.0 == name).map(|(_, letter, class)| symbol(letter, class, face));
    let word = || words().find(|word| word.0 == name).map(|(_, class)| Node::Symbol(name.into(), class, Face::Upright));
    let space = || SPACES.iter().find(|space| space.0 == name).map(|space| Node::Space(f32::from(space.1) / 18.0));
    sign.or_else(word).or_else(space)
}

/// The node of a character that was typed directly.
pub fn typed(letter: char, face: Option<Face>) -> Node {
    let (letter, class) = match letter {
        '-' | '−' | '–' => ('−', Class::Binary),
        '*' => ('∗', Class::Binary),
        '+' | '·' => (letter, Class::Binary),
        '=' | ':' => (letter, Class::Relation),
        '(' | '[' => (letter, Class::Open),
        ')' | ']' | '!' => (letter, Class::Close),
        ',' | ';' => (letter, Class::Punctuation),
        '\'' | '’' => ('′', Class::Close),
        _ => (letter, signs().find(|sign| sign.1 == letter).map_or(Class::Ordinary, |sign| sign.2)),
    };
    symbol(letter, class, face)
}

fn symbol(letter: char, class: Class, face: Option<Face>) -> Node {
    let is_italic = letter.is_ascii_alphabetic() || letter.is_lowercase();
    Node::Symbol(letter.into(), class, face.unwrap_or(if is_italic { Face::Italic } else { Face::Upright }))
}
