//! The values in a column of numbers that do not fit its template.

/// Marks a value that does not fit its template. No value that does fit is this integer.
pub const EXCEPTION: u64 = 1 << 63;

/// Closes up the items at which `integers` has no exception, and counts them.
#[inline(always)]
pub fn keep_fitting(items: &mut [u64], integers: &[u64]) -> usize {
    let mut count = 0;
    for (index, &integer) in integers.iter().enumerate() {
        items[count] = items[index];
        count += usize::from(integer != EXCEPTION);
    }
    count
}

/// As a reference, an exception repeats the number before it.
#[inline(always)]
pub fn fill_in_exceptions(keys: &mut [u64]) {
    let mut previous = 0;
    for key in keys {
        previous = if *key == EXCEPTION { previous } else { *key };
        *key = previous;
    }
}
