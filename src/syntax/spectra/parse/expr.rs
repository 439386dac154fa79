//! Expressions and regular expressions, with Spectra's precedence.

use super::{Node, Reader, Rule, child, children, span};
use crate::base::{Error, limits};
use crate::spec::ast::*;

#[derive(Clone, Copy, PartialEq)]
enum Infix {
    And,
    Or,
    Other(Binary),
}

impl Infix {
    fn read(word: &str) -> Self {
        Self::Other(match word {
            "&" | "and" => return Self::And,
            "|" | "or" => return Self::Or,
            "->" | "implies" => Binary::Implies,
            "<->" | "iff" => Binary::Iff,
            "xor" => Binary::Xor,
            "=" => Binary::Eq,
            "!=" => Binary::Ne,
            "<" => Binary::Lt,
            "<=" => Binary::Le,
            ">" => Binary::Gt,
            ">=" => Binary::Ge,
            "mod" | "%" => Binary::Mod,
            "+" => Binary::Add,
            "-" => Binary::Sub,
            "*" => Binary::Mul,
            "/" => Binary::Div,
            "S" | "SINCE" => Binary::Since,
            _ => Binary::Triggered,
        })
    }

    fn tightness(self) -> Tightness {
        match self {
            Self::And => Tightness::And,
            Self::Or => Tightness::Or,
            Self::Other(operator) => operator.tightness(),
        }
    }
}

/// An expression with its height, which is bounded so that later passes may recurse.
type Tree = (Expr, usize);

