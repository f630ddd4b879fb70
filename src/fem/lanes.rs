//! SIMD numbers with one lane for each triangle, and dual numbers for forward-mode automatic differentiation.
//!
//! A dual number a + a′ε, with ε² = 0, carries a derivative through arithmetic: f(a + a′ε) = f(a) + f′(a)·a′ε. See
//! Griewank and Walther, Evaluating Derivatives, 2008.

use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::cast_slice_mut;
use pulp::Simd;

use super::real::{Fused, Real};

/// One number for each triangle, in `N` SIMD registers. Two independent registers hide the latency of a chain of
/// dependent operations.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd, const N: usize = 1>(pub S, pub [S::f64s; N]);

/// A number and its derivative with respect to one unknown.
#[derive(Clone, Copy)]
pub struct Dual<S: Simd> {
    pub value: Lanes<S>,
    pub derivative: Lanes<S>,
}

/// Applies a SIMD instruction to each of the `N` registers.
macro_rules! each {
    ($instruction:ident($first:expr $(, $others:expr)*)) => {{
        let mut result = $first;
        for k in 0..N {
            result.1[k] = result.0.$instruction(result.1[k] $(, $others.1[k])*);
        }
        result
    }};
}

macro_rules! operator {
    ($name:ident::$method:ident($a:ident: Lanes, $b:ident: $right:ty) => $result:expr) => {
        operator!([const N: usize] $name::$method($a: Lanes<S, N>, $b: $right) => $result);
    };
    ($name:ident::$method:ident($a:ident: Dual, $b:ident: $right:ty) => $result:expr) => {
        operator!([] $name::$method($a: Dual<S>, $b: $right) => $result);
    };
    ([$($more:tt)*] $name:ident::$method:ident($a:ident: $left:ty, $b:ident: $right:ty) => $result:expr) => {
        impl<S: Simd, $($more)*> $name<$right> for $left {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $right) -> Self {
                let $a: Self = self;
                $result
            }
        }
    };
}

operator!(Add::add(a: Lanes, b: Self) => each!(add_f64s(a, b)));
operator!(Sub::sub(a: Lanes, b: Self) => each!(sub_f64s(a, b)));
operator!(Mul::mul(a: Lanes, b: Self) => each!(mul_f64s(a, b)));
operator!(Div::div(a: Lanes, b: Self) => each!(div_f64s(a, b)));
operator!(Add::add(a: Lanes, b: f64) => a + a.constant(b));
operator!(Sub::sub(a: Lanes, b: f64) => a - a.constant(b));
operator!(Mul::mul(a: Lanes, b: f64) => a * a.constant(b));

operator!(Add::add(a: Dual, b: Self) => Dual { value: a.value + b.value, derivative: a.derivative + b.derivative });
operator!(Sub::sub(a: Dual, b: Self) => Dual { value: a.value - b.value, derivative: a.derivative - b.derivative });
operator!(Mul::mul(a: Dual, b: Self) => {
    Dual { value: a.value * b.value, derivative: (a.derivative * b.value).plus(a.value, b.derivative) }
});
operator!(Div::div(a: Dual, b: Self) => {
    let inverse: Lanes<S> = b.value.constant(1.0) / b.value;
    Dual { value: a.value * inverse, derivative: (a.derivative - a.value * inverse * b.derivative) * inverse }
});
operator!(Add::add(a: Dual, b: Lanes<S>) => Dual { value: a.value + b, derivative: a.derivative });
operator!(Sub::sub(a: Dual, b: Lanes<S>) => Dual { value: a.value - b, derivative: a.derivative });
operator!(Mul::mul(a: Dual, b: Lanes<S>) => Dual { value: a.value * b, derivative: a.derivative * b });
operator!(Add::add(a: Dual, b: f64) => a + a.value.constant(b));
operator!(Sub::sub(a: Dual, b: f64) => a - a.value.constant(b));
operator!(Mul::mul(a: Dual, b: f64) => a * a.value.constant(b));

