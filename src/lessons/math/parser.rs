//! A recursive-descent parser for the mathematics of LaTeX.

use super::symbols::{self, ACCENTS, BLACKBOARD, CALLIGRAPHIC};
use super::{Class, Columns, Face, FractionSize, Node};
use crate::input::{SceneError, close_match_hint, excerpt, limits};

const FRACTIONS: [(&str, FractionSize); 3] =
    [("frac", FractionSize::Automatic), ("dfrac", FractionSize::Large), ("tfrac", FractionSize::Small)];

const FACES: [(&str, Face); 7] = [
    ("mathrm", Face::Upright),
    ("mathsf", Face::Upright),
    ("mathit", Face::Italic),
    ("mathbf", Face::Bold),
    ("boldsymbol", Face::Bold),
    ("bm", Face::Bold),
    ("pmb", Face::Bold),
];

/// Commands that choose the face for the rest of their group.
const FACE_SWITCHES: [(&str, Face); 3] = [("rm", Face::Upright), ("it", Face::Italic), ("bf", Face::Bold)];

const TEXTS: [(&str, Face); 5] = [
    ("text", Face::Upright),
    ("textrm", Face::Upright),
    ("mbox", Face::Upright),
    ("textit", Face::Italic),
    ("textbf", Face::Bold),
];

/// Commands that only adjust a size or a position, which the window chooses itself.
const IGNORED: &str = "displaystyle textstyle limits nolimits nonumber notag middle \
                       big Big bigg Bigg bigl Bigl biggl Biggl bigr Bigr biggr Biggr";

const OTHERS: [&str; 8] = ["sqrt", "left", "right", "begin", "end", "operatorname", "mathcal", "mathbb"];

/// The name, the delimiters and the columns of each environment.
const ENVIRONMENTS: [(&str, [Option<char>; 2], Columns); 10] = [
    ("aligned", [None; 2], Columns::Aligned),
    ("align", [None; 2], Columns::Aligned),
    ("split", [None; 2], Columns::Aligned),
    ("equation", [None; 2], Columns::Centred),
    ("gathered", [None; 2], Columns::Centred),
    ("cases", [Some('{'), None], Columns::Left),
    ("matrix", [None; 2], Columns::Centred),
    ("pmatrix", [Some('('), Some(')')], Columns::Centred),
    ("bmatrix", [Some('['), Some(']')], Columns::Centred),
    ("vmatrix", [Some('|'); 2], Columns::Centred),
];

const DELIMITERS: &str = "()[]{}|‖⟨⟩";

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Letter(char),
    /// The name after a backslash.
    Command(&'a str),
    End,
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
    face: Option<Face>,
}

/// Parses the text between the dollar signs.
pub fn parse(latex: &str) -> Result<Node, SceneError> {
    if latex.len() > limits::FORMULA_LENGTH {
        let problem = format!("the formula is longer than {} characters", limits::FORMULA_LENGTH);
        return Err(SceneError::new(problem, "split it into several"));
    }
    let mut parser = Parser { rest: latex, depth: 0, face: None };
    let formula = parser.table(Columns::Aligned)?;
    parser.expect(Token::End).map(|()| formula)
}

fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

impl Token<'_> {
    /// Whether the token ends a row of symbols.
    fn closes(self) -> bool {
        matches!(self, Self::End | Self::Letter('}' | '&') | Self::Command("\\" | "right" | "end"))
    }

    fn spelling(self) -> String {
        match self {
            Self::Letter(letter) => letter.into(),
            Self::Command(name) => format!("\\{name}"),
            Self::End => "the end of the formula".into(),
        }
    }
}

impl<'a> Parser<'a> {
    /// The next token, and the text after it.
    fn split(&self) -> (Token<'a>, &'a str) {
        let mut letters = self.rest.trim_start().chars();
        let (first, after) = (letters.next(), letters.as_str());
        match (first, letters.next()) {
            (None, _) => (Token::End, after),
            (Some('\\'), Some(second)) if second.is_whitespace() => (Token::Command(" "), letters.as_str()),
            (Some('\\'), second) => {
                let word = after.find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(after.len());
                let (name, after) = after.split_at(word.max(second.map_or(0, char::len_utf8)));
                (Token::Command(name), after)
            }
            (Some(letter), _) => (Token::Letter(letter), after),
        }
    }

