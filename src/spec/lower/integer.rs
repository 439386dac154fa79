//! Exact signed arithmetic on wires, in two's complement.
//!
//! Each number carries the interval of values that it can take. Interval arithmetic gives that of a
//! result, which is then made as wide as it needs to be, so nothing ever wraps.

use crate::base::limits;
use crate::spec::circuit::{Circuit, Wire};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    /// Least significant first. The last is the sign.
    bits: Vec<Wire>,
    /// The least value that it can take while all variables are in range.
    pub low: i64,
    /// The greatest such value.
    pub high: i64,
}

/// The number of bits that `value` takes, with its sign.
fn signed_width(value: i64) -> usize {
    let magnitude = if value < 0 { !value } else { value };
    let magnitude_width = i64::BITS - magnitude.leading_zeros();
    magnitude_width as usize + 1
}

fn interval_width(low: i64, high: i64) -> usize {
    signed_width(low).max(signed_width(high))
}

/// Adds two words of the same width. The last carry is dropped.
fn ripple_carry_add(a: &[Wire], b: &[Wire], carry_in: Wire, circuit: &mut Circuit) -> Vec<Wire> {
    let mut sum = Vec::with_capacity(a.len());
    let mut carry = carry_in;
    for (&a, &b) in a.iter().zip(b) {
        let half_sum = circuit.xor(a, b);
        sum.push(circuit.xor(half_sum, carry));
        let generated_carry = circuit.all([a, b]);
        let propagated_carry = circuit.all([half_sum, carry]);
        carry = circuit.any([generated_carry, propagated_carry]);
    }
    sum
}

impl Integer {
    pub fn constant(value: i64) -> Self {
        let bits = (0..signed_width(value))
            .map(|place| Wire::constant((value >> place) & 1 == 1))
            .collect();
        Self {
            bits,
            low: value,
            high: value,
        }
    }

    /// `low` plus the unsigned number in `code`. The sum must not exceed `high`.
    pub fn from_code(code: &[Wire], low: i64, high: i64, circuit: &mut Circuit) -> Self {
        let width = interval_width(low, high);
        let mut code = code.to_vec();
        code.resize(width, Wire::FALSE);
        let offset = Self::constant(low).resized(width);
        let sum = ripple_carry_add(&code, &offset, Wire::FALSE, circuit);
        Self::in_interval(sum, low, high)
    }

    /// The number in `bits`, simplified by the knowledge that it lies in `low..=high`.
    fn in_interval(mut bits: Vec<Wire>, low: i64, high: i64) -> Self {
        if low == high {
            return Self::constant(low);
        }
        bits.truncate(interval_width(low, high));
        if low >= 0 {
            let sign = bits.last_mut().expect("a number has a sign bit");
            *sign = Wire::FALSE;
        }
        Self { bits, low, high }
    }

    pub fn as_constant(&self) -> Option<i64> {
        if self.low == self.high {
            Some(self.low)
        } else {
            None
        }
    }

    /// Whether the interval is past the limit that keeps its own arithmetic within `i64`.
    pub fn is_too_large(&self) -> bool {
        self.low < -limits::INTEGER_MAGNITUDE || self.high > limits::INTEGER_MAGNITUDE
    }

    fn is_negative(&self) -> Wire {
        self.bits[self.bits.len() - 1]
    }

    /// The bits, truncated or sign-extended.
    fn resized(&self, width: usize) -> Vec<Wire> {
        let mut bits = self.bits.clone();
        bits.resize(width, self.is_negative());
        bits
    }

    /// The same number, read in the next state.
    pub fn primed(&self, circuit: &mut Circuit) -> Self {
        Self {
            bits: self.bits.iter().map(|&bit| circuit.prime(bit)).collect(),
            ..*self
        }
    }

    pub fn add(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let low = self.low + other.low;
        let high = self.high + other.high;
        let width = interval_width(low, high);
        let a = self.resized(width);
        let b = other.resized(width);
        Self::in_interval(ripple_carry_add(&a, &b, Wire::FALSE, circuit), low, high)
    }

