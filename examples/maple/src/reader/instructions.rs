//! Reads the statements of the form `opcode argument... (operand, ...)`.

use super::expressions::{Typed, binary, field_id};
use super::tree::{Node, Parts, Rule, position};
use super::{Reader, Result, types};
use crate::syntax::{
    Allocator, BinaryOp, Callee, Expr, Field, Place, Position, Prim, StmtKind, Type,
};

/// The opcodes that have no effect here but to evaluate their operands.
const EVALUATING: [&str; 10] = [
    "eval",
    "assertge",
    "assertlt",
    "assertnonnull",
    "syncenter",
    "syncexit",
    "membaracquire",
    "membarrelease",
    "membarstoreload",
    "membarstorestore",
];

/// The opcodes of MapleIR whose effects are unknown here.
const UNKNOWN: [&str; 4] = ["iassignfpoff", "blkassignoff", "decrefreset", "checkpoint"];

pub(super) fn allocates(opcode: &str) -> bool {
    matches!(opcode, "malloc" | "alloca" | "stackmalloc" | "stackmallocjarray")
        || matches!(opcode, "gcmalloc" | "gcmallocjarray" | "gcpermalloc" | "gcpermallocjarray")
}

/// The right side of an assignment.
enum Source {
    Pure(Typed),
    Allocation(Allocator, Expr),
}

impl Source {
    fn prim(&self) -> Prim {
        if let Source::Pure(value) = self { value.prim } else { Prim::POINTER }
    }
}

impl<'i> Reader<'i> {
    pub(super) fn instruction(&mut self, node: Node<'i>) -> Result<()> {
        let at = position(&node);
        let mut parts = Parts::of(node);
        match parts.first().as_str() {
            opcode @ ("dassign" | "regassign" | "iassign" | "iassignoff") => {
                let (place, source) = self.assignment(opcode, &mut parts)?;
                self.assign(at, place, source);
            }
            "return" => self.return_values(at, &mut parts)?,
            "throw" => {
                let [value] = self.operands(&mut parts)?;
                let ty = value.ty.unwrap_or_else(|| self.intern(Type::Prim(value.prim)));
                self.emit_guarded(at, StmtKind::Throw(value.expr, self.pointee(ty)));
            }
            "free" => self.on_pointer(at, StmtKind::Free, &mut parts)?,
            "incref" => self.on_pointer(at, StmtKind::Incref, &mut parts)?,
            "decref" => self.on_pointer(at, StmtKind::Decref, &mut parts)?,
            "endtry" => drop(self.body.ranges.pop()),
            opcode if EVALUATING.contains(&opcode) => {
                let operands = self.unknown_operands(&mut parts)?;
                operands.into_iter().for_each(|operand| self.emit(at, StmtKind::Eval(operand)));
            }
            opcode if UNKNOWN.contains(&opcode) => {
                let operands = self.unknown_operands(&mut parts)?;
                self.emit(at, StmtKind::Call(Callee::Unknown, operands, Vec::new()));
            }
            opcode => self.call(at, opcode, &mut parts)?,
        }
        parts.finish()
    }

    fn on_pointer(
        &mut self,
        at: Position,
        kind: fn(Expr) -> StmtKind,
        parts: &mut Parts<'i>,
    ) -> Result<()> {
        let [pointer] = self.operands(parts)?;
        self.emit(at, kind(pointer.expr));
        Ok(())
    }

    fn return_values(&mut self, at: Position, parts: &mut Parts<'i>) -> Result<()> {
        let operands = parts.accept(&[Rule::operands]).into_iter().flat_map(Parts::of);
        let values = self.expressions(operands.collect())?;
        let prims = self.body.results.iter().copied().chain(std::iter::repeat(Prim::Any));
        let values = values.into_iter().zip(prims).map(|(value, prim)| value.to(prim)).collect();
        self.emit(at, StmtKind::Return(values));
        Ok(())
    }

