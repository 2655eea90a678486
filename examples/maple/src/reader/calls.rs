//! Reads calls, and lowers the compiler's reference-counting intrinsics.

use super::expressions::field_id;
use super::tree::{Node, Parts, Rule, error};
use super::{Reader, Result};
use crate::syntax::{Callee, Expr, Field, FuncId, Place, Position, Prim, StmtKind, VarId};

impl<'i> Reader<'i> {
    /// Reads `call`, `virtualcallassigned`, `intrinsiccallwithtype` and the like.
    pub(super) fn call(&mut self, at: Position, opcode: &str, parts: &mut Parts<'i>) -> Result<()> {
        let kind = opcode.strip_suffix("assigned").unwrap_or(opcode);
        let mut intrinsic = "";
        let callee = match kind.strip_suffix("instant").unwrap_or(kind) {
            "call" | "superclasscall" | "customcall" | "polymorphiccall" => {
                parts.accept(&[Rule::angled]);
                Some(Callee::Direct(self.function_argument(parts)?))
            }
            "virtualcall" | "interfacecall" | "virtualicall" | "interfaceicall" => {
                let function = self.function_argument(parts)?;
                Some(Callee::Method(self.selector(function, None), function))
            }
            "icall" | "icallproto" => parts.accept(&[Rule::angled]).and(None),
            "intrinsiccall" | "xintrinsiccall" | "intrinsiccallwithtype" => {
                parts.accept(&[Rule::angled, Rule::prim]);
                intrinsic = parts.need(&[Rule::intrinsic, Rule::integer])?.as_str();
                Some(Callee::Unknown)
            }
            _ => {
                return Err(error(&parts.whole, format!("`{opcode}` is not a statement's opcode")));
            }
        };
        parts.accept(&[Rule::instance]);
        let operands = self.expressions(parts.operand_list()?)?;
        let mut arguments = operands.into_iter().map(|operand| operand.expr);
        let callee = callee.or_else(|| arguments.next().map(Callee::Indirect));
        let callee =
            callee.ok_or_else(|| error(&parts.whole, format!("`{opcode}` needs a pointer")))?;
        let results = if kind == opcode {
            let registers =
                ["%%retval", "%%retval1"].map(|name| self.variable_named(name, Prim::Any));
            registers.map(|register| self.whole(register)).into()
        } else {
            let destinations = Parts::of(parts.need(&[Rule::destinations])?);
            destinations.map(|node| self.destination(node)).collect::<Result<_>>()?
        };
        self.lower_call(at, intrinsic, callee, arguments.collect(), results);
        Ok(())
    }

    pub(super) fn function_argument(&mut self, parts: &mut Parts<'i>) -> Result<FuncId> {
        Ok(self.function_named(parts.need(&[Rule::function_name, Rule::name])?.as_str()))
    }

    fn destination(&mut self, node: Node<'i>) -> Result<Place> {
        let mut parts = Parts::of(node);
        let place = match parts.first().as_str() {
            "dassign" => {
                let name = parts.need(&[Rule::name])?;
                self.variable(name, field_id(&mut parts)?, Prim::Aggregate(8)).0
            }
            "regassign" => {
                parts.need(&[Rule::prim])?;
                self.register(&mut parts)?
            }
            _ => return Err(error(&parts.whole, "a result goes to `dassign` or `regassign`")),
        };
        parts.finish().map(|()| place)
    }

    fn lower_call(
        &mut self,
        at: Position,
        intrinsic: &str,
        callee: Callee,
        arguments: Vec<Expr>,
        results: Vec<Place>,
    ) {
        let each = |kind: fn(Expr) -> StmtKind, arguments: Vec<Expr>| {
            arguments.into_iter().map(kind).collect::<Vec<_>>()
        };
        let lowered = match (intrinsic, arguments.len()) {
            ("MCCIncRef", _) => each(StmtKind::Incref, arguments),
            ("MCCDecRef" | "MPL_CLEANUP_LOCALREFVARS", _) => each(StmtKind::Decref, arguments),
            // (object, address of the field, value)
            ("MCCWrite", 3) => {
                let saved = self.save(at, arguments);
                let value = || Expr::Read(self.whole(saved[2]));
                let old = Expr::Read(self.target(saved[1]));
                let store = StmtKind::Assign(self.target(saved[1]), value());
                vec![StmtKind::Incref(value()), StmtKind::Decref(old), store]
            }
            // (object, address of the field)
            ("MCCLoadRef", 2) => {
                let saved = self.save(at, arguments);
                let value = || Expr::Read(self.target(saved[1]));
                let result =
                    results.into_iter().next().map(|place| StmtKind::Assign(place, value()));
                std::iter::once(StmtKind::Incref(value())).chain(result).collect()
            }
            _ => return self.emit_guarded(at, StmtKind::Call(callee, arguments, results)),
        };
        lowered.into_iter().for_each(|kind| self.emit(at, kind));
    }

    /// Assigns each value to a new register.
    pub(super) fn save(&mut self, at: Position, values: Vec<Expr>) -> Vec<VarId> {
        let save = |value| {
            let register = self.local("a temporary", Prim::Any);
            self.emit(at, StmtKind::Assign(self.whole(register), value));
            register
        };
        values.into_iter().map(save).collect()
    }

    /// The reference that a register points to.
    fn target(&self, register: VarId) -> Place {
        let pointer = Expr::Read(self.whole(register));
        Place::Deref(pointer.into(), Field { offset: 0, prim: Prim::POINTER })
    }
}
