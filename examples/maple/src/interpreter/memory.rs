//! Values, and a memory of separate blocks of bytes.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Fault, Result};
use crate::Check;
use crate::syntax::{Allocator, FuncId, Position, Prim, TypeId};

/// What an expression evaluates to.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// What was never assigned. It can be copied, but not branched on.
    #[default]
    Undefined,
    /// An integer within its type's bounds. The null pointer is 0.
    Int(i128),
    /// A floating-point number.
    Float(f64),
    /// An address.
    Pointer(Pointer),
    /// The address of a function.
    Function(FuncId),
    /// A copy of a struct or an array.
    Aggregate(Bytes),
}

impl Value {
    /// This value as a `prim`. An address survives any integer type.
    pub(super) fn convert(self, prim: Prim) -> Value {
        match (self, prim) {
            (value, Prim::Any | Prim::Void | Prim::Aggregate(_)) => value,
            (Value::Int(n), Prim::Float(_)) => Value::Float(n as f64).convert(prim),
            (Value::Float(x), Prim::Float(32)) => Value::Float((x as f32).into()),
            (Value::Float(x), Prim::Float(_)) => Value::Float(x),
            (Value::Aggregate(_), _) | (_, Prim::Float(_)) => Value::Undefined,
            (Value::Float(x), Prim::Bool) => Value::Int((x != 0.0).into()),
            (Value::Pointer(_) | Value::Function(_), Prim::Bool) => Value::Int(1),
            (Value::Float(x), _) => Value::Int(prim.wrap(x as i128)),
            (Value::Int(n), _) => Value::Int(prim.wrap(n)),
            (value, _) => value,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Undefined => f.write_str("undefined"),
            Value::Int(n) => write!(f, "{n}"),
            Value::Float(x) => write!(f, "{x:?}"),
            Value::Pointer(Pointer { block, offset }) => write!(f, "block{block}{offset:+}"),
            Value::Function(_) => f.write_str("function"),
            Value::Aggregate(_) => f.write_str("aggregate"),
        }
    }
}

/// A block, and a distance in bytes from its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    pub(super) block: usize,
    pub(super) offset: i64,
}

impl Pointer {
    pub(super) fn moved(self, distance: i128) -> Pointer {
        Pointer { offset: self.offset.wrapping_add(distance as i64), ..self }
    }
}

/// A run of bytes. Only those that were written take room.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bytes {
    written: FxHashMap<i64, Byte>,
    blank: Byte,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Byte {
    #[default]
    Undefined,
    Plain(u8),
    /// The byte at this position of an address.
    OfPointer(Pointer, u8),
    OfFunction(FuncId, u8),
}

impl Bytes {
    fn get(&self, offset: i64) -> Byte {
        self.written.get(&offset).copied().unwrap_or(self.blank)
    }

    fn of(value: &Value, prim: Prim) -> Bytes {
        let byte = |index: u8| match (value, prim) {
            (Value::Int(n), _) => Byte::Plain((n >> (8 * index)) as u8),
            (&Value::Float(x), Prim::Float(32)) => {
                Byte::Plain(((x as f32).to_bits() >> (8 * index)) as u8)
            }
            (Value::Float(x), _) => Byte::Plain((x.to_bits() >> (8 * index)) as u8),
            (&Value::Pointer(pointer), _) => Byte::OfPointer(pointer, index),
            (&Value::Function(function), _) => Byte::OfFunction(function, index),
            (Value::Undefined | Value::Aggregate(_), _) => Byte::Undefined,
        };
        let written = (0..prim.size().min(8)).map(|index| (index, byte(index as u8))).collect();
        Bytes { written, blank: Byte::Undefined }
    }

    fn scalar(&self, start: i64, prim: Prim) -> Value {
        let mut bytes =
            (0..prim.size() as u8).map(|index| (index, self.get(start + i64::from(index))));
        let bits = bytes.clone().rev().try_fold(0_u64, |bits, (_, byte)| match byte {
            Byte::Plain(byte) => Some(bits << 8 | u64::from(byte)),
            _ => None,
        });
        let value = match (self.get(start), bits, prim) {
            (_, Some(bits), Prim::Float(32)) => Value::Float(f32::from_bits(bits as u32).into()),
            (_, Some(bits), Prim::Float(_)) => Value::Float(f64::from_bits(bits)),
            (_, Some(bits), _) => Value::Int(bits.into()),
            (Byte::OfPointer(p, _), ..) if bytes.all(|(i, b)| b == Byte::OfPointer(p, i)) => {
                Value::Pointer(p)
            }
            (Byte::OfFunction(f, _), ..) if bytes.all(|(i, b)| b == Byte::OfFunction(f, i)) => {
                Value::Function(f)
            }
            _ => Value::Undefined,
        };
        value.convert(prim)
    }

    fn blocks(&self) -> impl Iterator<Item = usize> {
        self.written.values().filter_map(|byte| match byte {
            Byte::OfPointer(pointer, 0) => Some(pointer.block),
            _ => None,
        })
    }
}

/// Where a block came from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    Variable(TypeId),
    Allocated(Allocator, Position),
}

/// A variable or an object.
pub(super) struct Block {
    pub origin: Origin,
    size: i64,
    /// The `incref` statements that no `decref` has matched. Their number is the reference count.
    pub references: Vec<Position>,
    /// `None` once the block is freed.
    bytes: Option<Bytes>,
}

