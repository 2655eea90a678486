//! Reads expressions, and makes their conversions explicit.

use super::tree::{Node, Parts, Rule, error};
use super::{Reader, Result, literals, types};
use crate::syntax::{
    BinaryOp, Comparison, Dimension, Evaluation, Expr, Field, Place, Prim, Storage, Type, TypeId,
    UnaryOp,
};

/// An expression, with its primitive type and, where the text gives one, its derived type.
pub(super) struct Typed {
    pub expr: Expr,
    pub prim: Prim,
    pub ty: Option<TypeId>,
}

impl Typed {
    pub fn new(expr: Expr, prim: Prim) -> Typed {
        Typed { expr, prim, ty: None }
    }

    pub fn read(place: Place) -> Typed {
        let prim = place.field().prim;
        Typed::new(Expr::Read(place), prim)
    }

    /// The expression as a `prim`. An aggregate keeps its own size.
    pub fn to(self, prim: Prim) -> Expr {
        match (self.expr, prim) {
            (expr, Prim::Aggregate(_) | Prim::Void | Prim::Any) => expr,
            (expr, _) if self.prim == prim => expr,
            (Expr::Int(n), _) if prim.bounds().is_some() => Expr::Int(prim.wrap(n)),
            (expr, _) => Expr::Convert(prim, Box::new(expr)),
        }
    }
}

pub(super) fn binary(op: BinaryOp, prim: Prim, a: Expr, b: Expr) -> Expr {
    Expr::Binary(op, prim, Box::new(a), Box::new(b))
}

fn unary_op(opcode: &str) -> Option<UnaryOp> {
    Some(match opcode {
        "abs" => UnaryOp::Abs,
        "bnot" => UnaryOp::Bnot,
        "neg" => UnaryOp::Neg,
        "recip" => UnaryOp::Recip,
        "sqrt" => UnaryOp::Sqrt,
        "ceil" => UnaryOp::Ceil,
        "floor" => UnaryOp::Floor,
        "trunc" => UnaryOp::Trunc,
        _ => return None,
    })
}

fn binary_op(opcode: &str) -> Option<BinaryOp> {
    Some(match opcode {
        "add" => BinaryOp::Add,
        "sub" => BinaryOp::Sub,
        "mul" => BinaryOp::Mul,
        "div" => BinaryOp::Div,
        "rem" => BinaryOp::Rem,
        "band" => BinaryOp::Band,
        "bior" => BinaryOp::Bior,
        "bxor" => BinaryOp::Bxor,
        "shl" => BinaryOp::Shl,
        "ashr" => BinaryOp::Ashr,
        "lshr" => BinaryOp::Lshr,
        "min" => BinaryOp::Min,
        "max" => BinaryOp::Max,
        _ => return None,
    })
}

fn comparison(opcode: &str) -> Option<Comparison> {
    Some(match opcode {
        "eq" => Comparison::Eq,
        "ne" => Comparison::Ne,
        "lt" => Comparison::Lt,
        "le" => Comparison::Le,
        "gt" => Comparison::Gt,
        "ge" => Comparison::Ge,
        "cmp" => Comparison::Cmp,
        "cmpg" => Comparison::Cmpg,
        "cmpl" => Comparison::Cmpl,
        _ => return None,
    })
}

const MOST_DIMENSIONS: usize = 64;

/// The opcodes of MapleIR whose values are unknown here.
const UNKNOWN: [&str; 8] = [
    "intrinsicop",
    "intrinsicopwithtype",
    "round",
    "ror",
    "ireadfpoff",
    "resolvevirtualfunc",
    "resolveinterfacefunc",
    "fieldsdist",
];

impl<'i> Reader<'i> {
    pub(super) fn expression(&mut self, node: Node<'i>) -> Result<Typed> {
        let mut parts = Parts::of(node);
        let opcode = parts.first().as_str();
        let flag = if opcode == "array" { parts.accept(&[Rule::integer]) } else { None };
        let prim = types::prim(&parts.need(&[Rule::prim])?);
        let value = match opcode {
            "array" => self.array(flag.is_none_or(|flag| flag.as_str() != "0"), &mut parts)?,
            "dread" | "regread" | "iread" | "ireadoff" => self.read(opcode, prim, &mut parts)?,
            "addrof" | "iaddrof" => self.address(opcode, &mut parts)?,
            "cvt" | "retype" => self.conversion(prim, &mut parts)?,
            _ if let Some(op) = unary_op(opcode) => self.unary(op, prim, &mut parts)?,
            _ if let Some(op) = comparison(opcode) => self.compare(op, &mut parts)?,
            _ => Typed::new(self.operation(opcode, prim, &mut parts)?, prim),
        };
        parts.finish()?;
        let ty = value.ty;
        let sized = matches!(prim, Prim::Aggregate(_));
        Ok(Typed { prim: if sized { value.prim } else { prim }, expr: value.to(prim), ty })
    }

