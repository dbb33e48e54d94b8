//! The deterministic fast path of GLR, as in Elkhound: follows each action of a conflict cell on a linear
//! stack, as long as it reaches no second conflict.

use crate::lr::recognizer::{InputToken, Recognizer, Stack};
use crate::lr::step::{ParseStep, reduce_on};
use crate::tables::{Action, ParserDefinition, token_flags};

/// The maximum number of reductions on one stack before the fast path is abandoned.
const MAX_REDUCTIONS: usize = 64;

impl InputToken {
    /// Returns the kinds as which the token is parsed: its own, and possibly its fallback token.
    #[inline]
    pub fn kinds(self, definition: &ParserDefinition<'_>) -> impl Iterator<Item = u16> + use<> {
        let info = definition.token(self.kind);
        let has_fallback = self.allows_fallback && info.has_flag(token_flags::FORKS);
        [self.kind, info.fallback_token].into_iter().take(1 + usize::from(has_fallback))
    }
}

/// Performs each action of `stack` on `token` up to its shift, and passes all steps to `on_step`.
///
/// `on_shifted` gets each stack that shifts the token, and the number of its steps, which are the last that
/// `on_step` got. Returns `None` if some action needs the graph-structured stack.
#[inline]
pub(super) fn try_shift_linear(
    recognizer: &mut Recognizer<'_>,
    stack: Stack,
    token: InputToken,
    on_step: &mut impl FnMut(ParseStep),
    mut on_shifted: impl FnMut(Stack, usize),
) -> Option<()> {
    let tables = &recognizer.definition.lr;
    for kind in token.kinds(recognizer.definition) {
        for mut action in tables.actions(stack.state, kind) {
            let mut stack = stack;
            let mut reduction_count = 0;
            if let Action::Reduce(first) = action {
                let mut reduce = |production, rule_and_length| {
                    stack = recognizer.reduce(stack, rule_and_length, token.start);
                    reduction_count += 1;
                    on_step(ParseStep::Reduce { production, state: stack.state });
                    (reduction_count < MAX_REDUCTIONS).then_some(stack.state)
                };
                action = reduce_on(tables, reduce(first, tables.production(first))?, kind, reduce);
            }
            match action {
                Action::Shift(state) => {
                    on_step(ParseStep::Shift { kind, state });
                    on_shifted(recognizer.push(stack, state, token.start), reduction_count + 1);
                }
                Action::Error => {}
                // Lookahead correction memoizes which long chains of reductions end in an error.
                _ if recognizer.accepts_without_glr(stack, kind)? => return None,
                _ => {}
            }
        }
    }
    Some(())
}
