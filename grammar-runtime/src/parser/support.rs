//! Items that let generated code compile without warnings or name collisions in any user crate.

/// Generated code imports this function under the names of its local variables. That shadows any constant
/// or unit struct of the user's with such a name, which would turn a `let` into a pattern match.
pub fn shadow_local() {}

/// Generated code implements this trait to reference its public items, so that rustc reports no
/// `dead_code` for unused entry points. An `#[allow]` would conflict with a user's `#![forbid]`.
pub trait Exports<Rules> {
    /// References each public item. It is never called.
    fn exports();
}

/// Stands for an argument of any type in `Exports::exports`, which never runs.
pub fn unreachable_value<T>() -> T {
    unreachable!()
}

/// An uninhabited type that uses `'src`, for an enum variant that takes no space.
pub type Never<'src> = (core::convert::Infallible, core::marker::PhantomData<&'src ()>);

/// Returns how many values of `value_size` bytes an LR parser stores without allocating.
pub const fn inline_capacity(value_size: usize) -> usize {
    if value_size <= 1024 { 8 } else { 1 }
}

/// Panics for a value on the stack that does not have the type of its rule. The value is not dropped, so
/// that the caller need not copy it.
#[inline(always)]
pub fn unexpected_value<T>(value: T) -> ! {
    core::mem::forget(value);
    panic!("each valid symbol has its value on the stack")
}

/// Passes an extra argument to an action, if its type is not written as a reference. Method resolution
/// selects a reborrow for a `&mut`, and a copy for any other type.
pub struct ArgumentRef<'a, T>(pub &'a mut T);

impl<'a, T: ?Sized> ArgumentRef<'a, &mut T> {
    /// Reborrows the argument. This inherent method has priority over that of `PassArgument`.
    #[inline(always)]
    pub fn pass(self) -> &'a mut T {
        self.0
    }
}

/// `Copy`, with an error message for extra arguments.
#[diagnostic::on_unimplemented(
    message = "every action gets this argument, so `{Self}` must be `Copy` or a `&mut`",
    label = "write `&` or `&mut` before this type"
)]
pub trait Argument {
    /// Returns a copy of `self`.
    fn copy(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Copy> Argument for T {
    #[inline(always)]
    fn copy(&self) -> Self {
        *self
    }
}

/// The fallback of `ArgumentRef::pass`, for a type that is not a `&mut`.
pub trait PassArgument<T> {
    /// Returns a copy of the argument.
    fn pass(self) -> T
    where
        T: Argument;
}

impl<T> PassArgument<T> for ArgumentRef<'_, T> {
    #[inline(always)]
    fn pass(self) -> T
    where
        T: Argument,
    {
        T::copy(self.0)
    }
}
