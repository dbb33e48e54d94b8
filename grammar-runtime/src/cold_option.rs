//! An `Option` that is cheap to drop when it is `None`.

use core::mem::ManuallyDrop;
use core::ops::{Deref, DerefMut};

/// An `Option` that is usually `None`. Dropping it is one inlined test, where the compiler's drop glue
/// would be a call, which is measurable on a short input.
#[derive(Clone)]
pub(crate) struct ColdOption<T>(ManuallyDrop<Option<T>>);

impl<T> Default for ColdOption<T> {
    #[inline(always)]
    fn default() -> Self {
        Self(ManuallyDrop::new(None))
    }
}

impl<T> Drop for ColdOption<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.0.is_some() {
            clear(&mut *self.0);
        }
    }
}

/// Drops the content of the option out of line.
#[cold]
#[inline(never)]
fn clear<T>(option: &mut Option<T>) {
    *option = None;
}

impl<T> Deref for ColdOption<T> {
    type Target = Option<T>;

    #[inline(always)]
    fn deref(&self) -> &Option<T> {
        &self.0
    }
}

impl<T> DerefMut for ColdOption<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Option<T> {
        &mut self.0
    }
}
