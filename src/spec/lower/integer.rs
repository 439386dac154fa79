//! Exact signed arithmetic on wires. Each result is as wide as its range needs, so nothing wraps.

use crate::base::limits;
use crate::spec::circuit::{Circuit, Wire};

/// Two's complement, least significant bit first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub bits: Vec<Wire>,
    pub low: i64,
    pub high: i64,
}

fn width(low: i64, high: i64) -> usize {
    let needed =
        |value: i64| 65 - (if value < 0 { !value } else { value }).leading_zeros() as usize;
    needed(low).max(needed(high))
}

fn sum(circuit: &mut Circuit, a: &[Wire], b: &[Wire], mut carry: Wire) -> Vec<Wire> {
    let add = |(&a, &b): (&Wire, &Wire)| {
        let differ = circuit.xor(a, b);
        let digit = circuit.xor(differ, carry);
        let carries = [circuit.all([a, b]), circuit.all([differ, carry])];
        carry = circuit.any(carries);
        digit
    };
    a.iter().zip(b).map(add).collect()
}

impl Integer {
    pub fn constant(value: i64) -> Self {
        let bits = (0..width(value, value))
            .map(|place| Wire::constant(value >> place & 1 == 1))
            .collect();
        Self {
            bits,
            low: value,
            high: value,
        }
    }

    /// `low` plus the unsigned number in `code`.
    pub fn offset(circuit: &mut Circuit, code: &[Wire], low: i64, high: i64) -> Self {
        let width = width(low, high);
        let code: Vec<Wire> = code
            .iter()
            .copied()
            .chain(std::iter::repeat(Wire::FALSE))
            .take(width)
            .collect();
        Self::bounded(
            sum(
                circuit,
                &code,
                &Self::constant(low).resized(width),
                Wire::FALSE,
            ),
            low,
            high,
        )
    }

    fn bounded(mut bits: Vec<Wire>, low: i64, high: i64) -> Self {
        if low == high {
            return Self::constant(low);
        }
        bits.truncate(width(low, high));
        if low >= 0 {
            *bits.last_mut().expect("a sign bit") = Wire::FALSE;
        }
        Self { bits, low, high }
    }

    pub fn as_constant(&self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    fn sign(&self) -> Wire {
        self.bits[self.bits.len() - 1]
    }

    fn resized(&self, width: usize) -> Vec<Wire> {
        self.bits
            .iter()
            .copied()
            .chain(std::iter::repeat(self.sign()))
            .take(width)
            .collect()
    }

    pub fn is_too_large(&self) -> bool {
        self.low < -limits::INTEGER_MAGNITUDE || self.high > limits::INTEGER_MAGNITUDE
    }

    pub fn add(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let (low, high) = (self.low + other.low, self.high + other.high);
        let width = width(low, high);
        Self::bounded(
            sum(
                circuit,
                &self.resized(width),
                &other.resized(width),
                Wire::FALSE,
            ),
            low,
            high,
        )
    }

    pub fn subtract(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let (low, high) = (self.low - other.high, self.high - other.low);
        let width = width(low, high);
        let inverted: Vec<Wire> = other.resized(width).into_iter().map(|bit| !bit).collect();
        Self::bounded(
            sum(circuit, &self.resized(width), &inverted, Wire::TRUE),
            low,
            high,
        )
    }

    /// `None` if the product could overflow.
    pub fn multiply(&self, other: &Self, circuit: &mut Circuit) -> Option<Self> {
        let corners =
            [self.low, self.high].map(|a| [other.low, other.high].map(|b| a.checked_mul(b)));
        let corners: Vec<i64> = corners.into_iter().flatten().collect::<Option<_>>()?;
        let (low, high) = (*corners.iter().min()?, *corners.iter().max()?);
        let width = width(low, high);
        let (a, mut product) = (self.resized(width), vec![Wire::FALSE; width]);
        for (shift, digit) in other.resized(width).into_iter().enumerate() {
            let row: Vec<Wire> = a[..width - shift]
                .iter()
                .map(|&bit| circuit.all([bit, digit]))
                .collect();
            let upper = sum(circuit, &product[shift..], &row, Wire::FALSE);
            product.splice(shift.., upper);
        }
        Some(Self::bounded(product, low, high))
    }

    /// The remainder in `0..divisor`, for a positive divisor.
    pub fn modulo(&self, divisor: &Self, circuit: &mut Circuit) -> Self {
        if let (Some(a), Some(b)) = (self.as_constant(), divisor.as_constant()) {
            return Self::constant(a.rem_euclid(b));
        }
        // Long division. A negative number starts from the remainder of -1.
        let top = divisor.high - 1;
        let mut rest = divisor.subtract(&Self::constant(1), circuit).choose(
            self.sign(),
            &Self::constant(0),
            circuit,
        );
        for &digit in self.bits.iter().rev().skip(1) {
            let doubled = Self {
                bits: [&[digit], &rest.bits[..]].concat(),
                low: 0,
                high: 2 * top + 1,
            };
            let reduced = doubled.subtract(divisor, circuit);
            rest = Self::bounded(
                doubled
                    .choose(reduced.sign(), &reduced, circuit)
                    .resized(width(0, top)),
                0,
                top,
            );
        }
        rest
    }

    /// This number if `condition` holds, else `other`.
    pub fn choose(&self, condition: Wire, other: &Self, circuit: &mut Circuit) -> Self {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        let pairs = self
            .resized(width(low, high))
            .into_iter()
            .zip(other.resized(width(low, high)));
        Self::bounded(
            pairs
                .map(|(a, b)| circuit.choose(condition, a, b))
                .collect(),
            low,
            high,
        )
    }

    pub fn less(&self, other: &Self, circuit: &mut Circuit) -> Wire {
        if self.high < other.low || self.low >= other.high {
            return Wire::constant(self.high < other.low);
        }
        self.subtract(other, circuit).sign()
    }

    pub fn equals(&self, other: &Self, circuit: &mut Circuit) -> Wire {
        if self.high < other.low || other.high < self.low {
            return Wire::FALSE;
        }
        let width = self.bits.len().max(other.bits.len());
        let pairs = self.resized(width).into_iter().zip(other.resized(width));
        let same: Vec<Wire> = pairs.map(|(a, b)| circuit.iff(a, b)).collect();
        circuit.all(same)
    }
}
