//! Finds the constraint constructors whose declaration does not fit their use: one that should
//! flow, one that has no effect, and one that a rule waits for in vain.

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::ir::*;

/// `all` are the spec's expressions.
pub fn misdeclared(spec: &Spec, all: &[&Expr]) -> Vec<Diagnostic> {
    let uses = Uses::of(spec, all);
    let mut warnings = Vec::new();
    for rule in spec.rules.values() {
        let terms = term_premises(rule);
        warnings.extend(terms.iter().filter_map(|term| uses.should_flow(term, &terms)));
    }
    for (id, constructor) in spec.constructors.iter() {
        warnings.extend(uses.has_no_effect(id, constructor));
        warnings.extend(uses.is_never_stated(id, constructor));
    }
    warnings
}

/// A premise `variable <- constructor argument`.
struct TermPremise<'a> {
    variable: &'a Pattern,
    constructor: ConstructorId,
    argument: Option<&'a Pattern>,
}

fn term_premises(rule: &Rule) -> Vec<TermPremise<'_>> {
    let mut terms = Vec::new();
    for premise in &rule.premises {
        if let Premise::Constraint(variable, Rhs::Term(constructor, argument)) = premise {
            let argument = argument.as_ref();
            terms.push(TermPremise { variable, constructor: *constructor, argument });
        }
    }
    terms
}

fn constructor_of(expr: &Expr) -> Option<ConstructorId> {
    match expr.kind {
        ExprKind::Constraint(_, Rhs::Term(id, _)) => Some(id),
        _ => None,
    }
}

/// The constructors outside conclusions, closed under the rules.
fn derivable(spec: &Spec, all: &[&Expr]) -> FxHashSet<ConstructorId> {
    let conclusions = spec.rules.values().flat_map(|rule| &rule.conclusions);
    let conclusions: FxHashSet<_> = conclusions.map(|it| it.span).collect();
    let stated = all.iter().filter(|expr| !conclusions.contains(&expr.span));
    let mut found: FxHashSet<_> = stated.filter_map(|expr| constructor_of(expr)).collect();

    // Each rule is filed under one constructor that it still waits for.
    let mut waiting = FxHashMap::<ConstructorId, Vec<&Rule>>::default();
    let mut worklist: Vec<_> = spec.rules.values().collect();
    while let Some(rule) = worklist.pop() {
        if let Some(term) = term_premises(rule).iter().find(|it| !found.contains(&it.constructor)) {
            waiting.entry(term.constructor).or_default().push(rule);
            continue;
        }
        for id in rule.conclusions.iter().filter_map(constructor_of) {
            found.insert(id);
            worklist.extend(waiting.remove(&id).unwrap_or_default());
        }
    }
    found
}

/// How the whole spec uses its constructors.
struct Uses<'a> {
    spec: &'a Spec,
    /// The first constraint or conclusion with each.
    stated: FxHashMap<ConstructorId, Span>,
    /// Those that can be in a system: an equation states them, or a rule that can apply does.
    derivable: FxHashSet<ConstructorId>,
    /// The first premise with each.
    awaited: FxHashMap<ConstructorId, Span>,
    with_image: FxHashSet<ConstructorId>,
    /// The sets that have a constructor with an image.
    sets_with_images: FxHashSet<ConstraintSetId>,
    /// The sets with a variable that stands on the right of `<-`, so that atoms would flow from it.
    flowing_sets: FxHashSet<ConstraintSetId>,
    /// Those that a rule with a premise `X <- Y` moves, in place of the built-in rule.
    moved_by_rule: FxHashSet<ConstructorId>,
    /// Whether the constraints come from inputs. A spec without any states one small program, which
    /// need not use every form.
    reads_input: bool,
}

impl<'a> Uses<'a> {
    fn of(spec: &'a Spec, all: &[&Expr]) -> Self {
        let with_image: FxHashSet<_> = spec.images.values().map(|it| it.constructor).collect();
        let mut uses = Self {
            spec,
            stated: FxHashMap::default(),
            derivable: derivable(spec, all),
            awaited: FxHashMap::default(),
            sets_with_images: with_image.iter().map(|&id| spec.constructors[id].set).collect(),
            with_image,
            flowing_sets: FxHashSet::default(),
            moved_by_rule: FxHashSet::default(),
            reads_input: spec.steps.iter().any(|it| matches!(it.action, Action::Input { .. })),
        };
        for expr in all {
            match &expr.kind {
                ExprKind::Constraint(_, Rhs::Term(id, _)) => {
                    uses.stated.entry(*id).or_insert(expr.span);
                }
                ExprKind::Constraint(_, Rhs::Variable(variable)) => {
                    if let Type::Variable(set) = spec.types[variable.ty] {
                        uses.flowing_sets.insert(set);
                    }
                }
                _ => {}
            }
        }
        for rule in spec.rules.values() {
            let is_edge = |it: &Premise| matches!(it, Premise::Constraint(_, Rhs::Variable(_)));
            let follows_edges = rule.premises.iter().any(is_edge);
            for term in term_premises(rule) {
                uses.awaited.entry(term.constructor).or_insert(term.variable.span);
                if follows_edges {
                    uses.moved_by_rule.insert(term.constructor);
                }
            }
        }
        uses
    }

