//! Decodes the wanted fields of a message in CDR, the Common Data Representation of ROS 2.
//!
//! Four bytes give the encoding. The fields follow in order, with each primitive aligned to its
//! size. Every value takes at least a byte, so a message's size bounds the work on it.

use std::fmt::{Display, LowerExp};
use std::rc::Rc;

use super::BagField;
use super::definition::{Count, Field, MessageType, Primitive, Type};
use super::selection::{Part, Selection, Selector};
use crate::base::quoted;

/// Floats of a magnitude outside this range are written with an exponent.
const PLAIN_MAGNITUDES: std::ops::Range<f64> = 1e-7..1e21;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ByteOrder {
    Big,
    Little,
}

/// Why a message cannot be decoded.
struct Failure {
    cause: String,
    /// The fields that it is in, innermost first.
    fields: Vec<String>,
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self {
            cause,
            fields: Vec::new(),
        }
    }
}

impl Failure {
    fn in_field(mut self, field: &Field) -> Self {
        self.fields.push(field.name.clone());
        self
    }

    fn into_cause(mut self) -> String {
        if self.fields.is_empty() {
            return self.cause;
        }
        self.fields.reverse();
        let path = quoted(&self.fields.join("."));
        format!("in the field {path}, {}", self.cause)
    }
}

/// The selected fields of `message`. The others are passed over, so that a message which does not
/// fit its definition is noticed. Bytes after the last field are padding.
pub fn decode(
    message: &[u8],
    message_type: &MessageType,
    selection: &mut Selection,
    selector: &mut Selector,
) -> Result<Vec<BagField>, String> {
    let Some((encoding, body)) = message.split_first_chunk() else {
        return Err("it is too short to be CDR".to_owned());
    };
    let mut decoder = Decoder {
        body,
        position: 0,
        byte_order: byte_order(*encoding)?,
        selector,
        found: Vec::new(),
    };
    decoder
        .message(message_type, Some(selection))
        .map_err(Failure::into_cause)?;
    Ok(decoder.found)
}

fn byte_order(encoding: [u8; 4]) -> Result<ByteOrder, String> {
    let unsupported = match encoding {
        [0, 0, ..] => return Ok(ByteOrder::Big),
        [0, 1, ..] => return Ok(ByteOrder::Little),
        [0, 2 | 3, ..] => "CDR with a parameter list",
        [0, 0x06..=0x0b | 0x10..=0x15, ..] => "XCDR2",
        _ => return Err("it does not start as CDR does".to_owned()),
    };
    Err(format!(
        "it is in {unsupported}, and only plain CDR is read"
    ))
}

/// The shortest text that reads back as `number` in its own precision.
fn spell_float(number: impl Display + LowerExp + Into<f64> + Copy) -> String {
    let magnitude = number.into().abs();
    if magnitude == 0.0 || PLAIN_MAGNITUDES.contains(&magnitude) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// Takes the first of `parts` if it is at `position`.
fn take_part<'a>(parts: &mut &'a mut [Part], position: usize) -> Option<&'a mut Selection> {
    if parts.first()?.position != position {
        return None;
    }
    Some(&mut parts.split_off_first_mut()?.selection)
}

struct Decoder<'a, 'sink> {
    body: &'a [u8],
    position: usize,
    byte_order: ByteOrder,
    selector: &'a mut Selector<'sink>,
    found: Vec<BagField>,
}

