//! Reads a phrase as an expression, by precedence climbing.

use super::reader::{Parts, Reader, is_operator, misplaced};
use super::{Pair, Result, Rule};
use crate::ast::{
    Clause, Expr, ExprKind, MapRule, Modality, Operator, Quantifier, RightSide, Side,
};
use crate::{Diagnostic, Span};

/// How tightly a form binds, from the loosest. Infix operators associate to the left, which for
/// `and` and `or` makes no difference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Open,
    Annotation,
    Equivalence,
    Implication,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Fold,
}

/// An infix operator and its level. The constraint arrow has none.
pub fn operator(step: &Pair) -> Option<(Operator, Level)> {
    Some(match is_operator(step).then(|| step.as_str())? {
        "*" => (Operator::Times, Level::Product),
        "+" => (Operator::Plus, Level::Sum),
        "-" => (Operator::Minus, Level::Sum),
        "=" => (Operator::Equal, Level::Relation),
        "<>" => (Operator::Unequal, Level::Relation),
        "<" => (Operator::Less, Level::Relation),
        "<=" => (Operator::AtMost, Level::Relation),
        ">" => (Operator::Greater, Level::Relation),
        ">=" => (Operator::AtLeast, Level::Relation),
        "in" => (Operator::In, Level::Relation),
        "and" => (Operator::And, Level::And),
        "or" => (Operator::Or, Level::Or),
        "->" => (Operator::Implies, Level::Implication),
        "<->" => (Operator::Equivalent, Level::Equivalence),
        _ => return None,
    })
}

pub fn side(word: &Pair) -> Side {
    if word.as_str() == "pre" { Side::Pre } else { Side::Post }
}

pub fn is_annotation(step: &Pair) -> bool {
    matches!(step.as_rule(), Rule::annotation | Rule::binder_annotation)
}

pub fn starts_term(step: &Pair) -> bool {
    use Rule::{braces, constant, escape, integer, let_in, name, parens, side, string};
    matches!(
        step.as_rule(),
        name | parens | braces | integer | escape | constant | string | let_in | side
    )
}

/// Makes `X <- a + b` two constraints.
pub fn split_constraints(exprs: Vec<Expr>) -> Vec<Expr> {
    let mut split = Vec::with_capacity(exprs.len());
    for expr in exprs {
        match expr.kind {
            ExprKind::Constraint(left, sides) => split.extend(sides.into_iter().map(|right| {
                Expr { kind: ExprKind::Constraint(left.clone(), vec![right]), span: expr.span }
            })),
            _ => split.push(expr),
        }
    }
    split
}

