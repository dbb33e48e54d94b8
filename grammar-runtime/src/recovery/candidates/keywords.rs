//! Selects the keywords that are worth trying at an edit site. A grammar such as SQL's accepts hundreds in one state.

use super::edit_cost::{EditSite, TokenClass, classify_token};
use super::spelling::classify_typo;
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::token_flags::NON_INITIAL;
use alloc::vec::Vec;
use core::ops::Range;

/// The maximum number of keywords that are tried among those that lead to the same state.
const MAX_EQUIVALENT_KEYWORDS: usize = 4;

/// The state of the selection at one site.
pub(super) struct KeywordFilter {
    cost_range: Range<f32>,
    /// Whether an insertion or a substitution has a cost in `cost_range`, for a keyword without and with
    /// `NON_INITIAL`. Apart from its spelling, the costs depend on nothing else of the keyword.
    is_affordable: [Option<bool>; 2],
    /// The state after each keyword that has been selected.
    next_states: Vec<u16>,
}

impl KeywordFilter {
    pub fn new(cost_range: Range<f32>) -> Self {
        Self { cost_range, is_affordable: [None; 2], next_states: Vec::new() }
    }

    /// Returns false if `kind` is a keyword that does not resemble the token at `site`, and that is too expensive,
    /// invalid, or equivalent to enough earlier ones.
    pub fn should_try(&mut self, simulator: &mut Simulator<'_>, site: &EditSite, kind: u16) -> bool {
        let definition = simulator.definition;
        let info = definition.token(kind);
        let text = simulator.text_of(&site.lexeme);
        let resembles_text = |literal: &str| {
            !text.is_empty() && (text.starts_with(literal) || literal.starts_with(text))
                || classify_typo(text, literal).is_some()
        };
        if classify_token(definition, kind) != TokenClass::Keyword || resembles_text(info.name()) {
            return true;
        }
        simulator.recognizer.step_count += 1;
        let is_affordable =
            *self.is_affordable[usize::from(info.has_flag(NON_INITIAL))].get_or_insert_with(|| {
                let substitution = site.compute_substitution_cost(simulator, kind, None);
                substitution.is_some_and(|(_, cost)| self.cost_range.contains(&cost))
                    || self.cost_range.contains(&site.compute_insertion_cost(simulator, kind).0)
            });
        if !is_affordable {
            return false;
        }
        let checkpoint = simulator.recognizer.checkpoint();
        let shifted = simulator.recognizer.shift(site.config.stack, kind);
        simulator.recognizer.rollback(checkpoint);
        let Some(state) = shifted.map(|stack| stack.state) else { return false };
        if self.next_states.iter().filter(|&&other| other == state).count() == MAX_EQUIVALENT_KEYWORDS {
            return false;
        }
        self.next_states.push(state);
        true
    }
}