    fn assignment(&mut self, opcode: &str, parts: &mut Parts<'i>) -> Result<(Place, Source)> {
        match opcode {
            "dassign" => {
                let name = parts.need(&[Rule::name])?;
                let id = field_id(parts)?;
                let [value] = parts.operands()?;
                let source = self.source(value)?;
                Ok((self.variable(name, id, source.prim()).0, source))
            }
            "regassign" => {
                let prim = types::prim(&parts.need(&[Rule::prim])?);
                let register = self.register(parts)?;
                let [value] = parts.operands()?;
                Ok(match self.source(value)? {
                    Source::Pure(value) => {
                        (register, Source::Pure(Typed::new(value.to(prim), prim)))
                    }
                    allocation => (register, allocation),
                })
            }
            _ => {
                let ty = self.type_argument(parts)?;
                let number = field_id(parts)?;
                let [pointer, value] = parts.operands()?;
                let pointer = self.expression(pointer)?.expr;
                let source = self.source(value)?;
                let field = match opcode {
                    "iassign" => self.field(self.pointee(ty), number, source.prim()),
                    _ => Field { offset: number, prim: self.program.types.prim(ty) },
                };
                Ok((Place::Deref(pointer.into(), field), source))
            }
        }
    }

    fn assign(&mut self, at: Position, place: Place, source: Source) {
        // The compiler counts the reference that a `localrefvar` gets from an allocation or a handler.
        let counted = match &source {
            Source::Allocation(allocator, _) => matches!(allocator, Allocator::Counted(_)),
            Source::Pure(value) => {
                let read =
                    if let Expr::Convert(_, inner) = &value.expr { inner } else { &value.expr };
                matches!(read, &Expr::Read(Place::Var(id, _)) if self.program[id].name == "%%thrownval")
            }
        };
        let owner = match place {
            Place::Var(id, _) if counted && self.body.owners.contains(&id) => Some(id),
            _ => None,
        };
        self.emit(
            at,
            match source {
                Source::Pure(value) => StmtKind::Assign(place, value.expr),
                Source::Allocation(allocator, size) => StmtKind::Allocate(place, allocator, size),
            },
        );
        if let Some(owner) = owner {
            self.emit(at, StmtKind::Incref(Expr::Read(self.whole(owner))));
        }
    }

    fn source(&mut self, node: Node<'i>) -> Result<Source> {
        let mut parts = Parts::of(node.clone());
        let opcode = parts.first().as_str();
        if !allocates(opcode) {
            return self.expression(node).map(Source::Pure);
        }
        parts.need(&[Rule::prim])?;
        let source = match opcode {
            "malloc" => Source::Allocation(Allocator::Manual, self.count(&mut parts)?),
            "alloca" => Source::Allocation(Allocator::Automatic, self.count(&mut parts)?),
            _ => self.object(opcode.ends_with("jarray"), &mut parts)?,
        };
        parts.finish().map(|()| source)
    }

    fn object(&mut self, is_array: bool, parts: &mut Parts<'i>) -> Result<Source> {
        let ty = self.type_argument(parts)?;
        let types = &self.program.types;
        let target = self.pointee(ty);
        if !is_array {
            let ty = if types.composite(target).is_some() { target } else { ty };
            return Ok(Source::Allocation(
                Allocator::Counted(ty),
                Expr::Int(types.size(ty).into()),
            ));
        }
        let element = if let Type::Array(element, _) = types[target] { element } else { ty };
        let stride = Expr::Int(types.size(element).into());
        let size = binary(BinaryOp::Mul, Prim::Signed(64), self.count(parts)?, stride);
        Ok(Source::Allocation(Allocator::Counted(self.intern(Type::Array(element, None))), size))
    }

    fn count(&mut self, parts: &mut Parts<'i>) -> Result<Expr> {
        self.operands(parts).map(|[count]| count.to(Prim::Signed(64)))
    }
}
