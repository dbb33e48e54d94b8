//! Ends recovery before the end of the input, once its caller needs no more tokens.

use crate::lexer::Token;

/// The number of recorded tokens at which the predicate is first tested.
const MIN_TOKEN_COUNT: usize = 4096;

/// A predicate on the recorded tokens. It is tested each time their number has doubled, so it may take linear time.
pub(crate) struct StopCondition<'a> {
    predicate: &'a dyn Fn(&[Token]) -> bool,
    next_token_count: usize,
}

impl<'a> StopCondition<'a> {
    /// The condition that is never met.
    pub const NEVER: Self = Self { predicate: &|_| false, next_token_count: usize::MAX };

    pub fn new(predicate: &'a dyn Fn(&[Token]) -> bool) -> Self {
        Self { predicate, next_token_count: MIN_TOKEN_COUNT }
    }

    /// Returns whether recovery should end after `tokens`.
    #[inline]
    pub fn is_met(&mut self, tokens: &[Token]) -> bool {
        if tokens.len() < self.next_token_count {
            return false;
        }
        self.next_token_count = 2 * tokens.len();
        (self.predicate)(tokens)
    }
}
