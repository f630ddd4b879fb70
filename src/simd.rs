//! The choice of the processor's widest SIMD instructions at run time.

use pulp::Arch;

/// Runs a closure that is marked `#[inline(always)]` with the processor's SIMD instructions. The parameter must be
/// `FnOnce`: other closures are called through a shim that is not inlined, and so do not get those instructions.
#[inline(always)]
pub fn vectorised<R>(job: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(job)
}

/// Like `f64::max`, without its care for NaN, which costs several instructions.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
