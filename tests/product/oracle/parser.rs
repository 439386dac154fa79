//! A parser for the part of Spectra that random specifications and their solutions need.

use std::collections::BTreeMap;

use super::formula::{Body, Connective, Expr, NAMES};

/// What a solution adds to its specification.
#[derive(Default)]
pub struct Additions {
    /// The text of each define, by name.
    defines: BTreeMap<String, String>,
    counters: BTreeMap<String, Counter>,
    /// The hidden choices of the system. In a letter they follow the variables.
    choices: Vec<String>,
    /// The text of each guarantee, by name.
    pub guarantees: BTreeMap<String, String>,
}

/// It counts the steps in a row, up to the one before this, in which `condition` held.
struct Counter {
    condition: String,
    bound: usize,
}

impl Additions {
    pub fn define(&mut self, define: &str) {
        let (name, text) = define.split_once(" := ").unwrap();
        insert_consistently(&mut self.defines, name, text);
    }

    pub fn declare(&mut self, statement: &str) {
        let (keyword, rest) = statement.trim_end_matches(';').split_once(' ').unwrap();
        match keyword {
            "aux" => {
                let name = rest.strip_prefix("boolean ").unwrap().to_owned();
                if !self.choices.contains(&name) {
                    self.choices.push(name);
                }
            }
            "gar" => {
                let (name, text) = rest.split_once(": ").unwrap();
                insert_consistently(&mut self.guarantees, name, text);
            }
            "counter" => self.declare_counter(rest),
            _ => panic!("no declaration: {statement}"),
        }
    }

    /// Reads `n (0..3) { n = 0; inc: c; reset: !c; overflow: keep; }`, and no other kind.
    fn declare_counter(&mut self, text: &str) {
        let mut parser = Parser {
            rest: text,
            additions: self,
        };
        let name = parser.word().to_owned();
        parser.expect("(0..");
        let bound = parser.word().parse().unwrap();
        parser.expect(&format!(") {{ {name} = 0; inc:"));
        let (condition, _) = parser.rest.split_once(';').unwrap();
        let counted = parser.expr();
        parser.expect("; reset:");
        let reset = parser.expr();
        assert!(
            reset == counted.negated() || counted == reset.negated(),
            "{text}"
        );
        assert_eq!(parser.rest, "; overflow: keep; }");
        let condition = condition.to_owned();
        self.counters.insert(name, Counter { condition, bound });
    }

    pub fn parse(&self, text: &str) -> Body {
        let mut parser = Parser {
            rest: text,
            additions: self,
        };
        let body = parser.body();
        assert_eq!(parser.rest, "");
        body
    }

    fn parse_condition(&self, text: &str) -> Expr {
        let Body::Initial(expr) = self.parse(text) else {
            panic!("no condition: {text}");
        };
        expr
    }
}

/// Several changes may list one name, but they share a file, so it has one meaning.
fn insert_consistently(texts: &mut BTreeMap<String, String>, name: &str, text: &str) {
    if let Some(earlier) = texts.insert(name.to_owned(), text.to_owned()) {
        assert_eq!(earlier, text, "two meanings of {name}");
    }
}

impl Body {
    pub fn parse(text: &str) -> Self {
        Additions::default().parse(text)
    }
}

/// From the loosest to the tightest.
const CONNECTIVES: [(&str, Connective); 4] = [
    ("->", Connective::Implies),
    ("<->", Connective::Iff),
    ("|", Connective::Or),
    ("&", Connective::And),
];

struct Parser<'a> {
    rest: &'a str,
    additions: &'a Additions,
}

impl<'a> Parser<'a> {
    /// Moves past `token` if it comes next, and says whether it did.
    fn accept(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn expect(&mut self, token: &str) {
        assert!(self.accept(token), "no {token} at {}", self.rest);
    }

    /// Reads a name or a number.
    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_');
        let (word, rest) = text.split_at(end.unwrap_or(text.len()));
        self.rest = rest;
        word
    }

    fn body(&mut self) -> Body {
        if self.accept("pRespondsToS(") {
            let trigger = self.expr();
            self.expect(",");
            let reply = self.expr();
            self.expect(")");
            Body::Response { trigger, reply }
        } else if self.accept("GF ") {
            Body::Justice(self.expr())
        } else if self.accept("G ") {
            Body::Trans(self.expr())
        } else if self.accept("alw ") {
            Body::Always(self.expr())
        } else {
            Body::Initial(self.expr())
        }
    }

    fn expr(&mut self) -> Expr {
        self.binary(0)
    }

    /// Reads an expression whose connectives are `CONNECTIVES[level..]`.
    fn binary(&mut self, level: usize) -> Expr {
        let Some(&(token, connective)) = CONNECTIVES.get(level) else {
            return self.since();
        };
        let left = self.binary(level + 1);
        if !self.accept(token) {
            return left;
        }
        Expr::binary(connective, left, self.binary(level))
    }

    fn since(&mut self) -> Expr {
        let left = self.atom();
        if !self.accept("SINCE") {
            return left;
        }
        Expr::since(left, self.atom())
    }

    fn atom(&mut self) -> Expr {
        if self.accept("!") {
            Expr::Not(self.atom().into())
        } else if self.accept("next") {
            Expr::Next(self.atom().into())
        } else if self.accept("PREV") {
            Expr::Prev(self.atom().into())
        } else if self.accept("ONCE") {
            Expr::since(Expr::Const(true), self.atom())
        } else if self.accept("(") {
            let inner = self.expr();
            self.expect(")");
            inner
        } else if self.accept("true") {
            Expr::Const(true)
        } else if self.accept("false") {
            Expr::Const(false)
        } else {
            self.named()
        }
    }

    fn named(&mut self) -> Expr {
        let additions = self.additions;
        let name = self.word();
        if let Some(text) = additions.defines.get(name) {
            return additions.parse_condition(text);
        }
        if let Some(Counter { condition, bound }) = additions.counters.get(name) {
            self.expect("=");
            assert_eq!(self.word(), bound.to_string());
            let condition = additions.parse_condition(condition);
            return Expr::Prev(condition.in_a_row(*bound).into());
        }
        let choices = additions.choices.iter().map(String::as_str);
        let place = NAMES.into_iter().chain(choices).position(|own| own == name);
        Expr::Var(place.unwrap_or_else(|| panic!("no variable at {name}{}", self.rest)))
    }
}
