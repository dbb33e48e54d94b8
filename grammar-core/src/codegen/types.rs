//! Emits the user's types, generic parameters and arguments in the generated code.
//!
//! The generated module has two submodules. `actions` has the user's imports and code. `parser` has
//! items of its own, so it refers to the user's types through aliases or paths into `actions`.

use super::{Generator, to_key};
use crate::grammar::{RuleId, RuleKind, Symbol, SymbolRef, ValueKind};
use crate::syntax::ast::{File, GenericKind, GenericParameter, Header, Rule, TokenDefinition};
use crate::syntax::rust_types::{self, TypeSyntax};
use crate::syntax::{collect_identifiers, contains_identifier, is_punct, rebuild_group, respan};
use crate::util::ident::{Namespace, to_camel_case};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use std::cell::RefCell;
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};

/// The identifiers of which a primitive type consists, including those in `&'src mut` and `&'static`.
pub const PRIMITIVE_TYPE_WORDS: [&str; 20] = [
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "mut", "src", "static", "str",
    "u8", "u16", "u32", "u64", "u128", "usize",
];
/// The types and modules that `parser` defines. They shadow the user's items of the same names.
const PARSER_ITEMS: &[&str] =
    &["Parser", "Rules", "StackedValue", "Trees", "Synch", "Tokens", "actions", "lexer", "runtime", "tables"];
/// The local variables of `parser` that have fixed names.
const PARSER_LOCALS: &[&str] = &[
    "base",
    "alternative",
    "count",
    "is_valid",
    "item",
    "items",
    "min_power",
    "operand_synch",
    "outer",
    "pending",
    "power",
    "production",
    "reduced",
    "rejected",
    "result",
    "rhs",
    "rule",
    "rules",
    "seed",
    "start",
    "state",
    "synch",
    "value",
];

/// Returns true if `ty` contains only primitive types, and so means the same in every module.
fn is_primitive(ty: &TokenStream) -> bool {
    let mut identifiers = Vec::new();
    collect_identifiers(ty, &mut identifiers);
    identifiers.iter().all(|identifier| PRIMITIVE_TYPE_WORDS.contains(&identifier.as_str()))
}

/// Returns true if only rustc can determine whether an argument of type `ty` is copied or reborrowed.
fn needs_reborrow(ty: &TokenStream) -> bool {
    !is_primitive(ty) && !to_key(ty).starts_with(['&', '*'])
}