impl Reader<'_> {
    pub fn expr(&mut self, phrase: Pair) -> Result<Expr> {
        let mut steps = Parts::of(phrase);
        let expr = self.expr_from(&mut steps, Level::Open)?;
        self.finish(steps)?;
        Ok(expr)
    }

    /// Fails if any of the phrase is left after the expression.
    pub fn finish(&self, mut steps: Parts) -> Result<()> {
        let Some(step) = steps.next() else { return Ok(()) };
        let span = self.span(&step);
        Err(match step.as_rule() {
            Rule::next_clause => misplaced(span, "this clause belongs to no `case`, `fn` or `mp`")
                .help("a definition's clause is `| name pattern = …`; commas part a map's rules"),
            _ if matches!(step.as_str(), "as" | "with") => {
                misplaced(span, format!("`{}` belongs in a pattern", step.as_str()))
            }
            _ => misplaced(span, "this cannot follow what is before it")
                .help("put what is before it in parentheses"),
        })
    }

    /// Reads as much as binds tighter than `above`.
    pub fn expr_from(&mut self, steps: &mut Parts, above: Level) -> Result<Expr> {
        let first = steps.first();
        self.nested(self.span(&first), |reader| {
            let mut left = reader.operand(first, steps)?;
            while let Some(step) =
                steps.next_if(|step| level(step).is_some_and(|level| level > above))
            {
                reader.deepen(reader.span(&step))?;
                left = reader.extend(left, step, steps)?;
            }
            Ok(left)
        })
    }

    fn extend(&mut self, left: Expr, step: Pair, steps: &mut Parts) -> Result<Expr> {
        let start = left.span;
        let sign = self.span(&step);
        if is_annotation(&step) {
            let ty = self.ty(Parts::of(step).first())?;
            return Ok(Expr {
                kind: ExprKind::Annotated(Box::new(left), Box::new(ty)),
                span: start.to(sign),
            });
        }
        let Some((operator, level)) = operator(&step) else { return self.constraint(left, steps) };
        let right = self.expr_from(steps, level)?;
        let span = start.to(right.span);
        Ok(Expr { kind: ExprKind::Binary(operator, sign, Box::new(left), Box::new(right)), span })
    }

    fn constraint(&mut self, left: Expr, steps: &mut Parts) -> Result<Expr> {
        if left.to_path().is_none() && !matches!(left.kind, ExprKind::Lookup(None, ..)) {
            return Err(not_a_variable(left.span));
        }
        let mut span = left.span;
        let mut sides = Vec::new();
        while sides.is_empty() || steps.operator("+").is_some() {
            let right = self.expr_from(steps, Level::Sum)?;
            span = span.to(right.span);
            self.deepen(right.span)?;
            let wrong = || not_a_right_side(right.span);
            sides.push(match (right.to_path(), right.kind) {
                (Some(name), _) => RightSide::Name(name),
                (_, ExprKind::Lookup(None, name, index)) => RightSide::Indexed(name, *index),
                (_, ExprKind::Apply(name, argument)) => {
                    RightSide::Term(name.to_path().ok_or_else(wrong)?, *argument)
                }
                _ => return Err(wrong()),
            });
        }
        Ok(Expr { kind: ExprKind::Constraint(Box::new(left), sides), span })
    }

    /// Reads a prefix form with its operands, or an application.
    fn operand(&mut self, first: Pair, steps: &mut Parts) -> Result<Expr> {
        let start = self.span(&first);
        let mut parts = Parts::of(first.clone());
        let mut rest = |reader: &mut Self, above| reader.expr_from(steps, above).map(Box::new);
        let kind = match (first.as_rule(), first.as_str()) {
            (Rule::prefix_operator, "+") => ExprKind::FoldJoin(rest(self, Level::Fold)?),
            (Rule::prefix_operator, "*") => ExprKind::FoldMeet(rest(self, Level::Fold)?),
            (Rule::prefix_operator, "not") => ExprKind::Not(rest(self, Level::Not)?),
            (Rule::conditional, _) => {
                let condition = self.expr(parts.first())?;
                let yes = self.expr(parts.first())?;
                ExprKind::If(Box::new(condition), Box::new(yes), rest(self, Level::Open)?)
            }
            (Rule::quantifier, _) => {
                let all = parts.first().as_str() == "!";
                let quantifier = if all { Quantifier::All } else { Quantifier::Some };
                ExprKind::Quantified(quantifier, self.qualifiers(parts)?, rest(self, Level::Open)?)
            }
            (Rule::path_prefix, _) => {
                let (quantifier, modality) = path_operator(&parts.first());
                let body = rest(self, Level::Open)?;
                ExprKind::Temporal(quantifier, modality, vec![self.binders(parts.first(), *body)?])
            }
            (Rule::lambda, _) => ExprKind::Fn(self.clauses(parts.first(), steps)?),
            (Rule::case, _) => {
                let subject = Box::new(self.expr(parts.first())?);
                ExprKind::Case(subject, self.clauses(parts.first(), steps)?)
            }
            (Rule::table, _) => {
                ExprKind::Map(self.arms(parts.first(), steps, |reader, key, value| {
                    Ok(MapRule { key: reader.phrase(key)?, value })
                })?)
            }
            _ => return self.application(first, steps),
        };
        Ok(Expr { span: start.to(last_part(&kind).unwrap_or(start)), kind })
    }

    /// Reads `pattern => body | …`, given its first pattern and the phrase that holds the rest.
    pub fn whole_match(&mut self, mut parts: Parts) -> Result<Vec<Clause>> {
        let pattern = parts.first();
        let mut steps = Parts::of(parts.first());
        let clauses = self.clauses(pattern, &mut steps)?;
        self.finish(steps)?;
        Ok(clauses)
    }

    fn clauses(&mut self, first: Pair, steps: &mut Parts) -> Result<Vec<Clause>> {
        self.arms(first, steps, |reader, pattern, body| {
            let pattern = reader.pattern(pattern)?;
            Ok(Clause { span: pattern.span.to(body.span), pattern, body })
        })
    }

    fn arms<T>(
        &mut self,
        first: Pair,
        steps: &mut Parts,
        build: fn(&mut Self, Pair, Expr) -> Result<T>,
    ) -> Result<Vec<T>> {
        let body = self.expr_from(steps, Level::Open)?;
        let mut arms = vec![build(self, first, body)?];
        while let Some(next) = steps.optional(Rule::next_clause) {
            let body = self.expr_from(steps, Level::Open)?;
            arms.push(build(self, Parts::of(next).first(), body)?);
        }
        Ok(arms)
    }

    fn application(&mut self, first: Pair, steps: &mut Parts) -> Result<Expr> {
        let mut applied = if first.as_rule() == Rule::prefix_operator {
            let start = self.span(&first);
            let mut argument = || match steps.next_if(starts_term) {
                Some(first) => self.term(first, steps).map(Box::new),
                None => Err(misplaced(start, "`map` takes a function and a set")
                    .help("put each in parentheses unless it is a name or in braces")),
            };
            let function = argument()?;
            let set = argument()?;
            Expr { span: start.to(set.span), kind: ExprKind::Mapping(function, set) }
        } else {
            self.term(first, steps)?
        };
        while let Some(first) = steps.next_if(starts_term) {
            self.deepen(self.span(&first))?;
            let argument = self.term(first, steps)?;
            let span = applied.span.to(argument.span);
            applied = Expr { kind: ExprKind::Apply(Box::new(applied), Box::new(argument)), span };
        }
        Ok(applied)
    }

    /// An atom with its look-ups, projections and updates.
    fn term(&mut self, first: Pair, steps: &mut Parts) -> Result<Expr> {
        let start = self.span(&first);
        let mut side = (first.as_rule() == Rule::side).then(|| side(&first));
        let mut term = self.atom(if side.is_some() { steps.first() } else { first })?;
        let is_postfix =
            |step: &Pair| matches!(step.as_rule(), Rule::member_of | Rule::at | Rule::update);
        while let Some(step) = steps.next_if(is_postfix) {
            let mut span = term.span.to(self.span(&step));
            self.deepen(self.span(&step))?;
            let kind = match step.as_rule() {
                Rule::member_of => self.member(term, &Parts::of(step).first())?,
                Rule::update => ExprKind::Update(Box::new(term), self.map_rules(Parts::of(step))?),
                _ => {
                    let name = term.to_path().ok_or_else(|| not_indexable(term.span))?;
                    let index = self.index(Parts::of(step).first(), steps)?;
                    span = start.to(index.span);
                    ExprKind::Lookup(side.take(), name, Box::new(index))
                }
            };
            term = Expr { kind, span };
        }
        match side {
            Some(_) => Err(misplaced(start.to(term.span), "this look-up names no point")
                .help("write `pre E @ point` or `post E @ point`")),
            None => Ok(term),
        }
    }

    /// `@` binds tighter than a dot, but `E @ A.x` cannot be a projection: `x` is not a domain.
    fn index(&mut self, atom: Pair, steps: &mut Parts) -> Result<Expr> {
        let is_name = atom.as_rule() == Rule::name;
        let index = self.atom(atom)?;
        let qualifies = |step: &Pair| {
            let member = step.as_str().trim_start_matches('.').trim_start();
            is_name && step.as_rule() == Rule::member_of && member.starts_with(char::is_lowercase)
        };
        let Some(step) = steps.next_if(qualifies) else { return Ok(index) };
        let span = index.span.to(self.span(&step));
        Ok(Expr { kind: self.member(index, &Parts::of(step).first())?, span })
    }

    fn member(&self, of: Expr, member: &Pair) -> Result<ExprKind> {
        match (member.as_rule(), member.as_str()) {
            (Rule::name, _) => Ok(ExprKind::Dot(Box::new(of), self.ident(member))),
            (_, "1") => Ok(ExprKind::First(Box::new(of))),
            (_, "2") => Ok(ExprKind::Second(Box::new(of))),
            _ => Err(misplaced(self.span(member), "the only projections are `.1` and `.2`")
                .help("tuples nest to the right: the third of a triple is `.2.2`")),
        }
    }

    fn atom(&mut self, atom: Pair) -> Result<Expr> {
        let span = self.span(&atom);
        if let Some(constant) = self.constant(&atom)? {
            return Ok(Expr { kind: ExprKind::Constant(constant), span });
        }
        let kind = match atom.as_rule() {
            Rule::constant if atom.as_str() == "_" => {
                return Err(misplaced(span, "`_` belongs in a pattern").help("bottom is `__`"));
            }
            Rule::name | Rule::constant => ExprKind::Name(self.ident(&atom)),
            Rule::escape => ExprKind::Escape(self.escape(&atom)),
            _ => self.nested(span, |reader| reader.enclosed(atom))?,
        };
        Ok(Expr { kind, span })
    }

    fn enclosed(&mut self, atom: Pair) -> Result<ExprKind> {
        let mut parts = Parts::of(atom.clone());
        Ok(match atom.as_rule() {
            Rule::braces => self.braces(atom)?,
            Rule::let_in => {
                let declarations = std::iter::from_fn(|| parts.optional(Rule::local_values));
                let declarations = self.chain(declarations, Self::values)?;
                ExprKind::Let(declarations, Box::new(self.expr(parts.first())?))
            }
            Rule::temporal => {
                let (quantifier, modality) = path_operator(&parts.first());
                let operands = parts.map(|formula| self.formula(Parts::of(formula)));
                ExprKind::Temporal(quantifier, modality, operands.collect::<Result<_>>()?)
            }
            _ if parts.clone().nth(1).is_none() => self.expr(parts.first())?.kind,
            _ => ExprKind::Tuple(self.chain(parts, Self::expr)?),
        })
    }
}

