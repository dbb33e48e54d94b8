//! Emits the public API: the functions `parse_…`, and the struct `Parser` with its methods.

use super::types::Scope;
use super::{Fields, Generator, emit_doc, to_literal};
use crate::grammar::{Algorithm, RuleId};
use crate::syntax::ast::Header;
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

/// A start rule, with the code that its entry points need.
pub struct StartRule<'a> {
    pub name: &'a str,
    pub ty: Option<&'a TokenStream>,
    pub docs: &'a TokenStream,
    /// The `#[cfg]` attributes of its public functions.
    pub cfg: &'a TokenStream,
    pub visibility: &'a TokenStream,
    pub bodies: EntryBodies,
    /// The expression for the `ParseInput` that starts at this rule.
    pub input: TokenStream,
}

/// The bodies of the methods that parse a start rule.
pub struct EntryBodies {
    pub parse: TokenStream,
    pub tree: TokenStream,
}

/// Returns `name` as a variable, with a suffix if one of the module's arguments has that name.
pub fn choose_variable_name(header: &Header, name: &str) -> Ident {
    let is_taken = header.arguments.iter().any(|(argument, _)| argument == name);
    Ident::new(&format!("{name}{}", if is_taken { "_to_parse" } else { "" }), Span::call_site())
}

/// Returns the equivalent of `visibility` for an item that is one module deeper.
fn nest_visibility(visibility: &TokenStream) -> TokenStream {
    let Some(TokenTree::Group(scope)) = visibility.clone().into_iter().nth(1) else {
        return visibility.clone();
    };
    let path: Vec<TokenTree> = scope.stream().into_iter().filter(|tree| tree.to_string() != "in").collect();
    match path.first().map(ToString::to_string).as_deref() {
        Some("super") => quote!(pub(in super::#(#path)*)),
        Some("self") => quote!(pub(super)),
        _ => visibility.clone(),
    }
}

/// The code of `Parser` that depends on whether the grammar has an external lexer.
struct InputCode {
    /// The parameters of `Parser::new`, and the arguments that pass them on.
    parameters: TokenStream,
    arguments: TokenStream,
    /// The type parameter for the errors of an external lexer that declares no error type.
    error_parameter: Option<TokenStream>,
    /// The body of `Parser::new`.
    constructor: TokenStream,
    /// The field for the tokens of an external lexer.
    payloads_field: Option<TokenStream>,
}

impl InputCode {
    fn new(scope: &Scope<'_>) -> Self {
        let source = choose_variable_name(scope.header, "source");
        let input = quote!(runtime::ParseInput::new(&tables::DEFINITION, &tables::HOOKS, #source));
        let Some(lexer) = &scope.header.external_lexer else {
            return Self {
                parameters: quote!(#source: &'src str),
                arguments: quote!(#source),
                error_parameter: None,
                constructor: quote!(Self { input: #input }),
                payloads_field: None,
            };
        };
        let tokens = choose_variable_name(scope.header, "tokens");
        let token_type = scope.emit_parser_type(&lexer.token_type, "token");
        let error_type = lexer.error_type.as_ref().map(|ty| scope.emit_parser_type(ty, "lexer error"));
        let error_parameter = error_type.is_none().then(|| quote!(LexerError));
        let to_cause =
            if error_type.is_some() { quote!(|error| Some(error.into())) } else { quote!(|_| None) };
        Self {
            parameters: quote!(#source: &'src str, #tokens: impl ::core::iter::IntoIterator<Item = (runtime::Result<#token_type, #error_type #error_parameter>, runtime::Range<usize>)>),
            arguments: quote!(#source, #tokens),
            error_parameter,
            constructor: quote! {
                let (input, payloads) = #input.with_external_tokens(#tokens, actions::__kind, #to_cause);
                Self { input, payloads }
            },
            payloads_field: Some(quote!(payloads: runtime::Vec<runtime::Option<#token_type>>,)),
        }
    }
}

/// Emits the function `parse_…` of `rule`, and its methods of `Parser`.
fn emit_start_rule(
    scope: &Scope<'_>,
    rule: &StartRule<'_>,
    input_code: &InputCode,
) -> (TokenStream, TokenStream) {
    let StartRule { name, ty, docs, cfg, visibility, bodies: EntryBodies { parse, tree }, input } = rule;
    let header = scope.header;
    let ty = ty.map_or_else(|| quote!(()), |ty| scope.emit_parser_type(ty, name));
    let visibility = nest_visibility(visibility);
    let visibility = quote!(#cfg #visibility);
    // Where `cfg` is false, the private methods keep the functions of the rule in use.
    let allow_dead_code = (!cfg.is_empty()).then(|| quote!(#[allow(dead_code)]));
    let [parse_name, run_name, tree_name, complete_name, prefix_name] =
        ["parse", "run", "tree", "complete", "prefix"].map(|verb| format_ident!("{verb}_{name}"));
    let arguments: Vec<&Ident> = header.arguments.iter().map(|(name, _)| name).collect();
    let types = header.arguments.iter().map(|(_, ty)| scope.qualify_shadowed_names::<syn::Type>(ty));
    let parameters = quote!(#(, #arguments: #types)*);
    let turbofish = scope.emit_turbofish(Some(quote!(_)));
    let run_call = quote!(#run_name #turbofish(#(#arguments),*));
    let generics = scope.emit_generic_parameters();

    let docs = if docs.is_empty() {
        emit_doc(&format!("Parses the whole input as `{name}`, and returns its value or all errors."))
    } else {
        (*docs).clone()
    };
    let InputCode { parameters: input_parameters, arguments: input_arguments, error_parameter, .. } =
        input_code;
    let error_parameter = error_parameter.iter();
    let function = quote! {
        #docs
        #visibility fn #parse_name<'src #generics #(, #error_parameter)*>(#input_parameters #parameters) -> runtime::Result<#ty, runtime::Errors> {
            Parser::new(#input_arguments).#run_call
        }
    };

    // The tokens of an external lexer need not be `Clone`, so parsing consumes the `Parser` that holds them.
    let (receiver, parser) = if header.external_lexer.is_some() {
        (quote!(self), quote!(self))
    } else {
        (quote!(&self), quote!(self.clone()))
    };
    // The methods declare no `'src`, so their generic parameters have no leading comma.
    let generics: TokenStream = generics.into_iter().skip(1).collect();
    let parse_generics = (!generics.is_empty()).then(|| quote!(<#generics>));
    let run_generics = (!generics.is_empty()).then(|| quote!(#generics,));
    let complete =
        if header.attributes.uses_panic_mode { quote!(complete_in_panic_mode) } else { quote!(complete) };
    let mut methods = quote! {
        /// Parses the whole input. Returns the errors, and as much of the value as recovery could build.
        #[inline]
        #visibility fn #parse_name #parse_generics(#receiver #parameters) -> runtime::Parsed<#ty> {
            #parser.#run_call
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        #allow_dead_code
        fn #run_name<#run_generics __Output: runtime::ParseOutput<#ty>>(self #parameters) -> __Output { #parse }

        /// Returns the tokens that are valid at the end of the input, or the errors before that point.
        #visibility fn #complete_name(&self) -> runtime::Completion { #input.#complete() }

        /// Returns the longest prefix of the input that this rule matches, in whole tokens. Runs no action.
        #[must_use]
        #visibility fn #prefix_name(&self) -> runtime::Option<runtime::Span> { #input.longest_prefix() }
    };
    if header.attributes.tree {
        methods.extend(quote! {
            /// Builds the lossless tree of the input, even if it has errors. Runs no action.
            #visibility fn #tree_name(&self) -> runtime::Tree { #tree }
        });
        let private_name = format_ident!("build_{tree_name}");
        methods.extend(
            allow_dead_code.map(|allow| quote!(#allow fn #private_name(&self) -> runtime::Tree { #tree })),
        );
    }
    (function, methods)
}

/// Emits an impl that refers to every public item: those of `parser`, and `other_references`.
fn emit_exports(
    scope: &Scope<'_>,
    start_rules: &[StartRule<'_>],
    input_code: &InputCode,
    other_references: &[TokenStream],
) -> TokenStream {
    let header = scope.header;
    let references = [
        quote!(PARSER),
        quote!(Parser::max_depth),
        quote!(Parser::max_errors),
        quote!(Parser::fail_fast),
        quote!(Parser::within),
        quote!(Parser::past_errors),
    ];
    let function_turbofish = scope.emit_turbofish(input_code.error_parameter.as_ref().map(|_| quote!(())));
    let method_turbofish = scope.emit_turbofish(None);
    // With an external lexer the function has an `impl Trait` parameter, so it can only be named in a call.
    let arguments = header.arguments.iter().map(|_| quote!(runtime::unreachable_value()));
    let call = header.external_lexer.is_some().then(|| quote!(("", [] #(, #arguments)*)));
    let mut statements = TokenStream::new();
    for StartRule { name, cfg, .. } in start_rules {
        let [parse, tree, complete, prefix] =
            ["parse", "tree", "complete", "prefix"].map(|verb| format_ident!("{verb}_{name}"));
        let mut functions = Vec::from([
            quote!(Parser::#complete),
            quote!(Parser::#prefix),
            quote!(Parser::#parse #method_turbofish),
            quote!(#parse #function_turbofish #call),
        ]);
        if header.attributes.tree {
            functions.push(quote!(Parser::#tree));
        }
        statements.extend(quote!(#(#cfg let _ = #functions;)*));
    }
    let generic_parameters = scope.emit_generic_parameters();
    let generic_arguments = scope.emit_generic_arguments();
    quote! {
        /// References each public item, so that rustc reports no `dead_code` for unused entry points.
        impl<'src #generic_parameters> runtime::Exports<Rules<'src #generic_arguments>> for () {
            fn exports() { #(let _ = #references;)* #statements #(let _ = #other_references;)* }
        }
    }
}

/// Emits the public items of the module `parser`.
///
/// `item_references` refer to the items of the other public modules. It is `None` for a stub, which has no parser.
pub fn emit_entry_points(
    scope: &Scope<'_>,
    start_rules: &[StartRule<'_>],
    algorithm: Algorithm,
    item_references: Option<&[TokenStream]>,
) -> TokenStream {
    let header = scope.header;
    let input_code = InputCode::new(scope);
    let (functions, methods): (TokenStream, TokenStream) =
        start_rules.iter().map(|rule| emit_start_rule(scope, rule, &input_code)).unzip();
    // A function with a user's `impl Trait` argument cannot be named, so the module allows `dead_code` instead.
    let exports = item_references
        .filter(|_| !scope.header_contains_identifier("impl"))
        .map(|references| emit_exports(scope, start_rules, &input_code, references));
    let InputCode { parameters, error_parameter, constructor, payloads_field, .. } = input_code;
    let constructor = if item_references.is_some() { constructor } else { quote!(::core::unreachable!()) };
    let derive = header.external_lexer.is_none().then(|| quote!(#[derive(Clone, Debug)]));
    let restrict = match header.external_lexer {
        Some(_) => quote!(self.payloads.drain(..self.input.restrict_to(span));),
        None => quote!(self.input.restrict_to(span);),
    };
    let algorithm = Ident::new(&format!("{algorithm:?}"), Span::call_site());
    quote! {
        /// The kind of parser that was generated.
        pub const PARSER: runtime::Algorithm = runtime::Algorithm::#algorithm;
        #functions

        /// An input, and the limits with which to parse it.
        #derive
        #[must_use]
        pub struct Parser<'src> {
            input: runtime::ParseInput<'src>,
            #payloads_field
        }

        impl<'src> Parser<'src> {
            /// Creates a parser for the input, with the default limits.
            pub fn new<#error_parameter>(#parameters) -> Self { #constructor }

            /// Sets how deeply the input may nest. The default is 256.
            pub fn max_depth(mut self, levels: usize) -> Self {
                self.input = self.input.with_max_depth(levels);
                self
            }

            /// Sets how many errors are reported at most. The default is 100.
            pub fn max_errors(mut self, count: usize) -> Self {
                self.input = self.input.with_max_errors(count);
                self
            }

            /// Makes the parse end at the first error, without a value and without a search for a repair.
            pub fn fail_fast(mut self) -> Self {
                self.input = self.input.with_fail_fast();
                self
            }

            /// Restricts parsing to `span`. Spans, lines and columns still refer to the whole input.
            ///
            /// `span` is clamped to the input and extended to character boundaries. It is empty if it ends before it starts.
            pub fn within(mut self, span: runtime::Span) -> Self {
                #restrict
                self
            }

            /// Makes `complete_…` recover from the syntax errors before the end of the input.
            pub fn past_errors(mut self) -> Self {
                self.input = self.input.with_completion_past_errors();
                self
            }
            #methods
        }
        #exports
    }
}

impl Generator<'_> {
    /// Returns each start rule with the number of its LR start state.
    pub(super) fn start_states(&self) -> impl Iterator<Item = (RuleId, Literal)> + '_ {
        self.grammar.bnf.start_rules.iter().copied().zip((0_usize..).map(to_literal))
    }

    /// Combines each start rule with its element of `entry_bodies`.
    pub(super) fn collect_start_rules(&self, entry_bodies: Vec<EntryBodies>) -> Vec<StartRule<'_>> {
        let to_start_rule =
            |((rule, state), EntryBodies { parse, tree }): ((RuleId, Literal), EntryBodies)| {
                let code = &self.code.rules[rule.0];
                StartRule {
                    name: &self.grammar.bnf.names[rule.0],
                    ty: code.ty.as_ref(),
                    docs: &code.docs,
                    cfg: &code.cfg,
                    visibility: &code.visibility,
                    bodies: EntryBodies {
                        parse,
                        tree: quote!(runtime::with_match_programs({ #tree }, tables::PROGRAMS)),
                    },
                    input: quote!(self.input.clone().with_entry_state(#state)),
                }
            };
        self.start_states().zip(entry_bodies).map(to_start_rule).collect()
    }

    /// Emits the fields that `Rules` has in both kinds of parser.
    pub(super) fn emit_common_fields(&self) -> Fields {
        let mut fields = Fields::default();
        if let Some(lexer) = &self.header.external_lexer {
            let token_type = self.scope.emit_parser_type(&lexer.token_type, "token");
            fields.declarations.extend(quote!(payloads: runtime::Vec<runtime::Option<#token_type>>,));
            fields.initializers.extend(quote!(payloads: self.payloads,));
        }
        let (declaration, initializer) = self.scope.emit_phantom_field();
        fields.declarations.extend(declaration);
        fields.initializers.extend(initializer);
        fields
    }
}
