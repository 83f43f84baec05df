//! Asking for memory before it is needed.

/// The samples of a grid larger than this do not stay in the cache between stages.
pub(super) const CACHED_BYTES: usize = 1 << 20;

/// Starts loading `samples[index]`, which need not exist, where the processor can be told to.
#[inline(always)]
pub fn prefetch<T>(samples: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        prefetch_sse2(sse2, samples.as_ptr().wrapping_add(index).cast());
    }
    let _ = (samples, index);
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_sse2(_sse2: Sse2, address: *const i8) {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address);
    }
);