    fn peek(&self) -> Token<'a> {
        self.split().0
    }

    fn take(&mut self) -> Token<'a> {
        let token;
        (token, self.rest) = self.split();
        token
    }

    fn take_if(&mut self, wanted: Token) -> bool {
        let is_next = self.peek() == wanted;
        if is_next {
            self.take();
        }
        is_next
    }

    fn expect(&mut self, wanted: Token) -> Result<(), SceneError> {
        let remedy = "pair each { with }, each \\left with \\right, and each \\begin with \\end";
        let problem = match self.take() {
            found if found == wanted => return Ok(()),
            found if wanted == Token::End => format!("the formula has a {} too many", found.spelling()),
            found => format!("the formula lacks a {} before {}", wanted.spelling(), found.spelling()),
        };
        Err(SceneError::new(problem, remedy))
    }

    /// Cells that are separated by `&`, in rows that are separated by `\\`. A single cell is returned as it is.
    fn table(&mut self, columns: Columns) -> Result<Node, SceneError> {
        let (mut rows, mut cells): (Vec<Vec<Node>>, Vec<Node>) = (Vec::new(), Vec::new());
        loop {
            cells.push(self.row(Token::End)?);
            if self.take_if(Token::Letter('&')) {
                continue;
            }
            rows.push(std::mem::take(&mut cells));
            if !self.take_if(Token::Command("\\")) || matches!(self.peek(), Token::End | Token::Command("end")) {
                break;
            }
        }
        Ok(match rows.as_slice() {
            [row] if row.len() == 1 => row[0].clone(),
            _ => Node::Table(rows, columns),
        })
    }

    /// Symbols with their scripts, up to a closing token or `stop`.
    fn row(&mut self, stop: Token) -> Result<Node, SceneError> {
        let (mut items, face): (Vec<Node>, _) = (Vec::new(), self.face);
        while !self.peek().closes() && self.peek() != stop {
            match self.peek() {
                Token::Letter(mark @ ('_' | '^')) => {
                    self.take();
                    let script = self.argument(Token::Letter(mark))?;
                    let base = items.pop().unwrap_or(Node::Row(Vec::new()));
                    items.push(with_script(base, mark, script)?);
                }
                Token::Command(name) if IGNORED.split_whitespace().any(|ignored| ignored == name) => _ = self.take(),
                Token::Command(name) if let Some(face) = find(&FACE_SWITCHES, name) => {
                    self.take();
                    self.face = Some(face);
                }
                _ => items.push(self.atom()?),
            }
        }
        self.face = face;
        Ok(Node::Row(items))
    }

    /// The argument of `owner`: a group in braces, or one symbol.
    fn argument(&mut self, owner: Token) -> Result<Node, SceneError> {
        if self.peek().closes() || matches!(self.peek(), Token::Letter('_' | '^')) {
            return Err(SceneError::new("an argument is missing", "write it in braces").about(owner.spelling()));
        }
        self.atom()
    }

    fn argument_in(&mut self, face: Face, owner: Token) -> Result<Node, SceneError> {
        let outer = self.face.replace(face);
        let argument = self.argument(owner);
        self.face = outer;
        argument
    }

    /// An argument in braces, as it was written.
    fn verbatim(&mut self) -> Result<&'a str, SceneError> {
        self.expect(Token::Letter('{'))?;
        let text;
        (text, self.rest) = self.rest.split_at(self.rest.find('}').unwrap_or(self.rest.len()));
        self.expect(Token::Letter('}')).map(|()| text)
    }

    fn atom(&mut self) -> Result<Node, SceneError> {
        if self.depth == limits::FORMULA_DEPTH {
            let problem = format!("the formula is nested more than {} levels deep", limits::FORMULA_DEPTH);
            return Err(SceneError::new(problem, "simplify it"));
        }
        self.depth += 1;
        let node = match self.take() {
            Token::Letter('{') => {
                let group = self.row(Token::End)?;
                self.expect(Token::Letter('}'))?;
                group
            }
            Token::Letter('~') => Node::Space(0.3),
            Token::Letter(letter) => symbols::typed(letter, self.face),
            Token::Command(name) => self.command(name)?,
            Token::End => Node::Row(Vec::new()),
        };
        self.depth -= 1;
        Ok(node)
    }

    fn command(&mut self, name: &str) -> Result<Node, SceneError> {
        let owner = Token::Command(name);
        Ok(match name {
            _ if let Some(symbol) = symbols::named(name, self.face) => symbol,
            _ if let Some(size) = find(&FRACTIONS, name) => {
                Node::Fraction(Box::new([self.argument(owner)?, self.argument(owner)?]), size)
            }
            _ if let Some(accent) = find(&ACCENTS, name) => Node::Accent(accent, Box::new(self.argument(owner)?)),
            _ if let Some(face) = find(&FACES, name) => self.argument_in(face, owner)?,
            _ if let Some(face) = find(&TEXTS, name) => Node::Symbol(words(self.verbatim()?)?, Class::Ordinary, face),
            "operatorname" => Node::Symbol(words(self.verbatim()?)?, Class::Function, Face::Upright),
            "mathcal" => reshaped(self.argument_in(Face::Italic, owner)?, CALLIGRAPHIC),
            "mathbb" => reshaped(self.argument_in(Face::Bold, owner)?, BLACKBOARD),
            "sqrt" => {
                let mut degree = None;
                if self.take_if(Token::Letter('[')) {
                    degree = Some(Box::new(self.row(Token::Letter(']'))?));
                    self.expect(Token::Letter(']'))?;
                }
                Node::Root { degree, radicand: Box::new(self.argument(owner)?) }
            }
            "left" => {
                let (open, inside) = (self.delimiter(owner)?, self.row(Token::End)?);
                self.expect(Token::Command("right"))?;
                Node::Fenced([open, self.delimiter(Token::Command("right"))?], Box::new(inside))
            }
            "begin" => self.environment()?,
            _ => return Err(unknown_command(name)),
        })
    }

    fn delimiter(&mut self, owner: Token) -> Result<Option<char>, SceneError> {
        let letter = match self.take() {
            Token::Letter('.') => return Ok(None),
            Token::Letter('<') => Some('⟨'),
            Token::Letter('>') => Some('⟩'),
            Token::Letter(letter) => Some(letter),
            Token::Command(name) if let Some(Node::Symbol(text, ..)) = symbols::named(name, None) => {
                text.chars().next()
            }
            _ => None,
        };
        let remedy = "follow it by one of ( ) [ ] \\{ \\} | \\| \\langle \\rangle, or by a full stop for none";
        let missing = || SceneError::new("a delimiter is missing", remedy).about(owner.spelling());
        letter.filter(|letter| DELIMITERS.contains(*letter)).map(Some).ok_or_else(missing)
    }

    fn environment(&mut self) -> Result<Node, SceneError> {
        let name = self.verbatim()?;
        let Some(&(_, fences, columns)) = ENVIRONMENTS.iter().find(|known| known.0 == name.trim_end_matches('*'))
        else {
            let remedy = format!("use one of {}", ENVIRONMENTS.map(|known| known.0).join(", "));
            return Err(SceneError::new("this environment cannot be typeset", remedy).about(name));
        };
        let table = self.table(columns)?;
        self.expect(Token::Command("end"))?;
        if self.verbatim()? != name {
            let remedy = format!("end it with \\end{{{name}}}");
            return Err(SceneError::new("this environment ends with another name", remedy).about(name));
        }
        Ok(if fences == [None; 2] { table } else { Node::Fenced(fences, Box::new(table)) })
    }
}

