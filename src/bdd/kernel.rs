//! Operations on the shared table. The crate's own cannot be interrupted or bounded, and start afresh on each call.

use super::table::{Edge, FALSE, Key, TRUE, Table};

#[derive(Clone, Copy)]
pub enum Operation<'a> {
    And,
    Xor,
    AndExists(&'a Quantified),
    /// Whether `And` would give anything.
    Intersects,
    /// The left operand, with each variable as of the next step, or as of now.
    Shift {
        is_next: bool,
    },
    /// The left operand where the levels have these values. The table's notes are of earlier calls with the same.
    Given(&'a [Option<bool>]),
}

/// Levels to quantify, with a number that keys the cache.
pub struct Quantified {
    pub number: u32,
    pub levels: Vec<bool>,
}

// What keys the cache; 0 is an empty slot.
const AND: u32 = 1;
const XOR: u32 = 2;
const INTERSECTS: u32 = 3;
const SHIFT: u32 = 4;
const PRODUCT: u32 = 6;

/// Steps between two calls of the watchdog.
const POLL_INTERVAL: u64 = 1 << 13;

/// Told the steps taken and the bytes held; answers whether to go on.
pub type Watchdog<'a> = &'a mut dyn FnMut(u64, usize) -> bool;

struct Run<'a> {
    table: &'a mut Table,
    watchdog: Watchdog<'a>,
    quantified: &'a [bool],
    product: u32,
    steps: u64,
    is_abandoned: bool,
}

/// The result, unless the watchdog or a lack of memory stopped it, and the steps that it took.
pub fn run_operation(
    table: &mut Table,
    operation: Operation,
    [f, g]: [Edge; 2],
    watchdog: Watchdog,
) -> (Option<Edge>, u64) {
    let mut run = Run {
        table,
        watchdog,
        quantified: &[],
        product: PRODUCT,
        steps: 0,
        is_abandoned: false,
    };
    let result = match operation {
        Operation::And => run.and(f, g),
        Operation::Xor => run.xor(f, g),
        Operation::Intersects => run.intersects(f, g).into(),
        Operation::Shift { is_next } => run.shift(f, is_next.into()),
        Operation::Given(values) => run.given(f, values),
        Operation::AndExists(quantified) => {
            (run.quantified, run.product) = (&quantified.levels, PRODUCT + quantified.number);
            run.product(f, g)
        }
    };
    ((!run.is_abandoned).then_some(result), run.steps)
}