fn level(step: &Pair) -> Option<Level> {
    match step.as_str() {
        _ if is_annotation(step) => Some(Level::Annotation),
        "<-" => Some(Level::Relation),
        _ => operator(step).map(|(_, level)| level),
    }
}

fn path_operator(word: &Pair) -> (Quantifier, Modality) {
    let (quantifier, modality) = word.as_str().split_at(1);
    let modality = match modality {
        "X" => Modality::Next,
        "F" => Modality::Finally,
        "G" => Modality::Globally,
        _ => Modality::Until,
    };
    (if quantifier == "A" { Quantifier::All } else { Quantifier::Some }, modality)
}

/// The span of what ends a prefix form.
fn last_part(kind: &ExprKind) -> Option<Span> {
    match kind {
        ExprKind::FoldJoin(last)
        | ExprKind::FoldMeet(last)
        | ExprKind::Not(last)
        | ExprKind::If(_, _, last)
        | ExprKind::Quantified(_, _, last) => Some(last.span),
        ExprKind::Temporal(_, _, binders) => binders.last().map(|binder| binder.span),
        ExprKind::Fn(clauses) | ExprKind::Case(_, clauses) => {
            clauses.last().map(|clause| clause.span)
        }
        ExprKind::Map(rules) => rules.last().map(|rule| rule.value.span),
        _ => None,
    }
}

pub fn not_a_variable(span: Span) -> Diagnostic {
    misplaced(span, "the left side of `<-` is a constraint variable, such as `X` or `X @ i`")
}

pub fn not_a_right_side(span: Span) -> Diagnostic {
    misplaced(
        span,
        "the right side of `<-` is a constraint variable, or a constructor and its argument",
    )
}

pub fn not_indexable(span: Span) -> Diagnostic {
    misplaced(span, "`@` follows the name of an equation, a query or a constraint variable")
}
