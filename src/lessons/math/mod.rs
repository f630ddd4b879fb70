//! Formulas in LaTeX, as a tree that the window typesets.
//!
//! The parser is the project's own, because it must refuse exactly what the window cannot draw.

mod parser;
mod plain;
mod symbols;

pub use parser::parse;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// A letter, a sign or a word.
    Symbol(String, Class, Face),
    /// Horizontal space, in units of the font size.
    Space(f32),
    Row(Vec<Node>),
    /// The numerator and the denominator.
    Fraction(Box<[Node; 2]>, FractionSize),
    Scripts {
        base: Box<Node>,
        below: Option<Box<Node>>,
        above: Option<Box<Node>>,
    },
    Root {
        degree: Option<Box<Node>>,
        radicand: Box<Node>,
    },
    Accent(Accent, Box<Node>),
    /// A formula between an opening and a closing delimiter, which grow to its height.
    Fenced([Option<char>; 2], Box<Node>),
    /// Rows of cells.
    Table(Vec<Vec<Node>>, Columns),
}

/// The role of a symbol, which decides the space around it (Knuth's classes of atoms).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Ordinary,
    /// A name such as sin.
    Function,
    /// A name such as lim, whose scripts stand under and over it in a displayed formula.
    Limit,
    /// A large sign whose scripts are placed like those of a `Limit`.
    Sum,
    Integral,
    Binary,
    Relation,
    Open,
    Close,
    Punctuation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Face {
    Italic,
    Upright,
    Bold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FractionSize {
    /// Large in a displayed formula, and small within a line of text.
    Automatic,
    Large,
    Small,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accent {
    Bar,
    Hat,
    Tilde,
    Dot,
    TwoDots,
    Arrow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Columns {
    Centred,
    Left,
    /// Alternately flush right and flush left, so that the signs of several equations line up.
    Aligned,
}

impl Node {
    pub fn class(&self) -> Class {
        match self {
            Self::Symbol(_, class, _) => *class,
            Self::Scripts { base, .. } => base.class(),
            _ => Class::Ordinary,
        }
    }

    /// The nodes of a row, or else this node alone.
    pub fn items(&self) -> &[Node] {
        if let Self::Row(items) = self { items } else { std::slice::from_ref(self) }
    }
}

/// The class of each node of a row. A binary operator without a left operand is a sign, as in −x, and so is ordinary.
pub fn classes(row: &[Node]) -> Vec<Class> {
    let mut follows_operand = false;
    let class_of = |node: &Node| {
        let class = if node.class() == Class::Binary && !follows_operand { Class::Ordinary } else { node.class() };
        if !matches!(node, Node::Space(_)) {
            follows_operand = matches!(class, Class::Ordinary | Class::Close);
        }
        class
    };
    row.iter().map(class_of).collect()
}
