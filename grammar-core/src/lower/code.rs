//! The Rust code of a grammar, under the same indices as in `Grammar`.

use super::ast_types::AstType;
use crate::grammar::{ProductionId, TokenId};
use crate::syntax::ast::{Action, Binding, ExternalToken};
use proc_macro2::{Ident, TokenStream};
use std::collections::BTreeMap;

/// The types, actions and other Rust code that only code generation needs.
#[derive(Default)]
pub struct Code {
    /// Indexed by `RuleId`.
    pub rules: Vec<RuleCode>,
    /// The code of each alternative of a named rule.
    pub alternatives: BTreeMap<ProductionId, AlternativeCode>,
    /// The path of each `#[scan]` function, by its index in `Grammar::patterns`.
    pub scan_functions: BTreeMap<usize, TokenStream>,
    /// The tokens of an external lexer, in order of declaration.
    pub external_tokens: Vec<(TokenId, ExternalToken)>,
    /// The types that `#[ast]` generates.
    pub ast_types: Vec<AstType>,
}

/// The Rust code of one rule.
#[derive(Default)]
pub struct RuleCode {
    /// `None` if the rule has no value.
    pub ty: Option<TokenStream>,
    /// The expression of `#[recover]`.
    pub recover: Option<TokenStream>,
    /// The name by which `recover` refers to the span of the failed rule.
    pub recover_span: Option<Ident>,
    /// The `#[cfg]` attributes of a start rule.
    pub cfg: TokenStream,
    pub docs: TokenStream,
    pub lints: TokenStream,
    pub visibility: TokenStream,
}

/// The Rust code of one alternative of a named rule.
#[derive(Default)]
pub struct AlternativeCode {
    /// The source text of the alternative, without its bindings and action.
    pub text: String,
    pub bindings: Vec<Binding>,
    pub action: Option<Action>,
    /// The name in `=> Name`.
    pub variant: Option<String>,
    /// The indices of the `#[ast]` type and variant that the alternative constructs.
    pub ast_variant: Option<(usize, usize)>,
}
