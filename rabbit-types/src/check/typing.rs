//! The checker's side of inference: making types, stating requirements, and reporting conflicts.

use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::errors::too_large;
use super::slots::{Pending, Place, Role, Slot};
use crate::codes;
use crate::infer::{Clash, Conflict, Goal, GoalId, GoalKind, Site, Var};
use crate::ir::{Local, LocalId, Type, TypeId};
use crate::world::{Classes, Head};

impl Checker<'_> {
    /// A new type variable for the text at `span`.
    pub(super) fn fresh(&mut self, classes: Classes, span: Span) -> Var {
        let unit = &mut self.unit;
        unit.inference.terms.here = span;
        let var = unit.inference.terms.fresh(classes);
        unit.typed.push((var, span, unit.declarations));
        var
    }

    pub(super) fn unknown_type(&mut self, span: Span) -> Var {
        self.fresh(Classes::NONE, span)
    }

    pub(super) fn shape(&mut self, head: Head, parts: &[Var], span: Span) -> Var {
        self.unit.inference.terms.here = span;
        self.unit.inference.terms.shape(head, parts)
    }

    /// A set of unknown elements, and the type of those.
    pub(super) fn power(&mut self, classes: Classes, span: Span) -> (Var, Var) {
        let element = self.fresh(classes | Classes::DATA, span);
        (self.shape(Head::Power, &[element], span), element)
    }

    /// A type variable for `ty`, which may itself be the placeholder of one.
    pub(super) fn var(&mut self, ty: TypeId, span: Span) -> Var {
        if Var::from_placeholder(ty).is_none() {
            self.world.mention(ty);
        }
        self.unit.inference.terms.here = span;
        self.unit.inference.terms.import(&self.world, ty)
    }

    pub(super) fn known(&mut self, ty: Type, span: Span) -> Var {
        let ty = self.world.intern(ty);
        self.var(ty, span)
    }

    pub(super) fn local(&mut self, name: &str, ty: TypeId) -> LocalId {
        self.world.spec.locals.push(Local { name: name.to_owned(), ty })
    }

    /// Makes a slot for a value of type `wanted`. If a cast can stand there, also gives the number
    /// under which it is pending.
    pub(super) fn site(
        &mut self,
        wanted: Var,
        span: Span,
        summand: Option<String>,
        role: Role,
    ) -> (Slot, Option<usize>) {
        let takes_casts = match self.unit.inference.terms.structure(wanted) {
            Some((Head::Atom(ty), _)) => !self.world.routes(ty).is_empty(),
            Some(_) => false,
            None => true,
        };
        if takes_casts {
            let own = self.unknown_type(span);
            let site = Site { from: own, to: wanted, narrows: role == Role::Narrowing, summand };
            if let Ok(goal) = self.add_goal(GoalKind::Cast(site), span) {
                let is_annotated = self.unit.annotated == Some(span);
                let domains = self.unit.env.domains.len();
                self.unit.places.push(Place { goal, span, role, is_annotated, domains });
                return (
                    Slot { own, wanted, span },
                    Some(self.defer(Pending::Cast { goal, is_annotated })),
                );
            }
        }
        (Slot::exact(wanted, span), None)
    }

    pub(super) fn add_goal(&mut self, kind: GoalKind, span: Span) -> Result<GoalId, Conflict> {
        self.unit.inference.add_goal(&self.world, Goal { kind, span, time: self.world.now() })
    }

    pub(super) fn try_unify(&mut self, a: Var, b: Var, span: Span) -> Result<(), Conflict> {
        self.unit.inference.try_change(&self.world, span, |terms| terms.unify(&self.world, a, b))
    }

    /// States that what is written in `slot` has the type `found`.
    pub(super) fn constrain(&mut self, slot: Slot, found: Var) {
        if let Err(conflict) = self.try_unify(slot.own, found, slot.span) {
            let error = self.mismatch(slot, found, &conflict);
            self.report_mismatch(error);
        }
    }

    pub(super) fn constrain_to(&mut self, slot: Slot, ty: Type) {
        let found = self.known(ty, slot.span);
        self.constrain(slot, found);
    }

    pub(super) fn constrain_to_classes(&mut self, slot: Slot, classes: Classes) {
        let found = self.fresh(classes, slot.span);
        self.constrain(slot, found);
    }

    /// Requires that `var` is in `classes`. If it cannot be, reports what `error` makes of a
    /// description of the type.
    pub(super) fn require(
        &mut self,
        var: Var,
        classes: Classes,
        span: Span,
        error: impl FnOnce(String) -> Diagnostic,
    ) {
        let inference = &mut self.unit.inference;
        let world = &self.world;
        if inference.try_change(world, span, |terms| terms.require(world, var, classes)).is_err() {
            let error = error(self.describe(var));
            self.report_mismatch(error);
        }
    }

    pub(super) fn describe(&mut self, var: Var) -> String {
        self.unit.inference.terms.describe(&mut self.world, var)
    }

    /// Reports a type error, unless an earlier error may be its cause.
    pub(super) fn report_mismatch(&mut self, error: Diagnostic) {
        if std::mem::replace(&mut self.unit.has_mismatch, true) || self.unit.lacks_domain {
            self.error_count += 1;
        } else {
            self.report(error);
        }
    }

    fn mismatch(&mut self, slot: Slot, found: Var, conflict: &Conflict) -> Diagnostic {
        let wanted_text = self.describe(slot.wanted);
        let found_text = self.describe(found);
        let (code, message) = match conflict.clash {
            Clash::TooLarge => return too_large(slot.span),
            Clash::Cyclic => {
                (codes::CYCLIC_TYPE, "this would have a type that contains itself".to_owned())
            }
            Clash::Outside(classes)
                if classes.contains(Classes::DATA) && !classes.contains(Classes::ARITHMETIC) =>
            {
                (
                    codes::FUNCTION_AS_DATA,
                    "a function cannot be compared, collected or solved for".to_owned(),
                )
            }
            Clash::Outside(Classes::ORDERED) => {
                (codes::UNORDERED, format!("{found_text} has no order"))
            }
            _ if self.is_function(slot.wanted) && self.is_map(found) => {
                (codes::MISMATCH, format!("expected a function {wanted_text}, found {found_text}"))
            }
            _ => match self.unit.inference.known_source(slot.wanted) {
                Some(other) if self.may_cast(found, slot.wanted) => {
                    return self.disagreement(slot.span, &found_text, other);
                }
                _ => (codes::MISMATCH, format!("expected {wanted_text}, found {found_text}")),
            },
        };
        let mut error =
            Diagnostic::error(code, message).at(slot.span, format!("this is {found_text}"));
        let terms = &self.unit.inference.terms;
        let causes = [
            (Some(terms.origin(slot.wanted)), format!("this calls for {wanted_text}")),
            (Some(terms.origin(found)), format!("it is {found_text} because of this")),
            (
                conflict.through.filter(|_| code == codes::MISMATCH),
                "and then this has no type".to_owned(),
            ),
        ];
        let mut taken = vec![slot.span];
        for (span, text) in causes {
            let is_apart =
                |span: &Span| taken.iter().all(|it| it.end <= span.start || span.end <= it.start);
            if let Some(span) = span.filter(is_apart) {
                taken.push(span);
                error = error.also(span, text);
            }
        }
        match self.advice(slot.wanted, found) {
            Some(advice) if code == codes::MISMATCH => error.help(advice),
            _ => error,
        }
    }

    /// Whether a value of type `found` has all that `wanted` is known to need.
    fn may_cast(&self, found: Var, wanted: Var) -> bool {
        let terms = &self.unit.inference.terms;
        let is_fit = |(head, _)| self.world.classes_of_head(head).contains(terms.classes(wanted));
        terms.structure(found).is_none_or(is_fit)
    }

    /// The error for two values that must be cast into one type, when no declared type holds both.
    fn disagreement(&mut self, span: Span, found: &str, (other, at): (Var, Span)) -> Diagnostic {
        let other = self.describe(other);
        Diagnostic::error(codes::MISMATCH, format!("no type here holds both {other} and {found}"))
            .at(span, format!("this is {found}"))
            .also(at, format!("this is {other}"))
            .help("values of two types can only meet in a declared sum or lattice")
    }

    fn is_map(&self, var: Var) -> bool {
        let terms = &self.unit.inference.terms;
        let classes = terms
            .structure(var)
            .map_or(terms.classes(var), |(head, _)| self.world.classes_of_head(head));
        classes.contains(Classes::MAP)
    }

    fn is_function(&self, var: Var) -> bool {
        matches!(self.unit.inference.terms.structure(var), Some((Head::Function, _)))
    }

    /// Advice for the mismatches that have a usual cause.
    fn advice(&self, wanted: Var, found: Var) -> Option<String> {
        let terms = &self.unit.inference.terms;
        let world = &self.world;
        if self.is_map(wanted) && self.is_function(found)
            || self.is_function(wanted) && self.is_map(found)
        {
            return Some(
                "in an annotation `->` means a function; a map goes by its declared name".into(),
            );
        }
        if terms.structure(found).is_none() && terms.classes(found).contains(Classes::ESCAPE) {
            return Some(
                "an escape gives an integer, a boolean, a symbol, a host \
                value, or tuples and sets of them"
                    .into(),
            );
        }
        let (Head::Atom(whole), _) = terms.structure(found)? else { return None };
        let part =
            world.routes(whole).iter().find(|route| terms.may_be(world, wanted, route.source))?;
        let whole = world.show(whole);
        let part = self.spell(part.source).text;
        Some(format!(
            "nothing casts out of `{whole}`; take it apart with `case … of (x : {part}) => …`"
        ))
    }
}