impl<S: Simd, const N: usize> Fused<Self> for Lanes<S, N> {
    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        each!(mul_add_e_f64s(a, b, self))
    }
}

impl<S: Simd, const N: usize> Fused<f64> for Lanes<S, N> {
    #[inline(always)]
    fn plus(self, a: Self, b: f64) -> Self {
        self.plus(a, a.constant(b))
    }
}

impl<S: Simd> Fused<Self> for Dual<S> {
    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        let derivative = self.derivative.plus(a.derivative, b.value).plus(a.value, b.derivative);
        Dual { value: self.value.plus(a.value, b.value), derivative }
    }
}

impl<S: Simd> Fused<Lanes<S>> for Dual<S> {
    #[inline(always)]
    fn plus(self, a: Self, b: Lanes<S>) -> Self {
        Dual { value: self.value.plus(a.value, b), derivative: self.derivative.plus(a.derivative, b) }
    }
}

impl<S: Simd> Fused<f64> for Dual<S> {
    #[inline(always)]
    fn plus(self, a: Self, b: f64) -> Self {
        self.plus(a, a.value.constant(b))
    }
}

impl<S: Simd, const N: usize> Neg for Lanes<S, N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        each!(neg_f64s(self))
    }
}

impl<S: Simd, const N: usize> Real for Lanes<S, N> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Lanes(self.0, [self.0.splat_f64s(value); N])
    }

    #[inline(always)]
    fn at_least(self, bound: f64) -> Self {
        each!(max_f64s(self, self.constant(bound)))
    }

    #[inline(always)]
    fn at_most(self, bound: f64) -> Self {
        each!(min_f64s(self, self.constant(bound)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        each!(sqrt_f64s(self))
    }

    #[inline(always)]
    fn mapped(mut self, function: impl Fn(f64) -> [f64; 2]) -> Self {
        for lane in cast_slice_mut::<S::f64s, f64>(&mut self.1) {
            *lane = function(*lane)[0];
        }
        self
    }
}

impl<S: Simd> Neg for Dual<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Dual { value: -self.value, derivative: -self.derivative }
    }
}

impl<S: Simd> From<Lanes<S>> for Dual<S> {
    #[inline(always)]
    fn from(value: Lanes<S>) -> Self {
        Dual { value, derivative: value.constant(0.0) }
    }
}

impl<S: Simd> Dual<S> {
    /// The dual number after its value was clamped to `value`. The derivative is zero in the lanes that changed.
    #[inline(always)]
    fn clamped_to(self, value: Lanes<S>) -> Self {
        let simd = value.0;
        let is_unchanged: S::m64s = simd.equal_f64s(value.1[0], self.value.1[0]);
        Dual {
            value,
            derivative: Lanes(simd, [simd.select_f64s(is_unchanged, self.derivative.1[0], simd.splat_f64s(0.0))]),
        }
    }
}

impl<S: Simd> Real for Dual<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        self.value.constant(value).into()
    }

    #[inline(always)]
    fn at_least(self, bound: f64) -> Self {
        self.clamped_to(self.value.at_least(bound))
    }

    #[inline(always)]
    fn at_most(self, bound: f64) -> Self {
        self.clamped_to(self.value.at_most(bound))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let value: Lanes<S> = self.value.sqrt();
        Dual { value, derivative: self.derivative / (value * 2.0) }
    }

    #[inline(always)]
    fn mapped(self, function: impl Fn(f64) -> [f64; 2]) -> Self {
        let (mut value, mut slope) = (self.value, self.value);
        let slopes = cast_slice_mut::<S::f64s, f64>(&mut slope.1);
        for (lane, slope) in cast_slice_mut::<S::f64s, f64>(&mut value.1).iter_mut().zip(slopes) {
            [*lane, *slope] = function(*lane);
        }
        Dual { value, derivative: self.derivative * slope }
    }
}