impl Run<'_> {
    /// Counts a step. Once this is false, every call returns at once and the result is thrown away.
    #[inline(always)]
    fn may_go_on(&mut self) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(POLL_INTERVAL) {
            self.table.make_room_for(self.steps as usize);
            self.is_abandoned |=
                self.table.is_full || !(self.watchdog)(self.steps, self.table.bytes());
        }
        !self.is_abandoned
    }

    #[inline(always)]
    fn remember(&mut self, key: Key, result: Edge) -> Edge {
        if !self.is_abandoned {
            self.table.remember(key, result);
        }
        result
    }

    /// The top level of two edges, and the low and high edges of each at that level.
    #[inline(always)]
    fn split(&self, f: Edge, g: Edge) -> (u32, [Edge; 2], [Edge; 2]) {
        let ((x, f_low, f_high), (y, g_low, g_high)) =
            (self.table.branches(f), self.table.branches(g));
        (
            x.min(y),
            if x <= y { [f_low, f_high] } else { [f, f] },
            if y <= x { [g_low, g_high] } else { [g, g] },
        )
    }

    #[inline(always)]
    fn and(&mut self, f: Edge, g: Edge) -> Edge {
        match (f.min(g), f.max(g)) {
            (TRUE, g) => g,
            (f, g) if f == FALSE || f == g ^ 1 => FALSE,
            (f, g) if f == g => f,
            (f, g) => self
                .table
                .recall([AND, f, g])
                .unwrap_or_else(|| self.new_and(f, g)),
        }
    }

    fn new_and(&mut self, f: Edge, g: Edge) -> Edge {
        if !self.may_go_on() {
            return FALSE;
        }
        let (level, x, y) = self.split(f, g);
        let (low, high) = (self.and(x[0], y[0]), self.and(x[1], y[1]));
        let result = self.table.node(level, low, high);
        self.remember([AND, f, g], result)
    }

    fn xor(&mut self, f: Edge, g: Edge) -> Edge {
        let (sign, f, g) = ((f ^ g) & 1, f.min(g) & !1, f.max(g) & !1);
        sign ^ match self.table.recall([XOR, f, g]) {
            _ if f == g || f == FALSE => f ^ g,
            Some(result) => result,
            None if !self.may_go_on() => FALSE,
            None => {
                let (level, x, y) = self.split(f, g);
                let (low, high) = (self.xor(x[0], y[0]), self.xor(x[1], y[1]));
                let result = self.table.node(level, low, high);
                self.remember([XOR, f, g], result)
            }
        }
    }

    fn intersects(&mut self, f: Edge, g: Edge) -> bool {
        let (f, g) = (f.min(g), f.max(g));
        if f <= TRUE || f >> 1 == g >> 1 {
            return f != FALSE && f != g ^ 1;
        }
        self.table.recall([INTERSECTS, f, g]).map_or_else(
            || {
                let (_, x, y) = self.split(f, g);
                let meets = self.may_go_on()
                    && (self.intersects(x[0], y[0]) || self.intersects(x[1], y[1]));
                self.remember([INTERSECTS, f, g], meets.into()) == TRUE
            },
            |known| known == TRUE,
        )
    }

    /// A bit's two variables are neighbours, so no node changes its place among the others.
    fn shift(&mut self, f: Edge, parity: u32) -> Edge {
        let key = [SHIFT + parity, f & !1, FALSE];
        f & 1
            ^ match self.table.recall(key) {
                Some(result) => result,
                None if f <= TRUE || !self.may_go_on() => FALSE,
                None => {
                    let (level, low, high) = self.table.branches(f & !1);
                    let (low, high) = (self.shift(low, parity), self.shift(high, parity));
                    let result = self.table.node(level & !1 | parity, low, high);
                    self.remember(key, result)
                }
            }
    }

    fn given(&mut self, mut f: Edge, values: &[Option<bool>]) -> Edge {
        loop {
            let (level, low, high) = self.table.branches(f);
            match values.get(level as usize) {
                None => return f,
                Some(Some(value)) => f = if *value { high } else { low },
                Some(None) if let Some(known) = self.table.noted(f) => return known ^ f & 1,
                Some(None) if !self.may_go_on() => return FALSE,
                Some(None) => {
                    let (low, high) = (self.given(low, values), self.given(high, values));
                    let result = self.table.node(level, low, high);
                    if !self.is_abandoned {
                        self.table.note(f, result ^ f & 1);
                    }
                    return result;
                }
            }
        }
    }

    #[inline(always)]
    fn product(&mut self, f: Edge, g: Edge) -> Edge {
        match (f.min(g), f.max(g)) {
            (f, g) if f == FALSE || f == g ^ 1 => FALSE,
            (_, TRUE) => TRUE,
            (f, g) => {
                let f = if f == g { TRUE } else { f };
                self.table
                    .recall([self.product, f, g])
                    .unwrap_or_else(|| self.new_product(f, g))
            }
        }
    }

    fn new_product(&mut self, f: Edge, g: Edge) -> Edge {
        let (level, x, y) = self.split(f, g);
        let Some(&is_quantified) = self.quantified.get(level as usize) else {
            return self.and(f, g);
        };
        if !self.may_go_on() {
            return FALSE;
        }
        let low = self.product(x[0], y[0]);
        let result = if !is_quantified {
            let high = self.product(x[1], y[1]);
            self.table.node(level, low, high)
        } else if low == TRUE || low == x[1] || low == y[1] {
            low
        } else {
            let high = self.product(x[1], y[1]);
            self.and(low ^ 1, high ^ 1) ^ 1
        };
        self.remember([self.product, f, g], result)
    }
}