/// Attaches a subscript (`_`) or a superscript (`^`).
fn with_script(base: Node, mark: char, script: Node) -> Result<Node, SceneError> {
    let (base, mut below, mut above) = match base {
        Node::Scripts { base, below, above } => (base, below, above),
        base => (Box::new(base), None, None),
    };
    if (if mark == '_' { &mut below } else { &mut above }).replace(Box::new(script)).is_some() {
        let problem = format!("a symbol has two scripts with {mark}");
        return Err(SceneError::new(problem, format!("group them with braces, as in a{mark}{{b{mark}c}}")));
    }
    Ok(Node::Scripts { base, below, above })
}

/// The text of `\text`, in which only spaces and escaped signs may be commands.
fn words(text: &str) -> Result<String, SceneError> {
    let mut words = text.replace(['\n', '~'], " ").replace("\\,", " ");
    for sign in [" ", "%", "&", "_", "#", "$"] {
        words = words.replace(&format!("\\{sign}"), sign);
    }
    if words.contains(['\\', '{']) {
        let problem = format!("the text \"{}\" in a formula contains a command or a brace", excerpt(text));
        return Err(SceneError::new(problem, "end the text before it"));
    }
    Ok(words)
}

/// Replaces the letters that `shapes` lists.
fn reshaped(node: Node, shapes: &str) -> Node {
    match node {
        Node::Row(items) => Node::Row(items.into_iter().map(|item| reshaped(item, shapes)).collect()),
        Node::Symbol(text, class, face) => {
            let shape = shapes.split_once(&text).filter(|_| text.is_ascii()).and_then(|(_, rest)| rest.chars().next());
            shape.map_or(Node::Symbol(text, class, face), |shape| Node::Symbol(shape.into(), class, Face::Upright))
        }
        other => other,
    }
}

fn unknown_command(name: &str) -> SceneError {
    let with_arguments = FRACTIONS.map(|entry| entry.0).into_iter().chain(ACCENTS.map(|entry| entry.0)).chain(OTHERS);
    let known = symbols::names().chain(with_arguments).chain(FACES.iter().chain(&TEXTS).map(|entry| entry.0));
    let remedy = close_match_hint(name, known).map_or_else(
        || "the page “Writing lessons” of the manual lists those that can".into(),
        |hint| hint.replace("mean ", "mean \\"),
    );
    SceneError::new("this LaTeX command cannot be typeset", remedy).about(format!("\\{name}"))
}
