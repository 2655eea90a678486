//! Reads a phrase as a pattern. From the tightest: `:`, relations, `or`, `as`, `with`.

use super::braces::{Braces, Ending};
use super::expr::{self, Level, is_annotation, starts_term};
use super::reader::{Parts, Reader, is_operator, misplaced};
use super::{Pair, Result, Rule};
use crate::ast::{Path, Pattern, PatternKind, Phrase, Premise, RightSide};
use crate::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Open,
    With,
    As,
    Or,
    Relation,
    Annotation,
}

fn tightness(step: &Pair) -> Option<Tightness> {
    match step.as_str() {
        _ if is_annotation(step) => Some(Tightness::Annotation),
        _ if !is_operator(step) => None,
        "with" => Some(Tightness::With),
        "as" => Some(Tightness::As),
        "or" => Some(Tightness::Or),
        _ => expr::operator(step)?.0.is_relation().then_some(Tightness::Relation),
    }
}

/// Whether a phrase has a form that only a pattern has.
pub fn is_pattern_only(phrase: &Pair) -> bool {
    Parts::of(phrase.clone()).any(|step| match step.as_rule() {
        Rule::constant | Rule::infix | Rule::head_infix => {
            matches!(step.as_str(), "_" | "as" | "with")
        }
        Rule::parens => Parts::of(step).any(|part| is_pattern_only(&part)),
        // The key of a map may be a pattern in an expression too, so only its value tells.
        Rule::braces => Parts::of(step).any(|part| match part.as_rule() {
            Rule::qualifiers => false,
            _ => Parts::of(part).last().is_none_or(|last| is_pattern_only(&last)),
        }),
        _ => false,
    })
}