impl Block {
    /// The dynamic type.
    pub fn class(&self) -> Option<TypeId> {
        match self.origin {
            Origin::Variable(ty) | Origin::Allocated(Allocator::Counted(ty), _) => Some(ty),
            Origin::Allocated(..) => None,
        }
    }
}

/// The most bytes that one assignment copies.
const MOST_COPIED: i64 = 1 << 20;

#[derive(Default)]
pub(super) struct Memory {
    blocks: Vec<Block>,
}

impl Memory {
    pub fn allocate(&mut self, origin: Origin, size: i64, zeroed: bool) -> Pointer {
        let blank = if zeroed { Byte::Plain(0) } else { Byte::Undefined };
        let bytes = Some(Bytes { blank, ..Bytes::default() });
        self.blocks.push(Block { origin, size, references: Vec::new(), bytes });
        Pointer { block: self.blocks.len() - 1, offset: 0 }
    }

    /// Ends a variable's life.
    pub fn release(&mut self, pointer: Pointer) {
        self.blocks[pointer.block].bytes = None;
    }

    pub fn free(&mut self, pointer: Pointer) -> Result<()> {
        let block = &mut self.blocks[pointer.block];
        if pointer.offset != 0 || !matches!(block.origin, Origin::Allocated(Allocator::Manual, _)) {
            return Err(Fault::stuck("this address did not come from `malloc`"));
        }
        let freed = block.bytes.take().map(drop);
        freed.ok_or_else(|| Fault::bug(Check::DoubleFree, "the block is freed already"))
    }

    /// The block that `pointer` is in, which must be alive.
    pub fn block(&self, pointer: Pointer) -> Result<&Block> {
        let block = &self.blocks[pointer.block];
        match (&block.bytes, block.origin) {
            (Some(_), _) => Ok(block),
            (None, Origin::Variable(_)) => {
                Err(Fault::stuck("the variable's function has returned"))
            }
            (None, _) => Err(Fault::bug(Check::UseAfterFree, "the block is freed")),
        }
    }

    pub fn size(&self, pointer: Pointer) -> i64 {
        self.blocks[pointer.block].size
    }

    pub fn references(&mut self, pointer: Pointer) -> Result<&mut Vec<Position>> {
        self.block(pointer)?;
        Ok(&mut self.blocks[pointer.block].references)
    }

    /// The bytes of the block that holds a `prim` at `pointer`.
    fn bytes(&self, pointer: Pointer, prim: Prim) -> Result<&Bytes> {
        let block = self.block(pointer)?;
        let size = prim.size();
        if pointer.offset < 0 || pointer.offset.saturating_add(size) > block.size {
            let offset = pointer.offset;
            let room = block.size;
            return Err(Fault::bug(
                Check::IndexOutOfBounds,
                format!("{size} bytes at {offset} are outside a block of {room}"),
            ));
        }
        if size > MOST_COPIED {
            return Err(Fault::stuck(format!("{size} bytes are too many to copy")));
        }
        Ok(block.bytes.as_ref().expect("the block is alive"))
    }

    pub fn load(&self, pointer: Pointer, prim: Prim) -> Result<Value> {
        let bytes = self.bytes(pointer, prim)?;
        let Prim::Aggregate(size) = prim else { return Ok(bytes.scalar(pointer.offset, prim)) };
        let written = (0..size).map(|index| (index, bytes.get(pointer.offset + index))).collect();
        Ok(Value::Aggregate(Bytes { written, blank: Byte::Undefined }))
    }

    pub fn store(&mut self, pointer: Pointer, prim: Prim, value: Value) -> Result<()> {
        self.bytes(pointer, prim)?;
        let source = match value.convert(prim) {
            Value::Aggregate(bytes) => bytes,
            scalar => Bytes::of(&scalar, prim),
        };
        let bytes = self.blocks[pointer.block].bytes.as_mut().expect("the block is alive");
        bytes
            .written
            .extend((0..prim.size()).map(|index| (pointer.offset + index, source.get(index))));
        Ok(())
    }

    /// The blocks that are alive, but cannot be reached from `roots`, each with the number of
    /// fields of counted objects that refer to it.
    pub fn lost(
        &self,
        roots: impl Iterator<Item = Value>,
    ) -> impl Iterator<Item = (&Block, usize)> {
        let mut pending = Vec::new();
        for root in roots {
            match root {
                Value::Pointer(pointer) => pending.push(pointer.block),
                Value::Aggregate(bytes) => pending.extend(bytes.blocks()),
                _ => {}
            }
        }
        let mut reached = vec![false; self.blocks.len()];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reached[block], true) {
                pending.extend(self.blocks[block].bytes.iter().flat_map(Bytes::blocks));
            }
        }
        let mut holders = vec![0; self.blocks.len()];
        for block in &self.blocks {
            if let Origin::Allocated(Allocator::Counted(_), _) = block.origin {
                block.bytes.iter().flat_map(Bytes::blocks).for_each(|held| holders[held] += 1);
            }
        }
        let blocks = self.blocks.iter().zip(holders).zip(reached);
        blocks
            .filter(|((block, _), reached)| block.bytes.is_some() && !reached)
            .map(|(lost, _)| lost)
    }
}
