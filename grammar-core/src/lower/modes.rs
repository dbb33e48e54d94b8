//! Lowers the lexer modes, their inheritance, and the attributes that change the mode.

use super::{Lowering, create_duplicate_error};
use crate::diagnostics::Diagnostic;
use crate::grammar::{Mode, ModeChange, Pattern, RuleId, TokenId};
use crate::syntax::ast::{self, SpannedText};
use std::collections::{BTreeMap, BTreeSet};

impl Lowering<'_> {
    /// Declares the modes and resolves their bases. A base that would close a cycle is reported and dropped.
    pub(super) fn declare_modes(&mut self) {
        for ast::Mode { name, .. } in &self.file.modes {
            if let Some(first) = self.grammar.modes.iter().find(|mode| mode.name == name.text) {
                self.diagnostics.push(create_duplicate_error(&name.text, name.span, first.span));
            }
            self.grammar.modes.push(Mode { name: name.text.clone(), span: name.span, base: None });
        }
        for (mode, declaration) in (1..).zip(&self.file.modes) {
            let Some(base_name) = &declaration.base else { continue };
            let base = self.resolve_mode(base_name);
            let mut ancestors =
                std::iter::successors(Some(base), |&derived| self.grammar.modes[derived].base);
            if ancestors.any(|ancestor| ancestor == mode) {
                let message = format!("the mode `{}` inherits from itself", declaration.name.text);
                self.diagnostics.push(Diagnostic::error(base_name.span, message));
            } else {
                self.grammar.modes[mode].base = Some(base);
            }
        }
    }

    /// Returns the index of the mode `name`. If there is none, it reports an error and returns that of `main`.
    fn resolve_mode(&mut self, name: &SpannedText) -> usize {
        let modes = &self.grammar.modes;
        if let Some(index) = modes.iter().position(|mode| mode.name == name.text) {
            return index;
        }
        let error = Diagnostic::error(name.span, format!("there is no mode `{}`", name.text));
        self.diagnostics.push(error.suggest_similar(&name.text, modes.iter().map(|mode| mode.name.as_str())));
        0
    }

    /// Sets the `start_mode` of each of `rules`, from its `#[mode]` or from its uses.
    pub(super) fn assign_start_modes(&mut self, rules: &[ast::Rule]) {
        let mut declared_modes = BTreeMap::new();
        for (index, rule) in rules.iter().enumerate() {
            if let Some(name) = &rule.attributes.mode {
                declared_modes.insert(RuleId(index), self.resolve_mode(name));
            }
        }
        if self.grammar.modes.len() > 1 {
            let start_modes = self.grammar.infer_start_modes(&declared_modes);
            for (rule, mode) in self.grammar.rules.iter_mut().zip(start_modes) {
                rule.start_mode = mode;
            }
        }
    }

    /// Lowers each `#[push]`, `#[switch]` and `#[pop]` of `declaration`, in source order.
    pub(super) fn lower_mode_changes(&mut self, declaration: &ast::Token) -> Vec<ModeChange> {
        let lower_attribute = |attribute: &ast::ModeAttribute| match attribute {
            ast::ModeAttribute::Push(mode) => ModeChange::Push(self.resolve_mode(mode)),
            ast::ModeAttribute::Switch(mode) => ModeChange::Switch(self.resolve_mode(mode)),
            ast::ModeAttribute::Pop => ModeChange::Pop,
        };
        declaration.attributes.mode_changes.iter().map(lower_attribute).collect()
    }

    /// Copies the patterns of each mode's ancestors into it, nearest first, except for the tokens that
    /// the mode or a nearer ancestor defines.
    pub(super) fn inherit_patterns(&mut self) {
        let modes = &self.grammar.modes;
        let patterns = &mut self.grammar.patterns;
        let declared_count = patterns.len();
        for (mode, derived) in modes.iter().enumerate().filter(|(_, mode)| mode.base.is_some()) {
            let mut defined_tokens: BTreeSet<TokenId> =
                patterns.iter().filter(|pattern| pattern.mode == mode).map(|pattern| pattern.token).collect();
            let ancestors = std::iter::successors(derived.base, |&base| modes[base].base);
            for (inheritance_depth, ancestor) in (1..).zip(ancestors) {
                let first_copy_index = patterns.len();
                for index in 0..declared_count {
                    if patterns[index].mode != ancestor || defined_tokens.contains(&patterns[index].token) {
                        continue;
                    }
                    if let Some(path) = self.code.scan_functions.get(&index).cloned() {
                        self.code.scan_functions.insert(patterns.len(), path);
                    }
                    patterns.push(Pattern { mode, inheritance_depth, ..patterns[index].clone() });
                }
                defined_tokens.extend(patterns[first_copy_index..].iter().map(|pattern| pattern.token));
            }
        }
    }
}
