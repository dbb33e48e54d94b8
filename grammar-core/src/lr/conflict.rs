//! LR actions and conflicts. As in Bison, a conflict is any ACTION cell with several actions, whether or not
//! precedence or `#[greedy]` resolves it.

use super::StateId;
use crate::grammar::{ProductionId, RuleId, TokenId};

/// An entry of the ACTION table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Shift(StateId),
    /// Reducing a production `S' = S` accepts the input.
    Reduce(ProductionId),
    /// An explicit error entry, which `nonassoc` creates.
    Error,
}

/// How the grammar resolves one reduction of a conflict against the shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// No declaration applies.
    Unresolved,
    /// The reduction is removed whatever the other actions are, by `#[greedy]` or `#[ordered(operators)]`.
    Suppressed,
    /// Precedence selects the shift.
    Shift,
    /// Precedence selects the reduction.
    Reduce,
    /// `nonassoc` removes both.
    Error,
}

/// The actions of one state on one token, before any is removed.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub state: StateId,
    pub token: TokenId,
    pub has_shift: bool,
    /// In ascending order of production.
    pub reductions: Vec<(ProductionId, Resolution)>,
    /// The resolutions are combined as yacc does.
    pub(super) is_yacc: bool,
    /// The rule whose `#[ordered(operators)]` gave the resolutions. These then reject no sentence,
    /// whichever of the reductions are present.
    pub(super) ordered_rule: Option<RuleId>,
}

/// The actions of a conflict that remain after resolution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RemainingActions {
    pub has_shift: bool,
    pub reductions: Vec<ProductionId>,
}

impl RemainingActions {
    /// Returns true if more than one action remains, so that the conflict is unresolved.
    pub fn is_conflict(&self) -> bool {
        usize::from(self.has_shift) + self.reductions.len() > 1
    }

    /// Returns true if each of `actions` remains. `Action::Error` counts as remaining if no action does.
    pub(super) fn includes_all(&self, actions: &[Action]) -> bool {
        actions.iter().all(|action| match action {
            Action::Shift(_) => self.has_shift,
            Action::Reduce(production) => self.reductions.contains(production),
            Action::Error => !self.has_shift && self.reductions.is_empty(),
        })
    }
}

impl Conflict {
    /// Returns the reductions that precedence resolves, each with its resolution.
    pub fn reductions_by_precedence(&self) -> impl Iterator<Item = (ProductionId, Resolution)> {
        let reductions = self.reductions.iter().copied();
        reductions
            .filter(|(_, resolution)| !matches!(resolution, Resolution::Unresolved | Resolution::Suppressed))
    }

    /// Returns true if precedence resolves a reduction in a way that may reject sentences, that is, without
    /// `#[ordered(operators)]`.
    pub fn uses_precedence(&self) -> bool {
        self.ordered_rule.is_none() && self.reductions_by_precedence().next().is_some()
    }

    /// Applies the resolutions, and returns the actions that remain.
    pub fn remaining_actions(&self) -> RemainingActions {
        self.remaining_actions_among(|_| true)
    }

    /// Returns the actions that would remain if the token were a lookahead only of the reductions at the
    /// indices for which `is_present` holds.
    pub fn remaining_actions_among(&self, is_present: impl Fn(usize) -> bool) -> RemainingActions {
        let mut present = Vec::new();
        for (index, &(production, resolution)) in self.reductions.iter().enumerate() {
            if resolution != Resolution::Suppressed && is_present(index) {
                present.push((production, resolution));
            }
        }
        let is_unanimous =
            |expected: Resolution| present.iter().all(|&(_, resolution)| resolution == expected);
        let mut remaining = RemainingActions { has_shift: self.has_shift, reductions: Vec::new() };

        // Precedence compares a reduction with the shift, so it must not choose between two reductions.
        // With several, it applies only if it gives the same result for all.
        if present.len() > 1
            && !self.is_yacc
            && self.ordered_rule.is_none()
            && !is_unanimous(Resolution::Shift)
        {
            let is_error = is_unanimous(Resolution::Error);
            remaining.has_shift &= !is_error && !is_unanimous(Resolution::Reduce);
            if !is_error {
                remaining.reductions.extend(present.iter().map(|&(production, _)| production));
            }
            return remaining;
        }

        // As in yacc, each reduction in turn competes with the shift, as long as that remains.
        for &(production, resolution) in &present {
            let resolution = if remaining.has_shift { resolution } else { Resolution::Unresolved };
            if matches!(resolution, Resolution::Reduce | Resolution::Error) {
                remaining.has_shift = false;
            }
            if matches!(resolution, Resolution::Reduce | Resolution::Unresolved) {
                remaining.reductions.push(production);
            }
        }
        remaining
    }
}
