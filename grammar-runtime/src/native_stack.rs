//! Extends the native stack, so that recursion of any depth is safe.
//!
//! Each cycle of calls in generated code checks the remaining stack once, and continues on a new segment if
//! that is low. Without the feature `stacker` no check succeeds, and `max_depth` bounds the recursion instead.

use core::fmt;

/// Whether the stack can be extended.
pub(crate) const CAN_GROW_STACK: bool = cfg!(feature = "stacker");

/// The stack in bytes that the frames between two checks may use. Unoptimized frames are much larger.
const RED_ZONE_BYTES: usize = if cfg!(debug_assertions) { 512 << 10 } else { 100 << 10 };
/// The red zone for `{:#?}`, where each write recurses through one adapter for each enclosing value.
const PRETTY_RED_ZONE_BYTES: usize = 1 << 20;

/// Returns whether less than `red_zone_bytes` of stack is known to remain.
#[inline]
fn is_stack_below(red_zone_bytes: usize) -> bool {
    cfg_select! {
        feature = "stacker" => stacker::remaining_stack().is_none_or(|bytes| bytes < red_zone_bytes),
        _ => {
            let _ = red_zone_bytes;
            false
        }
    }
}

/// Returns whether the next recursive call needs `grow_stack`.
#[inline]
pub(crate) fn is_stack_low() -> bool {
    is_stack_below(RED_ZONE_BYTES)
}

/// Calls `function` on a new stack segment.
#[cold]
#[inline(never)]
pub fn grow_stack<T>(function: impl FnOnce() -> T) -> T {
    cfg_select! {
        feature = "stacker" => {
            const SEGMENT_BYTES: usize = 4 << 20;
            stacker::grow(SEGMENT_BYTES, function)
        }
        _ => function(),
    }
}

/// Calls `function`, on a new stack segment if the current one is low.
#[inline]
pub fn ensure_stack<T>(function: impl FnOnce() -> T) -> T {
    if is_stack_low() { grow_stack(function) } else { function() }
}

/// Does the same as `ensure_stack`, for a `function` that writes to `formatter`.
#[inline]
pub fn format_with_stack(
    formatter: &mut fmt::Formatter<'_>,
    function: impl FnOnce(&mut fmt::Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    let red_zone_bytes = if formatter.alternate() { PRETTY_RED_ZONE_BYTES } else { RED_ZONE_BYTES };
    if is_stack_below(red_zone_bytes) { grow_stack(|| function(formatter)) } else { function(formatter) }
}

/// Serializes `value` under `ensure_stack`, as serde's `serialize_with`.
#[cfg(feature = "serde")]
pub fn serialize_with_stack<T: serde::Serialize, S: serde::Serializer>(
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    ensure_stack(|| value.serialize(serializer))
}

/// Deserializes a value under `ensure_stack`, as serde's `deserialize_with`.
#[cfg(feature = "serde")]
pub fn deserialize_with_stack<'de, T: serde::Deserialize<'de>, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    ensure_stack(|| T::deserialize(deserializer))
}
