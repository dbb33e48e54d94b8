//! Computes Röhrich's continuation: a short token sequence that completes every open rule of a stack.

use super::lexeme::Configuration;
use super::simulator::Simulator;
use crate::lexer::Origin;
use crate::lr::{Recognizer, Stack};
use crate::tables::Completion;
use alloc::{vec, vec::Vec};

/// A token that recovery inserts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct InsertedToken {
    pub kind: u16,
    /// `Implied` or `Guessed`.
    pub origin: Origin,
}

impl InsertedToken {
    pub fn new(kind: u16, is_guessed: bool) -> Self {
        Self { kind, origin: if is_guessed { Origin::Guessed } else { Origin::Implied } }
    }
}

/// Returns up to `max_tokens` tokens of the continuation of `from`, each with the configuration after it.
pub(crate) fn compute_continuation(
    simulator: &mut Simulator<'_>,
    from: &Configuration,
    max_tokens: usize,
) -> Vec<(InsertedToken, Configuration)> {
    let completions =
        compute_completions(&mut simulator.recognizer, from.stack, max_tokens.saturating_mul(16), max_tokens);
    let mut config = *from;
    let tokens = completions.iter().flat_map(|(completion, _)| completion.tokens()).take(max_tokens);
    tokens
        .map_while(|(kind, is_guessed)| {
            config = match simulator.insert_token(&config, kind) {
                Some(next) => next,
                // A token that the lexer mode lacks can still complete the parse.
                None => Configuration { stack: simulator.recognizer.shift(config.stack, kind)?, ..config },
            };
            Some((InsertedToken::new(kind, is_guessed), config))
        })
        .collect()
}

/// Returns the item completions that reduce `stack` to the start rule, innermost first, each with the stack that
/// it applies to. Stops once there are `max_completions` of them, or they contain `max_tokens` tokens.
pub(crate) fn compute_completions<'t>(
    recognizer: &mut Recognizer<'t>,
    stack: Stack,
    max_completions: usize,
    max_tokens: usize,
) -> Vec<(Completion<'t>, Stack)> {
    let mut completions = Vec::new();
    let mut token_count = 0;
    let mut remaining = Some(stack);
    while completions.len() < max_completions
        && token_count < max_tokens
        && let Some(stack) = remaining
        && let Some(path) = find_path_to_lower_stack(recognizer, stack)
    {
        token_count += path.token_count;
        completions.extend(path.completions);
        remaining = path.stack;
    }
    completions
}

/// A sequence of completions, and the stack after them.
struct Path<'t> {
    token_count: usize,
    completions: Vec<(Completion<'t>, Stack)>,
    /// `None` once the start rule is complete.
    stack: Option<Stack>,
}

/// Finds the completions with the fewest tokens that lower the stack `from`, by Dijkstra's algorithm. A search is
/// needed because left recursion forms cycles at one stack height.
fn find_path_to_lower_stack<'t>(recognizer: &mut Recognizer<'t>, from: Stack) -> Option<Path<'t>> {
    let mut paths = vec![Path { token_count: 0, completions: Vec::new(), stack: Some(from) }];
    let mut visited_states = Vec::new();
    loop {
        let shortest = (0..paths.len()).min_by_key(|&index| paths[index].token_count)?;
        let path = paths.remove(shortest);
        let Some(stack) = path.stack else { return Some(path) };
        let is_bottom = from.below == u32::MAX;
        if stack.below != from.below || is_bottom && !path.completions.is_empty() {
            return Some(path);
        }
        if visited_states.contains(&stack.state) {
            continue;
        }
        visited_states.push(stack.state);
        for completion in recognizer.definition.lr.completions(stack.state) {
            let next = completion.rule.map(|rule| {
                let reduced = recognizer.reduce(stack, (rule, completion.length), stack.start);
                recognizer.apply_default_reductions(reduced)
            });
            paths.push(Path {
                token_count: path.token_count + completion.tokens().len(),
                completions: [&path.completions[..], &[(completion, stack)]].concat(),
                stack: next,
            });
        }
    }
}