impl Reader<'_> {
    pub(super) fn expr(&mut self, node: Node) -> Result<Expr, Error> {
        Ok(self.tree(node)?.0)
    }

    fn within_nesting(&self, height: usize, span: &Span) -> Result<usize, Error> {
        if height > limits::NESTING {
            return Err(self.error(
                span.clone(),
                format!("operators nest more than {} deep", limits::NESTING),
            ));
        }
        Ok(height)
    }

    fn above(&self, height: usize, kind: Kind, span: Span) -> Result<Tree, Error> {
        let height = self.within_nesting(height + 1, &span)?;
        Ok((Expr { kind, span }, height))
    }

    fn tree(&mut self, node: Node) -> Result<Tree, Error> {
        let (mut operands, mut operators) = (Vec::new(), Vec::<Infix>::new());
        for part in node.clone().into_inner() {
            match part.as_rule() {
                Rule::operand => operands.push(self.operand(part)?),
                Rule::infix => {
                    let infix = Infix::read(part.as_str());
                    let level = infix.tightness();
                    while let Some(earlier) = operators.pop_if(|earlier| {
                        earlier.tightness() > level
                            || (earlier.tightness() == level && level != Tightness::Implies)
                    }) {
                        if earlier.tightness() == level
                            && matches!(level, Tightness::Compare | Tightness::Mod)
                        {
                            return Err(self
                                .error(span(&part), "these operators do not chain: add brackets"));
                        }
                        self.combine(earlier, &mut operands)?;
                    }
                    operators.push(infix);
                }
                _ => {}
            }
        }
        operators
            .into_iter()
            .rev()
            .try_for_each(|operator| self.combine(operator, &mut operands))?;
        let mut tree = operands.pop().expect("operators leave one operand");
        if let Some(set) = children(&node, Rule::membership).next() {
            let members = children(&set, Rule::member)
                .map(|member| self.member(member))
                .collect::<Result<_, _>>()?;
            let negated = children(&set, Rule::negated).next().is_some();
            tree = self.above(
                tree.1,
                Kind::In {
                    negated,
                    subject: Box::new(tree.0),
                    members,
                },
                span(&node),
            )?;
        }
        for quantifier in children(&node, Rule::quantifier)
            .collect::<Vec<_>>()
            .iter()
            .rev()
        {
            let universal = child(quantifier, Rule::quantity).as_str() == "forall";
            let kind = Kind::Quantified {
                universal,
                binder: Box::new(self.binder(quantifier)?),
                body: Box::new(tree.0),
            };
            tree = self.above(tree.1, kind, span(quantifier).start..span(&node).end)?;
        }
        Ok(tree)
    }

    fn member(&mut self, node: Node) -> Result<(Expr, Option<Expr>), Error> {
        let mut ends = node
            .into_inner()
            .map(|end| Ok(self.primary(end)?.0))
            .collect::<Result<Vec<_>, Error>>()?;
        Ok((ends.remove(0), ends.pop()))
    }

    fn combine(&mut self, operator: Infix, operands: &mut Vec<Tree>) -> Result<(), Error> {
        let (right, right_height) = operands.pop().expect("an operator has a right operand");
        let (mut left, left_height) = operands.pop().expect("an operator has a left operand");
        let span = left.span.start..right.span.end;
        if let Infix::Other(Binary::Eq | Binary::Ne) = operator {
            for side in [&left, &right] {
                if let (Kind::Bool(value), "TRUE" | "FALSE") =
                    (&side.kind, &self.text[side.span.clone()])
                {
                    self.document
                        .respellings
                        .push((side.span.clone(), value.to_string()));
                }
            }
        }
        let (kind, height) = match (operator, &mut left.kind) {
            (Infix::And, Kind::And(chain)) | (Infix::Or, Kind::Or(chain)) => {
                chain.push(right);
                (left.kind, right_height.max(left_height - 1))
            }
            (Infix::And, _) => (Kind::And(vec![left, right]), right_height.max(left_height)),
            (Infix::Or, _) => (Kind::Or(vec![left, right]), right_height.max(left_height)),
            (Infix::Other(op), _) => (
                Expr::binary(op, left, right).kind,
                right_height.max(left_height),
            ),
        };
        operands.push(self.above(height, kind, span)?);
        Ok(())
    }

    fn operand(&mut self, node: Node) -> Result<Tree, Error> {
        let mut parts = node.into_inner().peekable();
        let prefixes: Vec<Node> =
            std::iter::from_fn(|| parts.next_if(|p| p.as_rule() == Rule::prefix)).collect();
        let primary = parts.next().expect("an operand has a primary");
        let Span { start, mut end } = span(&primary);
        let mut tree = self.primary(primary)?;
        for suffix in parts {
            end = span(&suffix).end;
            let subject = Box::new(tree.0);
            let (kind, height) = match suffix.as_str() {
                ".all" => (Kind::Reduce(Reduction::All, subject), 0),
                ".any" => (Kind::Reduce(Reduction::Any, subject), 0),
                ".sum" => (Kind::Reduce(Reduction::Sum, subject), 0),
                ".prod" => (Kind::Reduce(Reduction::Prod, subject), 0),
                ".min" => (Kind::Reduce(Reduction::Min, subject), 0),
                ".max" => (Kind::Reduce(Reduction::Max, subject), 0),
                _ => {
                    let (index, height) = self.tree(child(&suffix, Rule::expr))?;
                    (Kind::Index(subject, Box::new(index)), height)
                }
            };
            tree = self.above(tree.1.max(height), kind, start..end)?;
        }
        let mut bare_past = None;
        for prefix in prefixes.iter().rev() {
            let start = span(prefix).start;
            let operator = match prefix.as_str() {
                "F" => None,
                "!" => Some(Unary::Not),
                "-" => Some(Unary::Negate),
                "Y" | "PREV" => Some(Unary::Prev),
                "O" | "ONCE" => Some(Unary::Once),
                _ => Some(Unary::Historically),
            };
            if let (Some(Unary::Not), Some(past)) = (operator, bare_past) {
                self.document
                    .respellings
                    .extend([(past..past, "(".to_owned()), (end..end, ")".to_owned())]);
            }
            bare_past = matches!(
                operator,
                Some(Unary::Prev | Unary::Once | Unary::Historically)
            )
            .then_some(start);
            let kind = match operator {
                Some(operator) => Kind::Unary(operator, Box::new(tree.0)),
                None => Kind::Call("F".to_owned(), vec![tree.0]),
            };
            tree = self.above(tree.1, kind, start..end)?;
        }
        Ok(tree)
    }

    fn primary(&mut self, node: Node) -> Result<Tree, Error> {
        let inner = children(&node, Rule::expr)
            .map(|expr| self.tree(expr))
            .collect::<Result<Vec<_>, _>>()?;
        let height = inner.iter().map(|tree| tree.1).max().unwrap_or(0);
        let mut inner: Vec<Expr> = inner.into_iter().map(|tree| tree.0).collect();
        let kind = match node.as_rule() {
            Rule::group => return Ok((inner.remove(0), height)),
            Rule::next => Kind::Unary(Unary::Next, Box::new(inner.remove(0))),
            Rule::call => Kind::Call(self.name(&child(&node, Rule::name)).text, inner),
            Rule::truth => Kind::Bool(node.as_str().eq_ignore_ascii_case("true")),
            Rule::number => match node.as_str().parse() {
                Ok(value) if value <= limits::INTEGER_MAGNITUDE => Kind::Int(value),
                _ => return Err(self.error(span(&node), "this number is larger than 2^60")),
            },
            _ => Kind::Name(self.name(&node).text),
        };
        self.above(height, kind, span(&node))
    }

    pub(super) fn regex(&mut self, node: Node) -> Result<Regex, Error> {
        let operators = node.clone().into_inner().flatten();
        let size = operators
            .filter(|part| matches!(part.as_rule(), Rule::regex_term | Rule::complement))
            .count();
        self.within_nesting(size, &span(&node))?;
        let (mut whole, mut operator) = (None, "");
        for part in node.into_inner() {
            if part.as_rule() == Rule::regex_infix {
                operator = part.as_str();
                continue;
            }
            let term = self.regex_term(&part)?;
            let join = match std::mem::take(&mut operator) {
                "|" => Regex::Union,
                "&" => Regex::Intersection,
                _ => Regex::Sequence,
            };
            whole = Some(match whole {
                Some(left) => join(Box::new(left), Box::new(term)),
                None => term,
            });
        }
        Ok(whole.expect("a regular expression has a term"))
    }

    fn regex_term(&mut self, node: &Node) -> Result<Regex, Error> {
        let atom = node
            .clone()
            .into_inner()
            .find(|part| part.as_rule() != Rule::complement)
            .expect("an atom");
        let mut regex = match atom.as_rule() {
            Rule::index => Regex::Step(self.expr(child(&atom, Rule::expr))?),
            Rule::truth => Regex::Constant(atom.as_str().eq_ignore_ascii_case("true")),
            Rule::empty_word => Regex::EmptyWord,
            Rule::regex => self.regex(atom)?,
            _ => Regex::Named(self.name(&atom)),
        };
        for _ in children(node, Rule::complement) {
            regex = Regex::Complement(Box::new(regex));
        }
        let Some(repeat) = children(node, Rule::repeat).next() else {
            return Ok(regex);
        };
        let count = |value| Expr {
            kind: Kind::Int(value),
            span: span(&repeat),
        };
        let (least, most) = match (repeat.as_str(), &self.exprs(&repeat)?[..]) {
            (_, [least, most]) => (least.clone(), Some(most.clone())),
            (_, [least]) => (
                least.clone(),
                children(&repeat, Rule::comma)
                    .next()
                    .is_none()
                    .then(|| least.clone()),
            ),
            ("*", _) => (count(0), None),
            ("+", _) => (count(1), None),
            _ => (count(0), Some(count(1))),
        };
        Ok(Regex::Repeat(Box::new(regex), least, most))
    }
}
