//! The recursive BDD operations.
//!
//! Each one handles its terminal cases, looks in the computed cache, and otherwise recurses on the
//! Shannon expansion for the top variable `x` of its operands:
//!
//! ```text
//! f op g = (¬x ∧ (f[x:=0] op g[x:=0])) ∨ (x ∧ (f[x:=1] op g[x:=1]))
//! ```
//!
//! One expansion is one *step*, the unit in which all work is measured. Unlike the usual
//! algorithms, these can be abandoned midway. The calls in progress then return meaningless edges,
//! which are neither cached nor handed out, and the nodes made for them are garbage.
//!
//! An [`Edge`] stands for a function. It is *regular* if it does not complement its node.
//!
//! A new operation needs a method of `Kernel`, an [`Operation`] and an opcode here, a `Request` in
//! `dispatch`, and a method of `Set`. Its result must not depend on the variable order if a choice
//! or an output is to follow from it, since the order changes between operations.

use super::cache::Key;
use super::edge::{Cofactors, Edge};
use super::order::{Level, Time, bit_position};
use super::table::Table;

/// An operation on two functions `f` and `g`. The unary ones ignore `g`.
#[derive(Clone, Copy)]
pub enum Operation<'a> {
    And,
    Xor,
    /// The relational product: `f ∧ g` with some variables existentially quantified.
    AndExists(&'a QuantifiedLevels),
    /// `TRUE` if `f ∧ g` is satisfiable, and else `FALSE`. It makes no nodes.
    Intersects,
    /// A function with few nodes that `f` implies, and that excludes `g`. The two are disjoint.
    Separate,
    /// `f` with its variables renamed to those of the current state, or of the next.
    Shift(Time),
    /// `f` with values put in for some variables, indexed by level. This is the plain cofactor, and
    /// not Coudert and Madre's operator of the same name, which takes a care set.
    ///
    /// The table's marks must be clear, or be left by earlier calls with the same values.
    Restrict(&'a [Option<bool>]),
}

/// The variables to quantify in a relational product.
pub struct QuantifiedLevels {
    /// Tells this set of variables from all others that the computed cache has results for.
    pub id: u32,
    /// Indexed by level. It ends with the deepest quantified level.
    pub is_quantified: Vec<bool>,
}

/// The codes of the operations in the computed cache. Zero stands for an empty slot.
mod opcode {
    pub const AND: u32 = 1;
    pub const XOR: u32 = 2;
    pub const INTERSECTS: u32 = 3;
    pub const SHIFT_TO_NOW: u32 = 4;
    pub const SHIFT_TO_NEXT: u32 = 5;
    pub const SEPARATE: u32 = 6;
    /// The id of the quantified levels is added to this, so it must be the highest code.
    pub const FIRST_AND_EXISTS: u32 = 7;
}

/// The steps between two calls of the watchdog.
pub const POLL_INTERVAL: u64 = 1 << 13;

/// Gets the steps that an operation has taken and the bytes in use, and says whether to go on.
pub type Watchdog<'a> = &'a mut dyn FnMut(u64, usize) -> bool;

pub struct Outcome {
    /// `None` if the watchdog or a lack of memory stopped the operation.
    pub result: Option<Edge>,
    pub steps: u64,
}

/// Runs one operation. Nothing is collected or reordered meanwhile, so all edges stay valid.
pub fn run_operation(
    table: &mut Table,
    operation: Operation,
    f: Edge,
    g: Edge,
    watchdog: Watchdog,
) -> Outcome {
    let mut kernel = Kernel {
        table,
        watchdog,
        is_quantified: &[],
        and_exists_opcode: opcode::FIRST_AND_EXISTS,
        steps: 0,
        is_abandoned: false,
    };
    let edge = match operation {
        Operation::And => kernel.and(f, g),
        Operation::Xor => kernel.xor(f, g),
        Operation::Intersects => Edge::constant(kernel.intersects(f, g)),
        Operation::Separate => kernel.separate(f, g),
        Operation::Shift(time) => kernel.shift(f, time),
        Operation::Restrict(values) => kernel.restrict(f, values),
        Operation::AndExists(levels) => {
            kernel.is_quantified = &levels.is_quantified;
            kernel.and_exists_opcode = opcode::FIRST_AND_EXISTS + levels.id;
            kernel.and_exists(f, g)
        }
    };
    Outcome {
        result: if kernel.is_abandoned {
            None
        } else {
            Some(edge)
        },
        steps: kernel.steps,
    }
}

/// What a call returns once the operation is abandoned.
const ABANDONED: Edge = Edge::FALSE;

/// The state of one operation.
struct Kernel<'a> {
    table: &'a mut Table,
    watchdog: Watchdog<'a>,
    // The arguments of a relational product are kept here to keep its recursive calls small.
    is_quantified: &'a [bool],
    and_exists_opcode: u32,
    steps: u64,
    is_abandoned: bool,
}

