//! The box that breaks cycles in the types that `#[ast]` generates.

use crate::native_stack::{ensure_stack, format_with_stack};
use alloc::boxed::Box;
use core::hash::{Hash, Hasher};
use core::mem::ManuallyDrop;
use core::ops::{Deref, DerefMut};
use core::{cmp::Ordering, fmt};

/// A box whose trait impls extend the stack as they recurse, so that a chain of any length is safe. That needs
/// the default feature `stacker`.
///
/// It derefs to its value, and prints, compares and serialises as that does.
// rustc's drop check stops at `ManuallyDrop`, which saves it a traversal of all types for each one.
pub struct Boxed<T>(ManuallyDrop<Option<Box<T>>>);

const NOT_EMPTY: &str = "a box is only empty while it is dropped";

impl<T> Boxed<T> {
    /// Moves `value` to the heap.
    #[inline]
    pub fn new(value: T) -> Self {
        Self(ManuallyDrop::new(Some(Box::new(value))))
    }

    /// Moves the value out of the box, as `*` does for a `Box`.
    #[must_use]
    #[allow(clippy::missing_panics_doc, reason = "it is never empty here")]
    pub fn into_inner(mut self) -> T {
        *self.0.take().expect(NOT_EMPTY)
    }
}

impl<T> Drop for Boxed<T> {
    #[inline(never)]
    fn drop(&mut self) {
        let content = self.0.take();
        ensure_stack(|| drop(content));
    }
}

impl<T> Deref for Boxed<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect(NOT_EMPTY)
    }
}

impl<T> DerefMut for Boxed<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect(NOT_EMPTY)
    }
}

impl<T> AsRef<T> for Boxed<T> {
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T> From<T> for Boxed<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Clone> Clone for Boxed<T> {
    fn clone(&self) -> Self {
        ensure_stack(|| Self::new(T::clone(self)))
    }
}

impl<T: fmt::Debug> fmt::Debug for Boxed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        format_with_stack(f, |f| T::fmt(self, f))
    }
}

impl<T: fmt::Display> fmt::Display for Boxed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ensure_stack(|| T::fmt(self, f))
    }
}

impl<T: PartialEq> PartialEq for Boxed<T> {
    fn eq(&self, other: &Self) -> bool {
        ensure_stack(|| T::eq(self, other))
    }
}

impl<T: Eq> Eq for Boxed<T> {}

impl<T: PartialOrd> PartialOrd for Boxed<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        ensure_stack(|| T::partial_cmp(self, other))
    }
}

impl<T: Ord> Ord for Boxed<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        ensure_stack(|| T::cmp(self, other))
    }
}

impl<T: Hash> Hash for Boxed<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        ensure_stack(|| T::hash(self, state));
    }
}

#[cfg(feature = "serde")]
impl<T: serde::Serialize> serde::Serialize for Boxed<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ensure_stack(|| T::serialize(self, serializer))
    }
}

#[cfg(feature = "serde")]
impl<'de, T: serde::Deserialize<'de>> serde::Deserialize<'de> for Boxed<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        ensure_stack(|| T::deserialize(deserializer).map(Self::new))
    }
}