    /// Warns if `term`, one of a rule's `terms`, waits for a value that is not atomic.
    fn should_flow(&self, term: &TermPremise<'_>, terms: &[TermPremise<'_>]) -> Option<Diagnostic> {
        let constructor = &self.spec.constructors[term.constructor];
        if constructor.atomic
            || !self.flowing_sets.contains(&constructor.set)
            || self.moved_by_rule.contains(&term.constructor)
        {
            return None;
        }
        let mut others = terms.iter().filter(|other| other.constructor != term.constructor);
        // As `f` is in `X@r <- call(X@f), X@f <- closure(n)`.
        let is_operand = others.clone().any(|other| has_variable(other.argument, term.variable));
        // As `p` is in `X@p <- store(X@q), X@p <- object(o)`.
        let meets_operation = others.any(|other| {
            is_same(other.variable, term.variable) && self.takes_variables(other.constructor)
        });
        let is_value = !self.takes_variables(term.constructor)
            && (meets_operation || self.with_image.contains(&term.constructor));
        if !is_operand && !is_value {
            return None;
        }
        let name = &constructor.name.text;
        let message = format!("a rule waits for `{name}`, which does not flow along variables");
        let warning = Diagnostic::warning(codes::NOT_ATOMIC, message)
            .at(constructor.name.span, "this is not `atomic`")
            .also(term.variable.span, format!("this sees no `{name}` that comes by `X <- Y`"))
            .help(format!("if it stands for a value, declare it as `{name}(…) : atomic`"));
        Some(warning)
    }

    fn takes_variables(&self, id: ConstructorId) -> bool {
        let mut pending = Vec::from_iter(self.spec.constructors[id].argument);
        while let Some(ty) = pending.pop() {
            if matches!(self.spec.types[ty], Type::Variable(_)) {
                return true;
            }
            pending.extend(self.spec.parts(ty));
        }
        false
    }

    fn has_no_effect(&self, id: ConstructorId, constructor: &Constructor) -> Option<Diagnostic> {
        let stated = *self.stated.get(&id)?;
        if self.with_image.contains(&id) {
            return None;
        }
        let name = &constructor.name.text;
        // With no images at all, the output is the atomic terms themselves.
        let (message, help) = if constructor.atomic {
            if !self.sets_with_images.contains(&constructor.set) {
                return None;
            }
            (
                format!("`{name}` has no image, so the other images of its set are never used"),
                format!("say what it stands for, with `cim {name} … = …`"),
            )
        } else {
            if self.awaited.contains_key(&id) {
                return None;
            }
            (
                format!("`{name}` has no rule and no image, so it has no effect"),
                format!(
                    "match it in a `ccr` premise, add `cim {name} … = …`, or make it `: atomic`"
                ),
            )
        };
        let warning = Diagnostic::warning(codes::IDLE_CONSTRUCTOR, message)
            .at(constructor.name.span, "declared here")
            .also(stated, "stated here")
            .help(help);
        Some(warning)
    }

    fn is_never_stated(&self, id: ConstructorId, constructor: &Constructor) -> Option<Diagnostic> {
        let awaited = *self.awaited.get(&id)?;
        if !self.reads_input || self.derivable.is_empty() || self.derivable.contains(&id) {
            return None;
        }
        let name = &constructor.name.text;
        let message = format!("this rule never applies, because no `{name}` ever arises");
        let warning = Diagnostic::warning(codes::IDLE_RULE, message)
            .at(awaited, format!("this waits for `{name}`"))
            .help(format!(
                "add the constraints `… <- {name}(…)` to an equation, or remove the rule"
            ));
        Some(warning)
    }
}

/// Whether a constructor's argument has this constraint variable in it.
fn has_variable(argument: Option<&Pattern>, variable: &Pattern) -> bool {
    let mut parts = argument.into_iter().flat_map(|it| Node::Pattern(it).descendants());
    parts.any(|part| matches!(part, Node::Pattern(part) if is_same(part, variable)))
}

/// Whether two patterns of one rule are sure to match the same value.
fn is_same(a: &Pattern, b: &Pattern) -> bool {
    use PatternKind as P;
    match (&a.kind, &b.kind) {
        (P::Bind(a), P::Bind(b)) => a == b,
        (P::Variable(a, None), P::Variable(b, None)) => a == b,
        (P::Variable(a, Some(i)), P::Variable(b, Some(j))) => a == b && is_same(i, j),
        (P::Cast(i, a), P::Cast(j, b)) => i == j && is_same(a, b),
        (P::Pair(a, b), P::Pair(c, d)) => is_same(a, c) && is_same(b, d),
        _ => false,
    }
}