impl<'a> Decoder<'a, '_> {
    fn message(
        &mut self,
        message_type: &MessageType,
        selection: Option<&mut Selection>,
    ) -> Result<(), Failure> {
        if message_type.fields.is_empty() {
            // ROS gives a type with no fields one byte.
            self.take(1)?;
        }
        let mut parts = match selection {
            Some(Selection::Fields(parts)) => parts.as_mut_slice(),
            _ => &mut [],
        };
        for (position, field) in message_type.fields.iter().enumerate() {
            self.field(field, take_part(&mut parts, position))
                .map_err(|failure| failure.in_field(field))?;
        }
        Ok(())
    }

    fn field(&mut self, field: &Field, selection: Option<&mut Selection>) -> Result<(), Failure> {
        let length = match field.count {
            Count::One => return self.value(&field.element, selection),
            Count::Fixed(length) => length,
            Count::Sequence { bound } => self.sequence_length(bound)?,
        };
        let least_bytes = match field.element {
            Type::Primitive(primitive) => length.saturating_mul(primitive.bytes()),
            _ => length,
        };
        if least_bytes > self.body.len() - self.position {
            return Err(format!("the message is too short for {length} elements").into());
        }

        let mut next = 0;
        if let Some(Selection::Elements(elements)) = selection {
            self.selector.extend(elements, &field.element, length)?;
            let parts = elements.parts.iter_mut();
            for part in parts.take_while(|part| part.position < length) {
                self.skip(&field.element, part.position - next)?;
                self.value(&field.element, Some(&mut part.selection))?;
                next = part.position + 1;
            }
        }
        self.skip(&field.element, length - next)
    }

    fn sequence_length(&mut self, bound: Option<usize>) -> Result<usize, String> {
        let length = self.length()?;
        match bound {
            Some(bound) if length > bound => Err(format!(
                "there are {length} elements where the type allows {bound}"
            )),
            _ => Ok(length),
        }
    }

    /// Passes over `count` values, which for primitives takes no time.
    fn skip(&mut self, element: &Type, count: usize) -> Result<(), Failure> {
        // No padding comes before no values.
        if count > 0
            && let Type::Primitive(primitive) = element
        {
            self.align(primitive.bytes())?;
            self.take(count * primitive.bytes())?;
            return Ok(());
        }
        for _ in 0..count {
            self.value(element, None)?;
        }
        Ok(())
    }

    fn value(
        &mut self,
        value_type: &Type,
        selection: Option<&mut Selection>,
    ) -> Result<(), Failure> {
        match (value_type, selection) {
            (Type::Message(inner), selection) => self.message(inner, selection)?,
            (Type::Primitive(primitive), Some(Selection::Scalar(name))) => {
                let value = self.primitive(*primitive)?;
                self.report(name, value);
            }
            (Type::Primitive(_), _) => self.skip(value_type, 1)?,
            (Type::String, Some(Selection::Scalar(name))) => {
                let text = String::from_utf8_lossy(self.string()?);
                self.report(name, text.into_owned());
            }
            (Type::String, _) => {
                self.string()?;
            }
            (Type::WideString, _) => {
                let cause = "a `wstring` is not read, since middlewares store it differently";
                return Err(cause.to_owned().into());
            }
        }
        Ok(())
    }

    fn report(&mut self, name: &Rc<str>, value: String) {
        let name = Rc::clone(name);
        self.found.push(BagField { name, value });
    }

    fn primitive(&mut self, primitive: Primitive) -> Result<String, String> {
        Ok(match primitive {
            Primitive::Bool => match self.little_endian()? {
                [0] => "false".to_owned(),
                [1] => "true".to_owned(),
                [other] => return Err(format!("a Boolean is {other}")),
            },
            Primitive::I8 => i8::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::U8 => u8::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::I16 => i16::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::U16 => u16::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::I32 => i32::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::U32 => u32::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::I64 => i64::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::U64 => u64::from_le_bytes(self.little_endian()?).to_string(),
            Primitive::F32 => spell_float(f32::from_le_bytes(self.little_endian()?)),
            Primitive::F64 => spell_float(f64::from_le_bytes(self.little_endian()?)),
        })
    }

    /// A string's length counts a closing zero byte. Some writers omit it from an empty string.
    fn string(&mut self) -> Result<&'a [u8], String> {
        let length = self.length()?;
        match self.take(length)? {
            [] => Ok(&[]),
            [text @ .., 0] => Ok(text),
            _ => Err("a string does not end in a zero byte".to_owned()),
        }
    }

    fn length(&mut self) -> Result<usize, String> {
        Ok(u32::from_le_bytes(self.little_endian()?) as usize)
    }

    /// The bytes of the next primitive, least significant first.
    fn little_endian<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], String> {
        self.align(SIZE)?;
        let mut bytes = [0; SIZE];
        bytes.copy_from_slice(self.take(SIZE)?);
        if self.byte_order == ByteOrder::Big {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn align(&mut self, size: usize) -> Result<(), String> {
        self.take(self.position.next_multiple_of(size) - self.position)?;
        Ok(())
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], String> {
        let Some(bytes) = self.body[self.position..].get(..count) else {
            return Err("the message ends too early".to_owned());
        };
        self.position += count;
        Ok(bytes)
    }
}
