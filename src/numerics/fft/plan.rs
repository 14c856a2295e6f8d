//! Which sizes are supported, and how each splits into passes.

/// The radices that have a butterfly, smallest first.
const RADICES: [u8; 6] = [2, 3, 4, 5, 6, 8];

/// Whether there is room for code that only buys speed: radix 16, and passes that do not prune.
pub(super) const ROOMY: bool = cfg!(not(target_os = "none"));

/// The largest size; it keeps every index within `u16`.
const MAX_SIZE: usize = 1 << 15;

/// Enough for every size up to the largest.
pub(super) const MAX_PASSES: usize = 8;

/// The radix of each pass, first to last.
type Passes = heapless::Vec<u8, MAX_PASSES>;

/// The smallest supported size that is at least `n`: even, from 4, with no prime factor above 5.
///
/// Saturates at 32,768, so callers must limit `n` themselves.
pub(crate) fn size_at_least(n: usize) -> usize {
    let smooth = |&size: &usize| {
        let mut rest = size;
        for prime in [2, 3, 5] {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
        }
        rest == 1
    };
    (n.clamp(4, MAX_SIZE).next_multiple_of(2)..MAX_SIZE).step_by(2).find(smooth).unwrap_or(MAX_SIZE)
}

/// The fewest passes, but at least two, as even in radix as can be. Empty if there are none.
pub(super) fn passes(n: usize) -> Passes {
    let mut found = Passes::new();
    (2..=MAX_PASSES).any(|count| split(n, count, u8::MAX, &mut found));
    if ROOMY && matches!(found[..], [.., _, 4, 4]) {
        found.truncate(found.len() - 2);
        found.extend([16]);
    }
    found
}

/// Appends `count` radices of at most `largest` whose product is `n`, if there are such.
fn split(n: usize, count: usize, largest: u8, found: &mut Passes) -> bool {
    if count == 0 {
        return n == 1;
    }
    for radix in RADICES {
        if radix <= largest && n.is_multiple_of(radix.into()) && found.push(radix).is_ok() {
            if split(n / usize::from(radix), count - 1, radix, found) {
                return true;
            }
            found.pop();
        }
    }
    false
}
