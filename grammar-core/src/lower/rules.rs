//! Lowers the rules to BNF: resolves names, and creates a synthetic rule for each group, option and repeat.

use super::{AlternativeCode, Lowering, RuleCode, create_duplicate_error, create_skipped_token_error};
use crate::diagnostics::Diagnostic;
use crate::grammar::{
    END, PendingProductions, Repeat, RuleId, RuleKind, Symbol, SymbolRef, TokenId, ValueKind,
};
use crate::syntax::ast::{self, Term, TermKind};
use quote::format_ident;
use std::collections::BTreeSet;

/// The token for invalid text.
const INVALID: TokenId = TokenId(1);

/// The properties that a term gets from the element or operator that contains it.
#[derive(Clone, Copy)]
pub(super) struct TermContext {
    /// The named rule that contains the term.
    pub owner: RuleId,
    pub is_greedy: bool,
    pub is_lazy: bool,
    pub is_value_used: bool,
}

impl Lowering<'_> {
    /// Lowers `rules`, which have no parameters. The rule at each index gets that index as its `RuleId`.
    pub(super) fn lower_rules(&mut self, rules: &[ast::Rule]) {
        for rule in rules {
            self.declare_rule(rule);
        }
        let mut pending = PendingProductions::new();
        for (index, rule) in rules.iter().enumerate() {
            for alternative in &rule.alternatives {
                let has_type = rule.ty.is_some() && !rule.attributes.text;
                self.lower_alternative(RuleId(index), has_type, alternative, &mut pending);
            }
        }
        for (rule, rhs, span) in pending {
            self.grammar.add_production(rule, rhs, span, None);
        }
        self.select_canonical_rules();
        self.report_unused_precedences(rules);
    }

    /// Makes the first rule whose value is used the representative of its equivalence class, since the
    /// representative must compute a value if any member needs one.
    fn select_canonical_rules(&mut self) {
        let rules = &mut self.grammar.rules;
        let mut representatives: Vec<RuleId> = rules.iter().map(|rule| rule.canonical_rule).collect();
        for (index, rule) in rules.iter().enumerate().rev() {
            if rule.is_value_used {
                representatives[rule.canonical_rule.0] = RuleId(index);
            }
        }
        for rule in rules {
            rule.canonical_rule = representatives[rule.canonical_rule.0];
        }
    }

    /// Adds a named rule with its attributes, but without productions.
    fn declare_rule(&mut self, declaration: &ast::Rule) {
        let ast::Rule { name, attributes, .. } = declaration;
        let id = self.grammar.add_rule(name.text.clone(), name.span);
        if let Some(Symbol::Token(token)) = self.symbols.insert(name.text.clone(), Symbol::Rule(id)) {
            self.diagnostics.push(create_duplicate_error(&name.text, name.span, self.grammar[token].span));
        }
        let module = &self.file.header.attributes;
        let rule = &mut self.grammar.rules[id.0];
        rule.label.clone_from(&attributes.label);
        rule.allow_unused =
            attributes.allow_unused || module.allow_unused || self.operand_rules.contains(&name.text);
        rule.allow_suspicious = attributes.allow_suspicious || module.allow_suspicious;
        rule.is_inline = attributes.inline;
        if attributes.text {
            rule.value_kind = ValueKind::Text;
        }
        rule.item_span = declaration.span;
        rule.is_ordered = attributes.ordered;
        rule.orders_operators = attributes.orders_operators || module.orders_operators;
        if attributes.inline && attributes.recover.is_some() {
            let message =
                "an `#[inline]` rule fails with the rule that uses it, so it cannot have `#[recover]`";
            self.diagnostics.push(Diagnostic::error(name.span, message));
        }
        if declaration.is_start() {
            self.grammar.bnf.start_rules.push(id);
        }
        self.code.rules.push(RuleCode {
            ty: declaration.ty.clone(),
            recover: attributes.recover.clone(),
            recover_span: attributes
                .bare_recover
                .map(|_| format_ident!("__span"))
                .or(attributes.recover_span.clone()),
            cfg: attributes.cfg.clone(),
            docs: attributes.docs.clone(),
            lints: attributes.lints.clone(),
            visibility: declaration.visibility.clone(),
        });
    }

    /// Adds the production and the code of an `alternative` of the named rule `owner`.
    fn lower_alternative(
        &mut self,
        owner: RuleId,
        has_type: bool,
        alternative: &ast::Alternative,
        pending: &mut PendingProductions,
    ) {
        let elements = &alternative.elements;
        let value_mask = if alternative.action.is_some() || alternative.ast_variant.is_some() {
            elements.iter().map(|element| element.binding.is_some()).collect()
        } else if has_type {
            alternative.default_value_mask()
        } else {
            vec![false; elements.len()]
        };
        let rhs = self.lower_elements(owner, elements, &value_mask, pending);
        let precedence = alternative.prec.as_ref().and_then(|term| self.resolve_precedence(term));
        let id = self.grammar.add_production(owner, rhs, alternative.span, precedence);
        self.check_binding_names(alternative);
        let code = AlternativeCode {
            text: alternative.to_string(),
            bindings: elements.iter().filter_map(|element| element.binding.clone()).collect(),
            action: alternative.action.clone(),
            variant: alternative.variant.as_ref().map(|name| name.text.clone()),
            ast_variant: alternative.ast_variant,
        };
        self.code.alternatives.insert(id, code);
    }

    /// Reports each name that `alternative` binds twice, or that is also an argument of the header.
    fn check_binding_names(&mut self, alternative: &ast::Alternative) {
        let mut names: BTreeSet<String> =
            self.file.header.arguments.iter().map(|(name, _)| name.to_string()).collect();
        let bindings = alternative.elements.iter().flat_map(|element| &element.binding);
        let span_binding = alternative.action.iter().flat_map(|action| &action.span_binding);
        for name in bindings.flat_map(|binding| &binding.names).chain(span_binding) {
            if name != "_" && !names.insert(name.to_string()) {
                let message = format!("`{name}` already names a part or an argument here");
                self.diagnostics.push(Diagnostic::error(alternative.span, message));
            }
        }
    }

    /// Lowers `elements` to a right-hand side. `value_mask` has, for each, whether its value is used.
    fn lower_elements(
        &mut self,
        owner: RuleId,
        elements: &[ast::Element],
        value_mask: &[bool],
        pending: &mut PendingProductions,
    ) -> Vec<SymbolRef> {
        let mut rhs = Vec::new();
        for (element, &is_value_used) in elements.iter().zip(value_mask) {
            let context =
                TermContext { owner, is_greedy: element.greedy, is_lazy: element.lazy, is_value_used };
            rhs.push(SymbolRef {
                is_spanned: element.spanned && is_value_used,
                head_span: element.binding.as_ref().map_or(element.term.span, |binding| binding.span),
                ..self.lower_term(&element.term, context, pending)
            });
        }
        rhs
    }

    /// Lowers `term` to one symbol, which is a new synthetic rule unless `term` is a rule or a single token.
    fn lower_term(
        &mut self,
        term: &Term,
        context: TermContext,
        pending: &mut PendingProductions,
    ) -> SymbolRef {
        let operand_context = TermContext { is_greedy: false, is_lazy: false, ..context };
        let symbol = match &term.kind {
            TermKind::Text(inner) => {
                let rule = self.add_synthetic_rule(term.to_string(), term, context);
                self.grammar.rules[rule.0].value_kind = ValueKind::Text;
                let inner = self.lower_term(inner, TermContext { is_value_used: false, ..context }, pending);
                pending.push((rule, vec![inner], term.span));
                Symbol::Rule(rule)
            }
            TermKind::Counted { item, separator, bounds } => {
                let item = self.lower_term(item, operand_context, pending);
                let separator_context = TermContext { is_value_used: false, ..operand_context };
                let separator = separator
                    .as_ref()
                    .map(|separator| self.lower_term(separator, separator_context, pending));
                self.lower_counted(term, (item, separator), *bounds, context, pending)
            }
            TermKind::Literal(_)
            | TermKind::Regex(_)
            | TermKind::Name(_)
            | TermKind::Layout(_)
            | TermKind::Call(..) => match self.resolve_symbol(term) {
                Symbol::Token(token)
                    if let tokens = self.grammar.token_and_aliases(token)
                        && tokens.len() > 1 =>
                {
                    self.lower_token_choice(tokens, term, context, pending)
                }
                symbol => symbol,
            },
            TermKind::Any | TermKind::Difference(..) => {
                // A set with an error becomes a token that nothing else uses, so it causes no false conflict.
                let tokens = self.token_sets.get(&term.to_string()).cloned().unwrap_or_else(|| vec![INVALID]);
                self.lower_token_choice(tokens, term, context, pending)
            }
            TermKind::Group(alternatives) => {
                let rule = self.add_synthetic_rule(term.to_string(), term, context);
                for alternative in alternatives {
                    let value_mask: Vec<bool> = alternative
                        .default_value_mask()
                        .iter()
                        .map(|&is_in_value| is_in_value && context.is_value_used)
                        .collect();
                    let rhs = self.lower_elements(context.owner, &alternative.elements, &value_mask, pending);
                    pending.push((rule, rhs, alternative.span));
                }
                Symbol::Rule(rule)
            }
            TermKind::Optional(item) => {
                let rule = self.add_synthetic_rule(term.to_string(), term, context);
                let item = self.lower_term(item, operand_context, pending);
                self.grammar.define_optional(rule, item, pending);
                Symbol::Rule(rule)
            }
            &TermKind::Repeat { ref item, ref separator, at_least_one, trailing } => {
                let rule = self.add_synthetic_rule(term.to_string(), term, context);
                let item = self.lower_term(item, operand_context, pending);
                let separator_context = TermContext { is_value_used: false, ..operand_context };
                let separator = separator
                    .as_ref()
                    .map(|separator| self.lower_term(separator, separator_context, pending));
                let tail = self.add_synthetic_rule(format!("{term}'"), term, context);
                let after_separator = (separator.is_some() && trailing)
                    .then(|| self.add_synthetic_rule(format!("{term}''"), term, context));
                let repeat = Repeat { item, separator, at_least_one, trailing, tail };
                self.grammar.define_repeat(rule, repeat, after_separator, pending);
                Symbol::Rule(rule)
            }
        };
        SymbolRef {
            is_greedy: context.is_greedy,
            is_value_used: context.is_value_used,
            ..SymbolRef::new(symbol, term.span)
        }
    }

    /// Creates a synthetic rule for `term` with one alternative for each of `tokens`. Its value is the text.
    fn lower_token_choice(
        &mut self,
        tokens: Vec<TokenId>,
        term: &Term,
        context: TermContext,
        pending: &mut PendingProductions,
    ) -> Symbol {
        let rule = self.add_synthetic_rule(term.to_string(), term, context);
        for token in tokens {
            let symbol_ref = SymbolRef::new(Symbol::Token(token), term.span);
            pending.push((
                rule,
                vec![SymbolRef { is_value_used: context.is_value_used, is_text: true, ..symbol_ref }],
                term.span,
            ));
        }
        Symbol::Rule(rule)
    }

    /// Looks up a name or literal. For a skipped token, it reports an error and returns `END`.
    fn resolve_symbol(&mut self, term: &Term) -> Symbol {
        match self.symbols.get(&term.to_string()) {
            Some(&symbol) if symbol.token().is_none_or(|token| !self.grammar.is_skipped(token)) => symbol,
            _ => {
                self.diagnostics.push(create_skipped_token_error(term));
                Symbol::Token(END)
            }
        }
    }

    /// Adds a synthetic rule of kind `Group`, without productions, whose value has the type of `term`.
    pub(super) fn add_synthetic_rule(&mut self, name: String, term: &Term, context: TermContext) -> RuleId {
        let id = self.grammar.add_rule(name.clone(), term.span);
        let rule = &mut self.grammar.rules[id.0];
        rule.kind = RuleKind::Group;
        rule.owner = context.owner;
        rule.canonical_rule =
            *self.canonical_rules.entry((name, context.is_greedy, context.is_lazy)).or_insert(id);
        rule.is_greedy = context.is_greedy;
        rule.is_lazy = context.is_lazy;
        rule.is_value_used = context.is_value_used;
        self.code
            .rules
            .push(RuleCode { ty: Some(self.types.compute_term_type(term)), ..RuleCode::default() });
        id
    }
}
