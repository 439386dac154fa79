//! The Boolean operators on sets, for owned and borrowed operands. `a - b` is `a & !b`.

use std::ops::{self, Not};

use super::dispatch::Request;
use super::set::Set;

impl Not for &Set {
    type Output = Set;

    fn not(self) -> Set {
        self.manager().set_of(!self.edge())
    }
}

impl Not for Set {
    type Output = Set;

    fn not(self) -> Set {
        !&self
    }
}

/// Implements a binary operator for borrowed and owned sets, and its assigning form.
macro_rules! operator {
    ($trait:ident::$method:ident, $assign_trait:ident::$assign:ident, $function:ident) => {
        impl<Right: std::borrow::Borrow<Set>> ops::$trait<Right> for &Set {
            type Output = Set;

            fn $method(self, right: Right) -> Set {
                $function(self, right.borrow())
            }
        }

        impl<Right: std::borrow::Borrow<Set>> ops::$trait<Right> for Set {
            type Output = Set;

            fn $method(self, right: Right) -> Set {
                $function(&self, right.borrow())
            }
        }

        impl<Right: std::borrow::Borrow<Set>> ops::$assign_trait<Right> for Set {
            fn $assign(&mut self, right: Right) {
                *self = $function(self, right.borrow());
            }
        }
    };
}

operator!(BitAnd::bitand, BitAndAssign::bitand_assign, intersection);
operator!(BitOr::bitor, BitOrAssign::bitor_assign, union);
operator!(
    BitXor::bitxor,
    BitXorAssign::bitxor_assign,
    symmetric_difference
);
operator!(Sub::sub, SubAssign::sub_assign, difference);

fn intersection(left: &Set, right: &Set) -> Set {
    left.manager().apply(Request::And, left, right)
}

fn union(left: &Set, right: &Set) -> Set {
    !intersection(&!left, &!right)
}

fn symmetric_difference(left: &Set, right: &Set) -> Set {
    left.manager().apply(Request::Xor, left, right)
}

fn difference(left: &Set, right: &Set) -> Set {
    intersection(left, &!right)
}