    /// An expression that has the type `prim` as it stands.
    fn operation(&mut self, opcode: &str, prim: Prim, parts: &mut Parts<'i>) -> Result<Expr> {
        Ok(match opcode {
            "constval" => {
                let literal = parts.need(&[Rule::integer, Rule::float, Rule::character])?;
                literals::constant(&literal, prim)?
            }
            "conststr" | "conststr16" => self.string(&parts.need(&[Rule::string])?),
            "addroffunc" => Expr::Function(self.function_argument(parts)?),
            "sizeoftype" => {
                let ty = self.type_argument(parts)?;
                Expr::Int(prim.wrap(self.program.types.size(ty).into()))
            }
            "lnot" => Expr::Not(self.boxed(parts).map(|[a]| a)?),
            "cand" | "land" | "cior" | "lior" => {
                let [a, b] = self.boxed(parts)?;
                let lazy = opcode.starts_with('c');
                let when = if lazy { Evaluation::ShortCircuit } else { Evaluation::Eager };
                if opcode.ends_with("and") { Expr::And(when, a, b) } else { Expr::Or(when, a, b) }
            }
            "select" => {
                let [condition, a, b] = self.operands(parts)?;
                Expr::Select(condition.expr.into(), a.to(prim).into(), b.to(prim).into())
            }
            "sext" | "zext" | "extractbits" | "depositbits" => self.bits(opcode, prim, parts)?,
            _ if let Some(op) = binary_op(opcode) => {
                let [a, b] = self.operands(parts)?;
                binary(op, prim, a.to(prim), b.to(prim))
            }
            _ if UNKNOWN.contains(&opcode) => Expr::Unknown(prim, self.unknown_operands(parts)?),
            _ if super::instructions::allocates(opcode) => {
                let message = format!("`{opcode}` can only be the whole value of an assignment");
                return Err(error(&parts.whole, message));
            }
            _ => {
                return Err(error(
                    &parts.whole,
                    format!("`{opcode}` is not an expression's opcode"),
                ));
            }
        })
    }

    pub(super) fn operands<const N: usize>(&mut self, parts: &mut Parts<'i>) -> Result<[Typed; N]> {
        let operands = self.expressions(parts.operands::<N>()?.into())?;
        Ok(operands.try_into().unwrap_or_else(|_| unreachable!("the operands were counted")))
    }

    pub(super) fn expressions(&mut self, nodes: Vec<Node<'i>>) -> Result<Vec<Typed>> {
        nodes.into_iter().map(|node| self.expression(node)).collect()
    }

    fn boxed<const N: usize>(&mut self, parts: &mut Parts<'i>) -> Result<[Box<Expr>; N]> {
        Ok(self.operands(parts)?.map(|operand| Box::new(operand.expr)))
    }

    /// The operands of an opcode whose other arguments mean nothing here.
    pub(super) fn unknown_operands(&mut self, parts: &mut Parts<'i>) -> Result<Vec<Expr>> {
        let operands = parts.find(|part| part.as_rule() == Rule::operands);
        let operands = self.expressions(operands.into_iter().flat_map(Parts::of).collect())?;
        Ok(operands.into_iter().map(|operand| operand.expr).collect())
    }

    fn read(&mut self, opcode: &str, prim: Prim, parts: &mut Parts<'i>) -> Result<Typed> {
        let (place, ty) = match opcode {
            "dread" => self.variable(parts.need(&[Rule::name])?, field_id(parts)?, prim),
            "regread" => (self.register(parts)?, None),
            "iread" => self.dereference(parts, prim)?,
            _ => {
                let offset = literals::small(&parts.need(&[Rule::integer])?)?;
                let [pointer] = self.boxed(parts)?;
                (Place::Deref(pointer, Field { offset, prim }), None)
            }
        };
        Ok(Typed { ty, ..Typed::read(place) })
    }

    fn address(&mut self, opcode: &str, parts: &mut Parts<'i>) -> Result<Typed> {
        let (place, ty) = if opcode == "iaddrof" {
            self.dereference(parts, Prim::Aggregate(0))?
        } else {
            let name = parts.need(&[Rule::name])?;
            if let Some(function) = self.function_as_variable(name.as_str()) {
                return Ok(Typed::new(Expr::Function(function), Prim::POINTER));
            }
            self.variable(name, field_id(parts)?, Prim::Aggregate(0))
        };
        if let Place::Var(id, _) = place
            && self.program[id].storage == Storage::Register
        {
            self.program.variables[id.0].storage = Storage::Stack;
        }
        Ok(Typed { expr: Expr::Address(place), prim: Prim::POINTER, ty })
    }