/// Returns all identifiers in the Rust code of `file`.
fn collect_user_identifiers(file: &File) -> BTreeSet<String> {
    let header = &file.header;
    let mut code = TokenStream::new();
    code.extend(header.uses.iter().map(|(_, path)| path.clone()));
    code.extend(header.arguments.iter().map(|(name, ty)| quote!(#name #ty)));
    code.extend(header.generics.iter().map(|generic| generic.declaration.clone()));
    if let Some(lexer) = &header.external_lexer {
        lexer.token_type.to_tokens(&mut code);
        lexer.error_type.to_tokens(&mut code);
    }
    code.extend(file.rules.iter().map(Rule::rust_code));
    for token in &file.tokens {
        token.attributes.scan.to_tokens(&mut code);
        if let TokenDefinition::External(external) = &token.definition {
            external.pattern.to_tokens(&mut code);
            code.extend(external.payload.iter().map(|(ty, value)| quote!(#ty #value)));
        }
    }
    let mut identifiers = BTreeSet::new();
    collect_identifiers(&code, &mut identifiers);
    identifiers
}

/// A type alias in `actions` for one of the user's types.
struct Alias {
    name: Ident,
    ty: TokenStream,
    /// The text of `ty`, by which equal types share an alias.
    key: String,
}

/// The names that generated code declares beside the user's code.
pub struct Scope<'a> {
    pub header: &'a Header,
    /// The names of the items in `actions`. Every identifier of the user's code is reserved.
    items: RefCell<Namespace>,
    aliases: RefCell<Vec<Alias>>,
    /// The name in `parser` of each of `header.arguments`.
    argument_names: Vec<Ident>,
    /// `PARSER_LOCALS` and `argument_names`.
    pub locals: Namespace,
}

impl<'a> Scope<'a> {
    /// Creates the scope of the grammar `file`.
    pub fn new(file: &'a File) -> Self {
        let header = &file.header;
        let mut locals = Namespace::with_reserved(PARSER_LOCALS.iter().copied());
        let argument_names = header
            .arguments
            .iter()
            .map(|(name, _)| locals.allocate_first_free(&[name.to_string(), format!("the_{name}")]))
            .collect();
        let items = RefCell::new(Namespace::with_reserved(collect_user_identifiers(file)));
        Self { header, items, aliases: RefCell::default(), argument_names, locals }
    }

    /// Allocates the name of an item in `actions`: the first of `candidates` that is free, or else the
    /// last with a numeric suffix.
    pub fn allocate_item_name(&self, candidates: &[&str]) -> Ident {
        self.items.borrow_mut().allocate_first_free(candidates)
    }

    /// Returns true if `parser` contains types or bounds without an alias, and so needs the user's imports.
    pub fn exposes_user_types(&self) -> bool {
        !self.header.generics.is_empty() || !self.header.arguments.iter().all(|(_, ty)| is_primitive(ty))
    }

    /// Returns true if the identifier `name` occurs in a generic parameter or in an argument's type.
    pub fn header_contains_identifier(&self, name: &str) -> bool {
        let generics = self.header.generics.iter().map(|generic| &generic.declaration);
        let argument_types = self.header.arguments.iter().map(|(_, ty)| ty);
        generics.chain(argument_types).any(|code| contains_identifier(code, name))
    }

    /// Emits the path of the standard `Option` in `parser`, where a type of the user's may shadow it.
    pub fn emit_option_type(&self) -> TokenStream {
        if self.header_contains_identifier("Option") { quote!(runtime::Option) } else { quote!(Option) }
    }

    /// Returns the name of the alias for `ty`, and declares it on first use with a name made from
    /// `owner`. Returns `None` if `ty` is primitive or depends on a generic parameter.
    fn get_or_declare_alias(&self, ty: &TokenStream, owner: &str) -> Option<Ident> {
        let is_used = |generic: &GenericParameter| contains_identifier(ty, &generic.ident.to_string());
        if is_primitive(ty) || self.header.generics.iter().any(is_used) {
            return None;
        }
        let mut aliases = self.aliases.borrow_mut();
        let key = to_key(ty);
        if let Some(alias) = aliases.iter().find(|alias| alias.key == key) {
            return Some(alias.name.clone());
        }
        let name = self.allocate_item_name(&[&format!("{}Value", to_camel_case(owner))]);
        aliases.push(Alias { name: name.clone(), ty: ty.clone(), key });
        Some(name)
    }

    /// Emits the user's type `ty` for `parser`. `owner` is the name of its rule or token.
    pub fn emit_parser_type(&self, ty: &TokenStream, owner: &str) -> TokenStream {
        match self.get_or_declare_alias(ty, owner) {
            Some(alias) => quote!(actions::#alias<'src>),
            None => self.qualify_shadowed_names::<syn::Type>(ty),
        }
    }

    /// Emits the user's type `ty` for `actions`. An alias gets the location of `ty`, so that rustc's
    /// notes point into the grammar.
    pub fn emit_action_type(&self, ty: &TokenStream, owner: &str) -> TokenStream {
        match (self.get_or_declare_alias(ty, owner), ty.clone().into_iter().next()) {
            (Some(alias), Some(first)) => {
                respan(quote!(#alias<'src>), Span::call_site().located_at(first.span()))
            }
            _ => ty.clone(),
        }
    }

    /// Emits the declaration of each alias that occurs in `code`.
    pub fn emit_alias_declarations(&self, code: &TokenStream) -> TokenStream {
        let mut identifiers = BTreeSet::new();
        collect_identifiers(code, &mut identifiers);
        let aliases = self.aliases.borrow();
        let used = aliases.iter().filter(|alias| identifiers.contains(&alias.name.to_string()));
        used.map(|Alias { name, ty, .. }| quote!(pub(super) type #name<'src> = #ty;)).collect()
    }

    /// Emits `, 'a, T: Bound`, to follow `'src` in a list of generic parameters.
    pub fn emit_generic_parameters(&self) -> TokenStream {
        let generics = self.header.generics.iter();
        let declarations =
            generics.map(|generic| self.qualify_shadowed_names::<syn::GenericParam>(&generic.declaration));
        quote!(#(, #declarations)*)
    }

    /// Emits `, 'a, T`, to follow `'src` in a list of generic arguments.
    pub fn emit_generic_arguments(&self) -> TokenStream {
        let arguments = self.header.generics.iter().map(emit_generic_argument);
        quote!(#(, #arguments)*)
    }

    /// Emits `::<T, last_argument>` with the type and const parameters. Returns `None` if the list is empty.
    pub fn emit_turbofish(&self, last_argument: Option<TokenStream>) -> Option<TokenStream> {
        let generics = self.header.generics.iter().filter(|generic| generic.kind != GenericKind::Lifetime);
        let arguments: Vec<TokenStream> = generics.map(emit_generic_argument).chain(last_argument).collect();
        (!arguments.is_empty()).then(|| quote!(::<#(#arguments),*>))
    }

    /// Emits the declaration and the initialiser of a `PhantomData` field that uses all generic
    /// parameters. Both are `None` if there are no such parameters.
    pub fn emit_phantom_field(&self) -> (Option<TokenStream>, Option<TokenStream>) {
        if self.header.generics.is_empty() {
            return (None, None);
        }
        let types = self.header.generics.iter().filter_map(|generic| {
            let argument = emit_generic_argument(generic);
            match generic.kind {
                GenericKind::Lifetime => Some(quote!(&#argument ())),
                GenericKind::Type => Some(quote!(*const #argument)),
                GenericKind::Const => None,
            }
        });
        let declaration = quote!(marker: ::core::marker::PhantomData<(#(#types,)*)>,);
        (Some(declaration), Some(quote!(marker: ::core::marker::PhantomData,)))
    }

    /// Emits `, name: Type` for each argument of the header.
    pub fn emit_parameters(&self) -> TokenStream {
        let mut parameters = TokenStream::new();
        for (name, (_, ty)) in self.argument_names.iter().zip(&self.header.arguments) {
            let mutability = needs_reborrow(ty).then(|| quote!(mut));
            let ty = self.qualify_shadowed_names::<syn::Type>(ty);
            parameters.extend(quote!(, #mutability #name: #ty));
        }
        parameters
    }

    /// Emits an expression that passes on each argument of the header. If one is neither `Copy` nor a
    /// `&mut`, rustc reports a single error, at its type.
    pub fn emit_arguments(&self) -> Vec<TokenStream> {
        let mut arguments = Vec::new();
        for (name, (_, ty)) in self.argument_names.iter().zip(&self.header.arguments) {
            arguments.push(match ty.clone().into_iter().next() {
                Some(first) if needs_reborrow(ty) => respan(
                    quote!(runtime::ArgumentRef(&mut #name).pass()),
                    Span::call_site().located_at(first.span()),
                ),
                _ => quote!(#name),
            });
        }
        arguments
    }

    /// Returns true if `emit_arguments` uses `runtime::ArgumentRef`.
    pub fn has_reborrowed_arguments(&self) -> bool {
        self.header.arguments.iter().any(|(_, ty)| needs_reborrow(ty))
    }

    /// Rewrites `code`, which is a `T`, so that none of its names resolves to one of `PARSER_ITEMS`.
    pub fn qualify_shadowed_names<T: TypeSyntax>(&self, code: &TokenStream) -> TokenStream {
        if PARSER_ITEMS.iter().any(|item| contains_identifier(code, item))
            && let Some(mut node) = rust_types::parse_all::<T>(code.clone())
        {
            node.accept(&mut PathQualifier { generics: &self.header.generics });
            return node.into_token_stream();
        }
        code.clone()
    }
}

fn is_parser_item(name: &Ident) -> bool {
    PARSER_ITEMS.iter().any(|item| name == item)
}

/// Returns the name in `parser` of the generic parameter `name`, which must not shadow one of
/// `PARSER_ITEMS`.
fn rename_generic(name: &Ident) -> Ident {
    if is_parser_item(name) { format_ident!("User{name}") } else { name.clone() }
}

/// Emits `generic` as a generic argument in `parser`.
fn emit_generic_argument(generic: &GenericParameter) -> TokenStream {
    match generic.kind {
        GenericKind::Type => rename_generic(&generic.ident).into_token_stream(),
        GenericKind::Lifetime | GenericKind::Const => generic.to_argument(),
    }
}

/// Prepends `actions::` to each path that starts with one of `PARSER_ITEMS`, and renames each type
/// parameter that has such a name.
struct PathQualifier<'a> {
    generics: &'a [GenericParameter],
}

impl PathQualifier<'_> {
    fn is_type_parameter(&self, name: &Ident) -> bool {
        self.generics.iter().any(|generic| generic.kind == GenericKind::Type && generic.ident == *name)
    }

    /// Rewrites an opaque expression or macro input, in which any identifier starts a path unless it
    /// follows `::`, `.` or an apostrophe.
    fn qualify_tokens(&self, code: TokenStream) -> TokenStream {
        let trees: Vec<TokenTree> = code.into_iter().collect();
        let mut qualified = TokenStream::new();
        for (index, tree) in trees.iter().enumerate() {
            let follows =
                |distance: usize, character| is_punct(trees.get(index.wrapping_sub(distance)), character);
            let starts_path = !(follows(1, ':') && follows(2, ':') || follows(1, '.') || follows(1, '\''));
            qualified.extend(match tree {
                TokenTree::Ident(name) if starts_path && self.is_type_parameter(name) => {
                    rename_generic(name).into_token_stream()
                }
                TokenTree::Ident(name) if starts_path && is_parser_item(name) => quote!(actions::#name),
                TokenTree::Group(group) => {
                    rebuild_group(group, self.qualify_tokens(group.stream())).into_token_stream()
                }
                _ => tree.to_token_stream(),
            });
        }
        qualified
    }
}

impl VisitMut for PathQualifier<'_> {
    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        visit_mut::visit_path_mut(self, path);
        let first = &mut path.segments[0].ident;
        if path.leading_colon.is_some() || !is_parser_item(first) {
            return;
        }
        if self.is_type_parameter(first) {
            *first = rename_generic(first);
        } else {
            path.segments.insert(0, format_ident!("actions").into());
        }
    }

    fn visit_type_path_mut(&mut self, ty: &mut syn::TypePath) {
        let old_length = ty.path.segments.len();
        visit_mut::visit_type_path_mut(self, ty);
        // In `<T as Trait>::Item`, `position` is the number of segments in `Trait`.
        if let Some(qualified_self) = &mut ty.qself {
            qualified_self.position += ty.path.segments.len() - old_length;
        }
    }

    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        match ty {
            syn::Type::Verbatim(code) => *code = self.qualify_tokens(std::mem::take(code)),
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }

    fn visit_type_param_mut(&mut self, parameter: &mut syn::TypeParam) {
        parameter.ident = rename_generic(&parameter.ident);
        visit_mut::visit_type_param_mut(self, parameter);
    }

    fn visit_expr_mut(&mut self, expression: &mut syn::Expr) {
        *expression = syn::Expr::Verbatim(self.qualify_tokens(expression.to_token_stream()));
    }

    fn visit_macro_mut(&mut self, invocation: &mut syn::Macro) {
        invocation.tokens = self.qualify_tokens(std::mem::take(&mut invocation.tokens));
    }
}

/// The module for which a type is emitted.
#[derive(Clone, Copy, PartialEq)]
pub enum TypeContext {
    Actions,
    Parser,
    /// No module: the type has no aliases, so that two types can be compared as text.
    Source,
}

impl TypeContext {
    /// Emits the name under which the module imports the runtime.
    fn emit_runtime_path(self) -> TokenStream {
        if self == Self::Parser { quote!(runtime) } else { quote!(__runtime) }
    }
}

impl Generator<'_> {
    fn emit_user_type(&self, ty: &TokenStream, owner: &str, context: TypeContext) -> TokenStream {
        match context {
            TypeContext::Actions => self.scope.emit_action_type(ty, owner),
            TypeContext::Parser => self.scope.emit_parser_type(ty, owner),
            TypeContext::Source => ty.clone(),
        }
    }

    /// Emits the type of the value of `rule`.
    pub(super) fn emit_rule_type(&self, rule: RuleId, context: TypeContext) -> TokenStream {
        let grammar = self.grammar;
        let runtime = context.emit_runtime_path();
        match &grammar[rule].kind {
            RuleKind::Named => match &self.code.rules[rule.0].ty {
                Some(ty) => self.emit_user_type(ty, &grammar.bnf.names[rule.0], context),
                None => quote!(()),
            },
            RuleKind::Group if grammar[rule].value_kind == ValueKind::Text => quote!(&'src str),
            RuleKind::Group if grammar[rule].value_kind == ValueKind::List => {
                let first = &grammar.bnf[grammar.bnf.rules[rule.0][0]].rhs[0];
                let ty = self.emit_symbol_type(first, context);
                if first.is_spliced { ty } else { quote!(#runtime::Vec<#ty>) }
            }
            RuleKind::Group => {
                // The first alternative determines the type; rustc checks the others against it.
                let symbols = grammar.bnf.alternatives(rule).take(1).flat_map(|first| &first.rhs);
                let values = symbols.filter(|symbol| symbol.is_value_used);
                let types: Vec<TokenStream> =
                    values.map(|symbol| self.emit_symbol_type(symbol, context)).collect();
                emit_tuple(&types)
            }
            RuleKind::Optional(item) => {
                let item = self.emit_symbol_type(item, context);
                quote!(#runtime::Option<#item>)
            }
            RuleKind::Repeat(repeat) => {
                let item = self.emit_symbol_type(&repeat.item, context);
                quote!(#runtime::Vec<#item>)
            }
            RuleKind::ListTail(list) => self.emit_rule_type(*list, context),
        }
    }

    /// Returns the payload type if the value of `symbol_ref` is the payload of an external lexer's token.
    pub(super) fn payload_type(&self, symbol_ref: &SymbolRef) -> Option<&TokenStream> {
        if symbol_ref.is_text {
            return None;
        }
        let token = symbol_ref.symbol.token()?;
        let (_, external) = self.code.external_tokens.iter().find(|(candidate, _)| *candidate == token)?;
        external.payload.as_ref().map(|(ty, _)| ty)
    }

    /// Emits the type of the value of `symbol_ref`.
    pub(super) fn emit_symbol_type(&self, symbol_ref: &SymbolRef, context: TypeContext) -> TokenStream {
        let ty = match (symbol_ref.symbol, self.payload_type(symbol_ref)) {
            (Symbol::Rule(rule), _) => self.emit_rule_type(rule, context),
            (Symbol::Token(token), Some(ty)) => {
                self.emit_user_type(ty, &self.names.token(token).to_string(), context)
            }
            (Symbol::Token(_), None) => quote!(&'src str),
        };
        if !symbol_ref.is_spanned {
            return ty;
        }
        let runtime = context.emit_runtime_path();
        quote!(#runtime::Spanned<#ty>)
    }
}

/// Emits a tuple of `items`, or the item itself if there is exactly one.
pub fn emit_tuple(items: &[impl ToTokens]) -> TokenStream {
    if let [single] = items { single.to_token_stream() } else { quote!((#(#items),*)) }
}