impl Reader<'_> {
    pub fn phrase(&mut self, phrase: Pair) -> Result<Phrase> {
        if is_pattern_only(&phrase) {
            self.pattern(phrase).map(Phrase::Pattern)
        } else {
            self.expr(phrase).map(Phrase::Expr)
        }
    }

    pub fn pattern(&mut self, phrase: Pair) -> Result<Pattern> {
        let mut steps = Parts::of(phrase);
        let pattern = self.pattern_from(&mut steps, Tightness::Open)?;
        match steps.next() {
            None => Ok(pattern),
            Some(step) if starts_term(&step) => {
                Err(misplaced(pattern.span.to(self.span(&step)), "a pattern cannot apply a name")
                    .help("match a Rust constructor between slashes, or a tuple as `(a, b)`"))
            }
            Some(step) => Err(not_a_pattern(self.span(&step))),
        }
    }

    /// Reads a pattern, and stops before a comparison or an `in`.
    pub fn tight_pattern(&mut self, steps: &mut Parts) -> Result<Pattern> {
        self.pattern_from(steps, Tightness::Relation)
    }

    fn pattern_from(&mut self, steps: &mut Parts, above: Tightness) -> Result<Pattern> {
        let first = steps.first();
        self.nested(self.span(&first), |reader| {
            let mut left = reader.pattern_term(first, steps)?;
            while let Some(step) =
                steps.next_if(|step| tightness(step).is_some_and(|own| own > above))
            {
                reader.deepen(reader.span(&step))?;
                left = reader.extend_pattern(left, step, steps)?;
            }
            Ok(left)
        })
    }

    fn extend_pattern(&mut self, left: Pattern, step: Pair, steps: &mut Parts) -> Result<Pattern> {
        let start = left.span;
        let left = Box::new(left);
        let (end, kind) = match (tightness(&step), expr::operator(&step)) {
            (Some(Tightness::Annotation), _) => {
                let ty = self.ty(Parts::of(step).first())?;
                (ty.span, PatternKind::Annotated(left, Box::new(ty)))
            }
            (Some(Tightness::Relation), Some((operator, level))) => {
                let right = self.expr_from(steps, level)?;
                (right.span, PatternKind::Relation(operator, left, Box::new(right)))
            }
            (Some(Tightness::Or), _) => {
                let right = self.pattern_from(steps, Tightness::Or)?;
                (right.span, PatternKind::Or(left, Box::new(right)))
            }
            (Some(Tightness::As), _) => {
                let right = self.pattern_from(steps, Tightness::With)?;
                (right.span, named(*left, right)?)
            }
            _ => {
                let guard = self.expr_from(steps, Level::Open)?;
                (guard.span, PatternKind::With(left, Box::new(guard)))
            }
        };
        Ok(Pattern { kind, span: start.to(end) })
    }

    /// An atom, a qualified name, or `X @ index`.
    fn pattern_term(&mut self, first: Pair, steps: &mut Parts) -> Result<Pattern> {
        let term = self.qualified(first, steps)?;
        let Some(at) = steps.optional(Rule::at) else { return Ok(term) };
        let PatternKind::Name(name) = term.kind else { return Err(expr::not_indexable(term.span)) };
        let index = self.qualified(Parts::of(at).first(), steps)?;
        Ok(Pattern {
            span: term.span.to(index.span),
            kind: PatternKind::Indexed(name, Box::new(index)),
        })
    }

    fn qualified(&mut self, atom: Pair, steps: &mut Parts) -> Result<Pattern> {
        let span = self.span(&atom);
        if atom.as_rule() != Rule::name {
            return Ok(Pattern {
                kind: self.nested(span, |reader| reader.pattern_atom(atom))?,
                span,
            });
        }
        let mut path = Path { analysis: None, name: self.ident(&atom) };
        if let Some(step) = steps.optional(Rule::member_of) {
            let span = self.span(&step);
            let name = Parts::of(step).optional(Rule::name).ok_or_else(|| not_a_pattern(span))?;
            path = Path { analysis: Some(path.name), name: self.ident(&name) };
        }
        Ok(Pattern { span: path.span(), kind: PatternKind::Name(path) })
    }

    fn pattern_atom(&mut self, atom: Pair) -> Result<PatternKind> {
        if let Some(constant) = self.constant(&atom)? {
            return Ok(PatternKind::Constant(constant));
        }
        let mut parts = Parts::of(atom.clone());
        Ok(match atom.as_rule() {
            Rule::constant if atom.as_str() == "_" => PatternKind::Wildcard,
            Rule::escape => PatternKind::Escape(self.escape(&atom)),
            Rule::braces => self.collection_pattern(atom)?,
            Rule::parens if parts.clone().nth(1).is_none() => self.pattern(parts.first())?.kind,
            Rule::parens => PatternKind::Tuple(self.chain(parts, Self::pattern)?),
            _ => return Err(not_a_pattern(self.span(&atom))),
        })
    }

    fn collection_pattern(&mut self, pair: Pair) -> Result<PatternKind> {
        let Braces { entries, is_map, ending } = self.split_braces(pair)?;
        let open = matches!(ending, Ending::Open(_));
        if let Ending::Qualifiers(qualifiers) = &ending {
            return Err(not_a_pattern(self.span(qualifiers)));
        }
        if is_map {
            let entries = self.chain(entries.into_iter(), |reader, entry| {
                let (key, value) = reader.key_and_value(entry)?;
                Ok((reader.pattern(key)?, reader.pattern(value)?))
            })?;
            return Ok(PatternKind::Map { entries, open });
        }
        let mut elements = self
            .chain(entries.into_iter(), |reader, entry| reader.pattern(reader.element(entry)?))?;
        Ok(match ending {
            Ending::Range(high) => {
                PatternKind::Range(Box::new(elements.remove(0)), Box::new(self.pattern(high)?))
            }
            _ => PatternKind::Set { elements, open },
        })
    }

    /// Reads `X @ p <- a + b` as a premise for each summand.
    pub fn constraint_premises(&mut self, mut steps: Parts) -> Result<Vec<Premise>> {
        let left = self.pattern_term(steps.first(), &mut steps)?;
        let is_variable = matches!(left.kind, PatternKind::Name(_) | PatternKind::Indexed(..));
        if !is_variable || steps.operator("<-").is_none() {
            return Err(expr::not_a_variable(left.span));
        }
        let mut premises = Vec::new();
        while premises.is_empty() || steps.operator("+").is_some() {
            let first = self.pattern_term(steps.first(), &mut steps)?;
            self.deepen(first.span)?;
            let right = match (first.kind, steps.next_if(starts_term)) {
                (PatternKind::Name(name), None) => RightSide::Name(name),
                (PatternKind::Name(name), Some(argument)) => {
                    RightSide::Term(name, self.pattern_term(argument, &mut steps)?)
                }
                (PatternKind::Indexed(name, index), None) => RightSide::Indexed(name, *index),
                _ => return Err(expr::not_a_right_side(first.span)),
            };
            premises.push(Premise::Constraint(left.clone(), right));
        }
        match steps.next() {
            Some(step) => {
                Err(misplaced(self.span(&step), "expected a comma before the next premise"))
            }
            None => Ok(premises),
        }
    }
}

/// `name as pattern`. In `name : ty as pattern` the type is the whole's.
fn named(name: Pattern, pattern: Pattern) -> Result<PatternKind> {
    match name.kind {
        PatternKind::Name(Path { analysis: None, name }) => {
            Ok(PatternKind::As(name, Box::new(pattern)))
        }
        PatternKind::Annotated(inner, ty) => {
            let span = name.span.to(pattern.span);
            Ok(PatternKind::Annotated(
                Box::new(Pattern { kind: named(*inner, pattern)?, span }),
                ty,
            ))
        }
        _ => {
            Err(misplaced(name.span, "expected a variable before `as`")
                .help("write `name as pattern`"))
        }
    }
}

fn not_a_pattern(span: Span) -> Diagnostic {
    misplaced(span, "this cannot be part of a pattern")
        .help("test a computed value in a guard: `x with x = …`")
}
