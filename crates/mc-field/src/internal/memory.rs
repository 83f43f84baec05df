//! Finding out beforehand that a large job will not fit in memory.

/// One in so many of a job's parts is tried, within these limits. Often few of them hold nearly all the memory.
const SHARE: usize = 20;
pub const LEAST_TRIED: usize = 64;
const MOST_TRIED: usize = 2048;
/// The largest of those that are left out, so that one odd part cannot have a job refused.
const IGNORED: usize = 2;

/// Estimates the bytes of `count` parts from some of them, erring low, and gives that if the allocator has not got as
/// many. The memory is only asked for, and never touched.
pub fn shortfall(count: usize, bytes_of: impl FnMut(usize) -> usize) -> Option<u64> {
    // Steps of the golden ratio, which no layers or rows among the parts can fall in with.
    let spread = |number: u64| {
        (u128::from(number.wrapping_mul(0x9E37_79B9_7F4A_7C15)) * count as u128) >> 64
    };
    let tried = (count / SHARE).clamp(LEAST_TRIED, MOST_TRIED);
    let mut sizes: Vec<usize> =
        (1..=tried as u64).map(|number| spread(number) as usize).map(bytes_of).collect();
    sizes.sort_unstable();
    let sum: u64 = sizes[..tried - IGNORED].iter().map(|&bytes| bytes as u64).sum();
    let total = (sum / tried as u64).saturating_mul(count as u64);
    let mut probe = Vec::<u8>::new();
    let is_granted =
        usize::try_from(total).is_ok_and(|total| probe.try_reserve_exact(total).is_ok());
    // Or the request could be optimised away.
    std::hint::black_box(&probe);
    (!is_granted).then_some(total)
}