/// The top level of two functions, and the cofactors of each for that level.
struct Expansion {
    level: Level,
    f: Cofactors,
    g: Cofactors,
}

impl Kernel<'_> {
    /// Counts a step, and says whether the operation may go on. Once false, it stays false.
    #[inline(always)]
    fn take_step(&mut self) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(POLL_INTERVAL) {
            self.poll();
        }
        !self.is_abandoned
    }

    #[cold]
    fn poll(&mut self) {
        self.table.cache.grow_for_operation(self.steps as usize);
        if self.table.is_out_of_memory() || !(self.watchdog)(self.steps, self.table.bytes()) {
            self.is_abandoned = true;
        }
    }

    #[inline(always)]
    fn lookup(&self, opcode: u32, f: Edge, g: Edge) -> Option<Edge> {
        self.table.cache.lookup(Key { opcode, f, g })
    }

    #[inline(always)]
    fn store(&mut self, opcode: u32, f: Edge, g: Edge, result: Edge) {
        if !self.is_abandoned {
            self.table.cache.insert(Key { opcode, f, g }, result);
        }
    }

    #[inline(always)]
    fn expand(&self, f: Edge, g: Edge) -> Expansion {
        let f_level = self.table.level(f);
        let g_level = self.table.level(g);
        // Reading both before choosing lets the compiler choose without a branch.
        let f_top = self.table.cofactors(f);
        let g_top = self.table.cofactors(g);
        Expansion {
            level: f_level.min(g_level),
            f: if f_level <= g_level {
                f_top
            } else {
                Cofactors::both(f)
            },
            g: if g_level <= f_level {
                g_top
            } else {
                Cofactors::both(g)
            },
        }
    }

    /// The terminal cases and the lookup are inlined into the caller, so only a miss costs a call.
    #[inline(always)]
    fn and(&mut self, f: Edge, g: Edge) -> Edge {
        let (f, g) = Edge::sorted(f, g);
        if f == Edge::TRUE {
            return g;
        }
        if f == Edge::FALSE || f == !g {
            return Edge::FALSE;
        }
        if f == g {
            return f;
        }
        match self.lookup(opcode::AND, f, g) {
            Some(result) => result,
            None => self.and_uncached(f, g),
        }
    }

    fn and_uncached(&mut self, f: Edge, g: Edge) -> Edge {
        if !self.take_step() {
            return ABANDONED;
        }
        let top = self.expand(f, g);
        let low = self.and(top.f.low, top.g.low);
        let high = self.and(top.f.high, top.g.high);
        let result = self.table.make_node(top.level, low, high);
        self.store(opcode::AND, f, g, result);
        result
    }

    #[inline(always)]
    fn or(&mut self, f: Edge, g: Edge) -> Edge {
        !self.and(!f, !g)
    }

    /// Since `¬f ⊕ g = ¬(f ⊕ g)`, only regular operands need to be computed and cached.
    fn xor(&mut self, f: Edge, g: Edge) -> Edge {
        let is_negated = f.is_complemented() != g.is_complemented();
        let result = self.xor_regular(f.regular(), g.regular());
        result.complemented_if(is_negated)
    }

    #[inline(always)]
    fn xor_regular(&mut self, f: Edge, g: Edge) -> Edge {
        let (f, g) = Edge::sorted(f, g);
        if f == g {
            return Edge::FALSE;
        }
        if f == Edge::FALSE {
            return g;
        }
        if let Some(result) = self.lookup(opcode::XOR, f, g) {
            return result;
        }
        if !self.take_step() {
            return ABANDONED;
        }
        let top = self.expand(f, g);
        let low = self.xor(top.f.low, top.g.low);
        let high = self.xor(top.f.high, top.g.high);
        let result = self.table.make_node(top.level, low, high);
        self.store(opcode::XOR, f, g, result);
        result
    }

    fn intersects(&mut self, f: Edge, g: Edge) -> bool {
        let (f, g) = Edge::sorted(f, g);
        if f == Edge::FALSE || f == !g {
            return false;
        }
        if f == Edge::TRUE || f == g {
            return true;
        }
        if let Some(result) = self.lookup(opcode::INTERSECTS, f, g) {
            return result == Edge::TRUE;
        }
        if !self.take_step() {
            return false;
        }
        let top = self.expand(f, g);
        let result =
            self.intersects(top.f.low, top.g.low) || self.intersects(top.f.high, top.g.high);
        self.store(opcode::INTERSECTS, f, g, Edge::constant(result));
        result
    }

    /// It tests the top variable only if no one function would serve for both of its values.
    fn separate(&mut self, on: Edge, off: Edge) -> Edge {
        if on == Edge::FALSE {
            return Edge::FALSE;
        }
        if off == Edge::FALSE {
            return Edge::TRUE;
        }
        if on == !off {
            return on;
        }
        if let Some(result) = self.lookup(opcode::SEPARATE, on, off) {
            return result;
        }
        if !self.take_step() {
            return ABANDONED;
        }
        let top = self.expand(on, off);
        let needs_test =
            self.intersects(top.f.low, top.g.high) || self.intersects(top.f.high, top.g.low);
        let result = if needs_test {
            let low = self.separate(top.f.low, top.g.low);
            let high = self.separate(top.f.high, top.g.high);
            self.table.make_node(top.level, low, high)
        } else {
            let on_for_either = self.or(top.f.low, top.f.high);
            let off_for_either = self.or(top.g.low, top.g.high);
            self.separate(on_for_either, off_for_either)
        };
        self.store(opcode::SEPARATE, on, off, result);
        result
    }

    /// A bit's two variables are adjacent, so the diagram keeps its shape and only levels change.
    /// `f` must not read both variables of any bit.
    fn shift(&mut self, f: Edge, time: Time) -> Edge {
        if f.is_constant() {
            return f;
        }
        let result = self.shift_regular(f.regular(), time);
        result.complemented_if(f.is_complemented())
    }

    #[inline(always)]
    fn shift_regular(&mut self, f: Edge, time: Time) -> Edge {
        let opcode = match time {
            Time::Now => opcode::SHIFT_TO_NOW,
            Time::Next => opcode::SHIFT_TO_NEXT,
        };
        if let Some(result) = self.lookup(opcode, f, Edge::FALSE) {
            return result;
        }
        if !self.take_step() {
            return ABANDONED;
        }
        let level = time.level_at(bit_position(self.table.level(f)));
        let cofactors = self.table.cofactors(f);
        let low = self.shift(cofactors.low, time);
        let high = self.shift(cofactors.high, time);
        let result = self.table.make_node(level, low, high);
        self.store(opcode, f, Edge::FALSE, result);
        result
    }

    /// Results depend on `values`, which would not fit in a cache key. So the table's marks, one
    /// number for each node, serve as the cache: each holds the result for the node's regular edge.
    fn restrict(&mut self, mut f: Edge, values: &[Option<bool>]) -> Edge {
        // Follow the given values down to the first variable that has none.
        let level = loop {
            let level = self.table.level(f);
            match values.get(level as usize) {
                // No variable from here down has a value.
                None => return f,
                Some(&Some(value)) => f = self.table.cofactors(f).at(value),
                Some(None) => break level,
            }
        };
        if let Some(mark) = self.table.marks.get(f) {
            return Edge::from_bits(mark).complemented_if(f.is_complemented());
        }
        if !self.take_step() {
            return ABANDONED;
        }
        let cofactors = self.table.cofactors(f);
        let low = self.restrict(cofactors.low, values);
        let high = self.restrict(cofactors.high, values);
        let result = self.table.make_node(level, low, high);
        if !self.is_abandoned {
            let regular_result = result.complemented_if(f.is_complemented());
            self.table.mark(f, regular_result.to_bits());
        }
        result
    }

    /// The relational product. As in `and`, only a miss in the cache costs a call.
    #[inline(always)]
    fn and_exists(&mut self, f: Edge, g: Edge) -> Edge {
        let (f, g) = Edge::sorted(f, g);
        if f == Edge::FALSE || f == !g {
            return Edge::FALSE;
        }
        // The operands are sorted, so both are true.
        if g == Edge::TRUE {
            return Edge::TRUE;
        }
        // `g ∧ g` shares its cache entry with `TRUE ∧ g`.
        let f = if f == g { Edge::TRUE } else { f };
        match self.lookup(self.and_exists_opcode, f, g) {
            Some(result) => result,
            None => self.and_exists_uncached(f, g),
        }
    }

    fn and_exists_uncached(&mut self, f: Edge, g: Edge) -> Edge {
        let top = self.expand(f, g);
        let Some(&is_quantified) = self.is_quantified.get(top.level as usize) else {
            // No variable from here down is quantified.
            return self.and(f, g);
        };
        if !self.take_step() {
            return ABANDONED;
        }
        let low = self.and_exists(top.f.low, top.g.low);
        let result = if !is_quantified {
            let high = self.and_exists(top.f.high, top.g.high);
            self.table.make_node(top.level, low, high)
        } else if low == Edge::TRUE || low == top.f.high || low == top.g.high {
            // The high branch implies `low`, so it would add nothing to the disjunction.
            low
        } else {
            let high = self.and_exists(top.f.high, top.g.high);
            self.or(low, high)
        };
        self.store(self.and_exists_opcode, f, g, result);
        result
    }
}