    /// Computes `self + !other + 1`.
    pub fn subtract(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let low = self.low - other.high;
        let high = self.high - other.low;
        let width = interval_width(low, high);
        let a = self.resized(width);
        let not_b: Vec<Wire> = other.resized(width).into_iter().map(|bit| !bit).collect();
        Self::in_interval(ripple_carry_add(&a, &not_b, Wire::TRUE, circuit), low, high)
    }

    /// Multiplies by shifting and adding. `None` if the product could overflow an `i64`.
    pub fn multiply(&self, other: &Self, circuit: &mut Circuit) -> Option<Self> {
        let extremes = [
            self.low.checked_mul(other.low)?,
            self.low.checked_mul(other.high)?,
            self.high.checked_mul(other.low)?,
            self.high.checked_mul(other.high)?,
        ];
        let low = extremes.into_iter().min()?;
        let high = extremes.into_iter().max()?;
        let width = interval_width(low, high);
        let multiplicand = self.resized(width);
        let mut product = vec![Wire::FALSE; width];
        for (shift, multiplier_bit) in other.resized(width).into_iter().enumerate() {
            let partial_product: Vec<Wire> = multiplicand[..width - shift]
                .iter()
                .map(|&bit| circuit.all([bit, multiplier_bit]))
                .collect();
            let sum = ripple_carry_add(&product[shift..], &partial_product, Wire::FALSE, circuit);
            product[shift..].copy_from_slice(&sum);
        }
        Some(Self::in_interval(product, low, high))
    }

    /// The remainder in `0..divisor`, by long division. The divisor must be positive.
    pub fn modulo(&self, divisor: &Self, circuit: &mut Circuit) -> Self {
        if let Some(a) = self.as_constant()
            && let Some(b) = divisor.as_constant()
        {
            return Self::constant(a.rem_euclid(b));
        }
        let greatest = divisor.high - 1;
        // The sign bit alone stands for -1 or 0, and -1 leaves the remainder `divisor - 1`.
        let of_minus_one = divisor.subtract(&Self::constant(1), circuit);
        let zero = Self::constant(0);
        let mut remainder = Self::if_then_else(self.is_negative(), &of_minus_one, &zero, circuit);
        let below_sign = &self.bits[..self.bits.len() - 1];
        for &bit in below_sign.iter().rev() {
            // `2 * remainder + bit` is below twice the divisor, so one subtraction is enough.
            let shifted = Self {
                bits: [&[bit], &remainder.bits[..]].concat(),
                low: 0,
                high: 2 * greatest + 1,
            };
            let reduced = shifted.subtract(divisor, circuit);
            let chosen = Self::if_then_else(reduced.is_negative(), &shifted, &reduced, circuit);
            remainder = Self::in_interval(chosen.resized(interval_width(0, greatest)), 0, greatest);
        }
        remainder
    }

    pub fn min(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let is_less = self.less_than(other, circuit);
        Self::if_then_else(is_less, self, other, circuit)
    }

    pub fn max(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let is_at_least = !self.less_than(other, circuit);
        Self::if_then_else(is_at_least, self, other, circuit)
    }

    pub fn if_then_else(
        condition: Wire,
        then: &Self,
        otherwise: &Self,
        circuit: &mut Circuit,
    ) -> Self {
        let low = then.low.min(otherwise.low);
        let high = then.high.max(otherwise.high);
        let width = interval_width(low, high);
        let bits = std::iter::zip(then.resized(width), otherwise.resized(width))
            .map(|(a, b)| circuit.if_then_else(condition, a, b))
            .collect();
        Self::in_interval(bits, low, high)
    }

    pub fn less_than(&self, other: &Self, circuit: &mut Circuit) -> Wire {
        if self.high < other.low {
            return Wire::TRUE;
        }
        if self.low >= other.high {
            return Wire::FALSE;
        }
        self.subtract(other, circuit).is_negative()
    }

    pub fn equals(&self, other: &Self, circuit: &mut Circuit) -> Wire {
        if self.high < other.low || other.high < self.low {
            return Wire::FALSE;
        }
        let width = self.bits.len().max(other.bits.len());
        let bits_agree: Vec<Wire> = std::iter::zip(self.resized(width), other.resized(width))
            .map(|(a, b)| circuit.iff(a, b))
            .collect();
        circuit.all(bits_agree)
    }
}