    /// A field of a variable, accessed as a `prim`, and its type.
    pub(super) fn variable(
        &mut self,
        name: Node<'i>,
        id: i64,
        prim: Prim,
    ) -> (Place, Option<TypeId>) {
        let variable = self.variable_named(name.as_str(), prim);
        let ty = self.program[variable].ty;
        (Place::Var(variable, self.field(ty, id, prim)), self.find_field(ty, id).map(|(ty, _)| ty))
    }

    pub(super) fn register(&mut self, parts: &mut Parts<'i>) -> Result<Place> {
        let id = self.variable_named(parts.need(&[Rule::name])?.as_str(), Prim::Any);
        Ok(self.whole(id))
    }

    fn dereference(
        &mut self,
        parts: &mut Parts<'i>,
        prim: Prim,
    ) -> Result<(Place, Option<TypeId>)> {
        let ty = self.type_argument(parts)?;
        let id = field_id(parts)?;
        let [pointer] = self.boxed(parts)?;
        let ty = self.pointee(ty);
        Ok((
            Place::Deref(pointer, self.field(ty, id, prim)),
            self.find_field(ty, id).map(|(ty, _)| ty),
        ))
    }

    /// `cvt` names the type that it converts from, and `retype` the one that it converts to.
    fn conversion(&mut self, prim: Prim, parts: &mut Parts<'i>) -> Result<Typed> {
        let ty = self.type_argument(parts)?;
        let [operand] = self.operands(parts)?;
        Ok(match self.program.types[ty] {
            Type::Prim(from) if from != prim => Typed::new(operand.to(from), from),
            _ => Typed { ty: Some(ty), ..operand },
        })
    }

    fn unary(&mut self, op: UnaryOp, prim: Prim, parts: &mut Parts<'i>) -> Result<Typed> {
        let prim = parts.accept(&[Rule::prim]).as_ref().map_or(prim, types::prim);
        let [operand] = self.operands(parts)?;
        Ok(Typed::new(Expr::Unary(op, prim, operand.to(prim).into()), prim))
    }

    fn compare(&mut self, op: Comparison, parts: &mut Parts<'i>) -> Result<Typed> {
        let stated = parts.accept(&[Rule::prim]);
        let [a, b] = self.operands(parts)?;
        let prim = stated.as_ref().map_or(a.prim, types::prim);
        let comparison = Expr::Compare(op, prim, a.to(prim).into(), b.to(prim).into());
        Ok(Typed::new(comparison, Prim::Signed(32)))
    }

    fn array(&mut self, checked: bool, parts: &mut Parts<'i>) -> Result<Typed> {
        let ty = self.type_argument(parts)?;
        let mut operands = self.expressions(parts.operand_list()?)?.into_iter();
        if !(1..=MOST_DIMENSIONS + 1).contains(&operands.len()) {
            let message = format!("`array` takes a base and at most {MOST_DIMENSIONS} indexes");
            return Err(error(&parts.whole, message));
        }
        let mut ty = self.pointee(ty);
        let mut address = operands.next().expect("it was counted").expr;
        for index in operands {
            let length;
            (ty, length) = match self.program.types[ty] {
                Type::Array(element, length) => (element, length),
                _ => (ty, None),
            };
            let dimension = Dimension { length, stride: self.program.types.size(ty), checked };
            address = Expr::Element(dimension, address.into(), index.expr.into());
        }
        Ok(Typed::new(address, Prim::POINTER))
    }

    /// The operators on runs of bits, as shifts, masks and conversions.
    fn bits(&mut self, opcode: &str, prim: Prim, parts: &mut Parts<'i>) -> Result<Expr> {
        let mut width = || literals::width(&parts.need(&[Rule::integer])?);
        let offset = if opcode.ends_with("bits") { width()?.min(63) } else { 0 };
        let width = width()?.max(1);
        let shift = |op, a| binary(op, prim, a, Expr::Int(offset.into()));
        if opcode == "depositbits" {
            let [whole, part] = self.operands(parts)?;
            let mask = ((1_i128 << width) - 1) << offset;
            let masked = |a, mask| binary(BinaryOp::Band, prim, a, Expr::Int(prim.wrap(mask)));
            let part = masked(shift(BinaryOp::Shl, part.to(prim)), mask);
            return Ok(binary(BinaryOp::Bior, prim, masked(whole.to(prim), !mask), part));
        }
        let [operand] = self.operands(parts)?;
        let signed = opcode == "sext" || opcode == "extractbits" && matches!(prim, Prim::Signed(_));
        let narrow = Prim::Signed(width).with_sign(signed);
        let low = if offset == 0 { operand.expr } else { shift(BinaryOp::Lshr, operand.to(prim)) };
        Ok(Typed::new(Expr::Convert(narrow, low.into()), narrow).to(prim))
    }
}

/// Takes a field id. One that is left out is 0.
pub(super) fn field_id(parts: &mut Parts) -> Result<i64> {
    parts.accept(&[Rule::integer]).as_ref().map_or(Ok(0), literals::small)
}
