//! Reports soft keywords that one token of lookahead does not distinguish from their fallback token.

use super::Reporter;
use crate::ambiguity::{ConflictContext, derive_sentence};
use crate::diagnostics::{Diagnostic, format_list};
use crate::grammar::{Symbol, TokenId};
use crate::lr::{Action, ItemId};
use crate::lr::{StateId, soft_keywords::SoftKeywordConflict};

impl Reporter<'_> {
    /// Returns one error, at the first of `conflicts`, that lists the keywords of the others.
    pub(super) fn report_soft_keyword_conflicts(
        &self,
        context: &ConflictContext<'_>,
        conflicts: &[SoftKeywordConflict],
    ) -> Diagnostic {
        let grammar = self.grammar;
        let augmented = context.augmented;
        let SoftKeywordConflict { state, keyword, fallback_token } = conflicts[0];
        let item_span = |item: ItemId| {
            let production = augmented.production(item);
            production.rhs.get(augmented.items[item].dot).map_or(production.span, |next| next.span)
        };
        let (keyword_item, lookahead) = find_acting_item(context, state, keyword);
        let (fallback_item, _) = find_acting_item(context, state, fallback_token);
        let name = &grammar[fallback_token];
        let message = format!(
            "one token of lookahead does not decide whether {} is the keyword or `{name}`",
            grammar.format_token(keyword)
        );
        let mut error = Diagnostic::error(item_span(keyword_item), message)
            .related(item_span(fallback_item), format!("as `{name}`, the parse continues here"));
        if let Some(prefix) = context.path_finder.find_item_prefix(state, keyword_item, lookahead) {
            let before = derive_sentence(&context.path_finder.shortest, prefix.symbols);
            error =
                error.note(format!("both are valid in: {}", self.format_marked_input(&before, &[keyword])));
        }
        if conflicts.len() > 1 {
            let others = conflicts[1..].iter().map(|conflict| grammar.format_token(conflict.keyword));
            error = error.note(format!("the same holds for {}", format_list(others, "and")));
        }
        error.helps.extend(self.suggest_other_parser());
        error.help(format!(
            "to reserve such a keyword, name it after `soft {name} except`; to prefer it wherever it is valid, list it after `soft {name}:`"
        ))
    }
}

/// Returns the item of the first action of `state` on `token`. For a reduction it also returns `token`,
/// which must be able to follow the item.
fn find_acting_item(
    context: &ConflictContext<'_>,
    state: StateId,
    token: TokenId,
) -> (ItemId, Option<TokenId>) {
    if let Action::Reduce(id) = context.table.actions(state, token)[0] {
        return (context.final_item(id), Some(token));
    }
    let augmented = context.augmented;
    let kernel = &context.table.automaton[state].kernel;
    let shifts_token = |&item: &ItemId| augmented.items[item].next_symbol == Some(Symbol::Token(token));
    (augmented.closure(kernel).into_iter().find(shifts_token).unwrap_or(kernel[0]), None)
}
