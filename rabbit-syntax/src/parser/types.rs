//! Domain expressions and types. From the tightest: `: kind`, `power`, `*`, `+`, `->`, `order`.

use super::reader::{Parts, Reader, misplaced};
use super::{Pair, Result, Rule};
use crate::Span;
use crate::ast::{Alternative, Argument, Constraints, ExprKind, Kind, Path, Type, TypeKind};

impl Reader<'_> {
    pub fn ty(&mut self, pair: Pair) -> Result<Type> {
        let span = self.span(&pair);
        let mut steps = Parts::of(pair);
        let ty = self.arrow(&mut steps)?;
        let Some(constraints) = steps.next() else { return Ok(ty) };
        let constraints = self.constraints(constraints)?;
        Ok(Type { kind: TypeKind::Constrained(Box::new(ty), Box::new(constraints)), span })
    }

    fn arrow(&mut self, steps: &mut Parts) -> Result<Type> {
        self.right_chain(steps, "->", Self::sum, TypeKind::Arrow)
    }

    fn sum(&mut self, steps: &mut Parts) -> Result<Type> {
        let first = self.product(steps)?;
        let mut span = first.span;
        let mut summands = vec![first];
        while steps.operator("+").is_some() {
            let summand = self.product(steps)?;
            span = span.to(summand.span);
            self.deepen(summand.span)?;
            summands.push(summand);
        }
        Ok(match <[Type; 1]>::try_from(summands) {
            Ok([only]) => only,
            Err(summands) => Type { kind: TypeKind::Sum(summands), span },
        })
    }

    fn product(&mut self, steps: &mut Parts) -> Result<Type> {
        self.right_chain(steps, "*", Self::prefixed, TypeKind::Product)
    }

    fn right_chain(
        &mut self,
        steps: &mut Parts,
        operator: &str,
        operand: fn(&mut Self, &mut Parts) -> Result<Type>,
        build: fn(Box<Type>, Box<Type>) -> TypeKind,
    ) -> Result<Type> {
        let left = operand(self, steps)?;
        let Some(sign) = steps.operator(operator) else { return Ok(left) };
        let right = self.nested(self.span(&sign), |reader| {
            reader.right_chain(steps, operator, operand, build)
        })?;
        Ok(Type { span: left.span.to(right.span), kind: build(Box::new(left), Box::new(right)) })
    }

    fn prefixed(&mut self, steps: &mut Parts) -> Result<Type> {
        let first = steps.first();
        let span = self.span(&first);
        self.nested(span, |reader| {
            let build = match (first.as_rule(), first.as_str()) {
                (Rule::ty_prefix, "power") => TypeKind::Power,
                (Rule::ty_prefix, "flat") => TypeKind::Flat,
                (Rule::ty_prefix, _) => TypeKind::Lift,
                _ => return reader.kinded(first, steps),
            };
            let inner = reader.prefixed(steps)?;
            Ok(Type { span: span.to(inner.span), kind: build(Box::new(inner)) })
        })
    }

    fn kinded(&mut self, atom: Pair, steps: &mut Parts) -> Result<Type> {
        let mut ty = Type { span: self.span(&atom), kind: self.ty_atom(atom)? };
        while let Some(step) =
            steps.next_if(|step| matches!(step.as_rule(), Rule::ty_member | Rule::kinded))
        {
            let span = ty.span.to(self.span(&step));
            self.deepen(span)?;
            let word = Parts::of(step).first();
            let kind = match ty.kind {
                _ if word.as_rule() == Rule::kind => {
                    let (kind, span) = self.kind(&word);
                    TypeKind::Kinded(Box::new(ty), kind, span)
                }
                TypeKind::Name(Path { analysis: None, name }) => {
                    TypeKind::Name(Path { analysis: Some(name), name: self.ident(&word) })
                }
                _ => {
                    return Err(misplaced(
                        span,
                        "in a type, a dot follows the name of an analysis",
                    ));
                }
            };
            ty = Type { kind, span };
        }
        Ok(ty)
    }

    pub fn kind(&self, word: &Pair) -> (Kind, Span) {
        let kind = match word.as_str() {
            "syntree" => Kind::Syntree,
            "index" => Kind::Index,
            "integer" => Kind::Integer,
            "power" => Kind::Power,
            "sum" => Kind::Sum,
            "product" => Kind::Product,
            _ => Kind::Arrow,
        };
        (kind, self.span(word))
    }

    fn ty_atom(&mut self, atom: Pair) -> Result<TypeKind> {
        let span = self.span(&atom);
        Ok(match (atom.as_rule(), atom.as_str()) {
            (Rule::INT, _) => TypeKind::Int,
            (Rule::name, "bool") => TypeKind::Bool,
            (Rule::name, "symbol") => TypeKind::Symbol,
            (Rule::name, _) => TypeKind::Name(Path { analysis: None, name: self.ident(&atom) }),
            (Rule::escape, _) => TypeKind::Host(self.escape(&atom)),
            (Rule::braces, _) => self.listed_set(atom)?,
            (Rule::order, _) => self.order(atom)?,
            (Rule::variable, _) => {
                return Err(misplaced(
                    span,
                    "`var` stands only for a whole argument of a constructor",
                ));
            }
            _ => {
                let mut parts = Parts::of(atom);
                let inner = self.ty(parts.first())?;
                if parts.next().is_some() {
                    return Err(misplaced(span, "the type of a tuple is written `A * B`"));
                }
                inner.kind
            }
        })
    }

    fn listed_set(&mut self, braces: Pair) -> Result<TypeKind> {
        let span = self.span(&braces);
        match self.braces(braces)? {
            ExprKind::Range(low, high) => Ok(TypeKind::Interval(low, high)),
            ExprKind::Set(elements, qualifiers) if qualifiers.is_empty() => {
                let names = elements.into_iter().map(|element| match element.kind {
                    ExprKind::Name(name) if name.text != "int" => Ok(name),
                    _ => Err(misplaced(element.span, "an element of an enumeration is a new name")
                        .help("a set of integers is `int` or an interval, such as `{1 ... 9}`")),
                });
                names.collect::<Result<_>>().map(TypeKind::Enumeration)
            }
            _ => {
                Err(misplaced(span, "expected an enumeration `{a, b}` or an interval `{1 ... 9}`"))
            }
        }
    }

    fn order(&mut self, pair: Pair) -> Result<TypeKind> {
        let mut parts = Parts::of(pair);
        let set = Box::new(self.ty(parts.first())?);
        let mut join = None;
        let mut meet = None;
        for mut operation in parts.map(Parts::of) {
            let name = operation.first();
            let slot = if name.as_str() == "join" { &mut join } else { &mut meet };
            if slot.replace(self.whole_match(operation)?).is_some() {
                return Err(misplaced(
                    self.span(&name),
                    format!("`{}` is given twice", name.as_str()),
                ));
            }
        }
        Ok(TypeKind::Order { set, join, meet })
    }

    fn constraints(&mut self, pair: Pair) -> Result<Constraints> {
        let mut parts = Parts::of(pair);
        let variables = Parts::of(parts.first()).map(|name| self.ident(&name)).collect();
        let index = parts.optional(Rule::ty).map(|index| self.ty(index)).transpose()?;
        let alternatives = parts.map(|part| self.alternative(part)).collect::<Result<_>>()?;
        Ok(Constraints { variables, index, alternatives })
    }

    fn alternative(&mut self, pair: Pair) -> Result<Alternative> {
        let rule = pair.as_rule();
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        if rule == Rule::variable {
            return Ok(Alternative::Variable(parts.next().map(|set| self.path(set)), span));
        }
        let name = self.ident(&parts.first());
        let argument =
            parts.optional(Rule::ty).map(|argument| self.argument(argument)).transpose()?;
        Ok(Alternative::Constructor { name, argument, atomic: parts.next().is_some() })
    }

    fn argument(&mut self, pair: Pair) -> Result<Argument> {
        let mut steps = Parts::of(pair.clone());
        let first = steps.first();
        let alone = steps.next().is_none();
        let rule = first.as_rule();
        let span = self.span(&first);
        let mut parts = Parts::of(first);
        match rule {
            Rule::variable if alone => {
                Ok(Argument::Variable(parts.next().map(|set| self.path(set)), span))
            }
            Rule::ty_parens if alone => {
                let arguments = self.nested(span, |reader| reader.chain(parts, Self::argument))?;
                Ok(<[Argument; 1]>::try_from(arguments).map_or_else(Argument::Tuple, |[only]| only))
            }
            _ => self.ty(pair).map(Argument::Set),
        }
    }
}
