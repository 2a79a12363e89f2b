//! Arithmetic and tests on the first lanes of registers.
//!
//! The vector instructions used here are all exactly rounded, so every CPU gives the same bits. The functions are
//! inlined so that they are compiled for the instruction set of their caller.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8, mask64x8};

use super::lanes::{LANES, Mask, Values, WIDTH};
use crate::formula::program::{Operation, Register, Test};

/// The first `count` lanes of all registers.
pub(super) struct Running<'a, S: Simd> {
    simd: S,
    pub registers: &'a mut [Values],
    count: usize,
    /// The last vector that has a running lane, and which of its lanes run.
    last: usize,
    in_last: mask64x8<S>,
}

impl<'a, S: Simd> Running<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, registers: &'a mut [Values], count: usize) -> Self {
        // The remainder changes nothing, but spares the loops their bounds checks.
        let last = (count - 1) % LANES / WIDTH;
        let positions = f64x8::simd_from(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        let in_last = positions.simd_lt(f64x8::splat(simd, f64::from((count - last * WIDTH) as u32)));
        Self { simd, registers, count, last, in_last }
    }

    #[inline(always)]
    pub fn compute(&mut self, operation: Operation, to: Register, from: [Register; 2]) {
        match operation {
            Operation::Copy => self.map(
                to,
                from,
                #[inline(always)]
                |a, _| a,
            ),
            Operation::Add => self.map(
                to,
                from,
                #[inline(always)]
                |a, b| a + b,
            ),
            Operation::Subtract => self.map(
                to,
                from,
                #[inline(always)]
                |a, b| a - b,
            ),
            Operation::Multiply => self.map(
                to,
                from,
                #[inline(always)]
                |a, b| a * b,
            ),
            Operation::Divide => self.map(
                to,
                from,
                #[inline(always)]
                |a, b| a / b,
            ),
            Operation::Abs => self.map(
                to,
                from,
                #[inline(always)]
                |a, _| a.abs(),
            ),
            Operation::Sqrt => self.map(
                to,
                from,
                #[inline(always)]
                |a, _| a.sqrt(),
            ),
            Operation::Floor => self.map(
                to,
                from,
                #[inline(always)]
                |a, _| a.floor(),
            ),
            Operation::Unary(f) => map_each(self.registers, self.count, to, from, |a, _| f(a)),
            Operation::Binary(f) => map_each(self.registers, self.count, to, from, f),
        }
    }

    #[inline(always)]
    pub fn increment(&mut self, register: Register) {
        self.map(
            register,
            [register; 2],
            #[inline(always)]
            |a, _| a + 1.0,
        );
    }

    /// The bits beyond the running lanes mean nothing.
    #[inline(always)]
    pub fn test(&self, test: Test, from: [Register; 2]) -> Mask {
        match test {
            Test::Less => self.mask(
                from,
                #[inline(always)]
                |a, b| a.simd_lt(b),
            ),
            Test::LessOrEqual => self.mask(
                from,
                #[inline(always)]
                |a, b| a.simd_le(b),
            ),
            Test::Equal => self.mask(
                from,
                #[inline(always)]
                |a, b| a.simd_eq(b),
            ),
            Test::LessOrGreater => self.mask(
                from,
                #[inline(always)]
                |a, b| a.simd_lt(b) | b.simd_lt(a),
            ),
        }
    }

    #[inline(always)]
    fn load(&self, register: Register, vector: usize) -> f64x8<S> {
        f64x8::simd_from(self.simd, self.registers[register].0[vector])
    }

    #[inline(always)]
    fn map(&mut self, to: Register, [a, b]: [Register; 2], f: impl Fn(f64x8<S>, f64x8<S>) -> f64x8<S>) {
        let last = self.last;
        let tail = self.in_last.select(f(self.load(a, last), self.load(b, last)), self.load(to, last));
        self.registers[to].0[last] = tail.into();
        for vector in 0..last {
            self.registers[to].0[vector] = f(self.load(a, vector), self.load(b, vector)).into();
        }
    }

    #[inline(always)]
    fn mask(&self, [a, b]: [Register; 2], f: impl Fn(f64x8<S>, f64x8<S>) -> mask64x8<S>) -> Mask {
        const VECTORS: usize = 64 / WIDTH;
        let mut mask = Mask::default();
        for (word, bits) in mask.iter_mut().enumerate().take(self.last / VECTORS + 1) {
            for part in 0..VECTORS {
                let vector = word * VECTORS + part;
                *bits |= f(self.load(a, vector), self.load(b, vector)).to_bitmask() << (part * WIDTH);
            }
        }
        mask
    }
}

#[inline(never)]
fn map_each(registers: &mut [Values], count: usize, to: Register, [a, b]: [Register; 2], f: impl Fn(f64, f64) -> f64) {
    for lane in 0..count {
        registers[to].lanes_mut()[lane] = f(registers[a].lanes()[lane], registers[b].lanes()[lane]);
    }
}
