//! The result types of a parse.

use super::Errors;

/// The errors of a parse, and as much of the value as recovery could build.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Parsed<T> {
    /// The value. It is always `Some` if `errors` is empty.
    pub value: Option<T>,
    /// The errors, in input order.
    pub errors: Errors,
}

impl<T> Parsed<T> {
    /// Returns the value of a parse without errors.
    ///
    /// # Errors
    /// Returns all errors, if there is at least one.
    #[inline]
    pub fn into_result(self) -> Result<T, Errors> {
        match self.value {
            Some(value) if self.errors.is_empty() => Ok(value),
            _ => Err(self.errors),
        }
    }
}

/// A return type of a parse: `Parsed<T>` or `Result<T, Errors>`. The parser builds either directly,
/// because a conversion would copy the value of a valid input twice.
pub trait ParseOutput<T> {
    /// Creates the output of a parse without errors.
    #[doc(hidden)]
    fn from_value(value: T) -> Self;
    /// Creates the output of a parse that may have errors.
    #[doc(hidden)]
    fn from_parsed(parsed: Parsed<T>) -> Self;
}

impl<T> ParseOutput<T> for Parsed<T> {
    #[inline(always)]
    fn from_value(value: T) -> Self {
        Self { value: Some(value), errors: Errors::default() }
    }

    #[inline]
    fn from_parsed(parsed: Self) -> Self {
        parsed
    }
}

impl<T> ParseOutput<T> for Result<T, Errors> {
    #[inline(always)]
    fn from_value(value: T) -> Self {
        Ok(value)
    }

    #[cold]
    fn from_parsed(parsed: Parsed<T>) -> Self {
        parsed.into_result()
    }
}

/// The parsing algorithm of a generated parser. It is the type of the module's constant `PARSER`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Recursive descent for an LL(1) grammar.
    Ll1,
    /// Recursive descent with left recursion, precedence and common prefixes.
    Descent,
    /// SLR(1) tables.
    Slr,
    /// LALR(1) tables.
    Lalr,
    /// IELR(1) tables.
    Lr1,
    /// Generalized LR: at a conflict, the parser follows each action until the input rules it out.
    Glr,
}
