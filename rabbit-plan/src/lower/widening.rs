//! Widening and narrowing, lifted through products, sums and maps.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::state::{Hook, Lowering, ty};
use crate::analysis::has_hook;
use crate::ir::*;

impl Lowering<'_> {
    /// The hooks of a lattice that flows round the cycles of `group`, if there is one.
    pub fn hooks(&mut self, group: typed::GroupId, lattice: Option<typed::TypeId>) -> Hooks {
        let widening = lattice.map(|ty| Hook {
            group,
            ty,
            acceleration: Acceleration::Widen,
            inside_widened: false,
        });
        let Some(widening) = widening.filter(|&hook| self.has(hook)) else {
            return Hooks::default();
        };
        let narrowing = Hook { acceleration: Acceleration::Narrow, ..widening };
        Hooks {
            widen: Some(self.hook(widening)),
            narrow: self.has(narrowing).then(|| self.hook(narrowing)),
        }
    }

    fn accelerators(&self, hook: Hook) -> &[typed::Accelerator] {
        match hook.acceleration {
            Acceleration::Widen => &self.spec.groups[hook.group].widenings,
            Acceleration::Narrow => &self.spec.groups[hook.group].narrowings,
        }
    }

    fn declared(&self, hook: Hook) -> Option<typed::Accelerator> {
        self.accelerators(hook).iter().find(|declared| declared.ty == hook.ty).copied()
    }

    /// Whether the lattice, or a part of it, has such a hook of its own.
    fn has(&self, hook: Hook) -> bool {
        has_hook(self.spec, &self.spec.groups[hook.group], self.accelerators(hook), hook.ty)
    }

    fn hook(&mut self, hook: Hook) -> ProcedureId {
        if let Some(&known) = self.lowered.hooks.get(&hook) {
            return known;
        }
        let lattice = ty(hook.ty);
        let verb = if hook.acceleration == Acceleration::Widen { "widen" } else { "narrow" };
        let heading =
            Heading::new(format!("{verb} {}", self.noun(lattice)), Outcome::Value(lattice));
        let procedure = self.procedure(heading, |this| {
            let [old, new] = ["old", "new"].map(|name| this.parameter(name, lattice));
            let result = match this.declared(hook) {
                Some(declared) => this.declared_hook(declared, old, new),
                None => this.lifted_hook(hook, old, new),
            };
            this.push(Statement::Return(result));
        });
        self.lowered.hooks.insert(hook, procedure);
        procedure
    }

    fn declared_hook(&mut self, declared: typed::Accelerator, old: Expr, new: Expr) -> Expr {
        let is_stable = self.compare(Comparison::Equal, old.clone(), new.clone());
        self.push(Statement::If(
            Test::True(is_stable),
            vec![Statement::Return(old.clone())],
            Block::new(),
        ));
        let argument = if declared.binary { self.pair(old, new) } else { new };
        self.call_function(declared.function, argument)
    }

    fn lifted_hook(&mut self, hook: Hook, old: Expr, new: Expr) -> Expr {
        let lattice = old.ty;
        let is_widened =
            self.declared(Hook { acceleration: Acceleration::Widen, ..hook }).is_some();
        let inside_widened =
            hook.acceleration == Acceleration::Narrow && (hook.inside_widened || is_widened);
        let part = |ty| Hook { ty, inside_widened, ..hook };
        match self.spec.types[hook.ty] {
            typed::Type::Host(_) => {
                ExprKind::HostHook(hook.acceleration, old.into(), new.into()).of(lattice)
            }
            typed::Type::Pair(first, second) => {
                let (old_first, old_second) = self.halves(old, ["", ""]);
                let (new_first, new_second) = self.halves(new, ["", ""]);
                let first = self.on_part(part(first), old_first, new_first);
                let second = self.on_part(part(second), old_second, new_second);
                self.pair(first, second)
            }
            typed::Type::Map(_, _, value) => {
                ExprKind::Pointwise(self.hook(part(value)), old.into(), new.into()).of(lattice)
            }
            _ => {
                for (position, summand) in self.spec.parts(hook.ty).into_iter().enumerate() {
                    self.scope(|this| {
                        let [old, new] = [("old", &old), ("new", &new)].map(|(name, whole)| {
                            let (binder, inner) =
                                this.binder(name, ty(summand), Holding::Borrowed(None));
                            this.when(Test::Summand(position, whole.clone(), binder));
                            inner
                        });
                        let result = this.on_part(part(summand), old, new);
                        this.push(Statement::Return(
                            ExprKind::Cast(position, result.into()).of(lattice),
                        ));
                    });
                }
                new
            }
        }
    }

    /// What `hook` makes of one part of the old and the new value.
    fn on_part(&mut self, hook: Hook, old: Expr, new: Expr) -> Expr {
        if self.has(hook) {
            return ExprKind::Call(Call { procedure: self.hook(hook), arguments: vec![old, new] })
                .of(ty(hook.ty));
        }
        // What is widened and has no narrowing keeps its widened value.
        let is_widened =
            hook.inside_widened || self.has(Hook { acceleration: Acceleration::Widen, ..hook });
        if hook.acceleration == Acceleration::Narrow && is_widened { old } else { new }
    }
}
