//! Lowers the declarations of a yacc file: `%token`, precedence lines, `%start`, `%expect` and `%define`.

use super::rules::RULE_DIRECTIVES;
use super::scanner::{self, Lexeme, LexemeKind};
use super::{ExpectedConflicts, Lowerer};
use grammar_core::diagnostics::{Diagnostic, find_similar_name};
use grammar_core::grammar::{Associativity, Precedence, Symbol, TokenId};

/// The grmtools directives that affect neither the language nor the trees.
const HARMLESS_GRMTOOLS_DIRECTIVES: [&str; 4] = ["%avoid_insert", "%epp", "%expect-unused", "%grmtools"];
/// The skeletons that make Bison generate a GLR parser.
const GLR_SKELETONS: [&str; 3] = ["glr.c", "glr.cc", "glr2.cc"];
/// The declarations of Bison and Berkeley Yacc, separated by spaces. Both tools also accept `_` for `-`.
/// Those without a case in `lower_declaration` affect only the generated code.
const DECLARATION_DIRECTIVES: &str = "%binary %code %debug %default-prec %define %defines %destructor \
    %error-verbose %expect %expect-rr %file-prefix %fixed-output-files %glr-parser %header %ident \
    %initial-action %language %left %lex-param %locations %name-prefix %no-default-prec %no-lines %nonassoc \
    %nondeterministic-parser %nterm %output %param %parse-param %precedence %printer %pure-parser %require \
    %right %skeleton %start %term %token %token-table %type %union %verbose %yacc";

/// Returns the directives of Bison and Berkeley Yacc, including those that are valid inside an alternative.
pub fn yacc_directives() -> impl Iterator<Item = &'static str> {
    DECLARATION_DIRECTIVES.split_whitespace().chain(RULE_DIRECTIVES)
}

/// Returns the associativity that `directive` declares, if it starts a precedence line.
pub fn parse_associativity(directive: &str) -> Option<Associativity> {
    match directive {
        "%left" => Some(Associativity::Left),
        "%right" => Some(Associativity::Right),
        "%nonassoc" | "%binary" => Some(Associativity::None),
        "%precedence" => Some(Associativity::Unspecified),
        _ => None,
    }
}

fn parse_token_number(text: &str) -> Option<usize> {
    match text.strip_prefix("0x") {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

impl<'text> Lowerer<'_, 'text> {
    /// Lowers a directive and its arguments.
    pub(super) fn lower_declaration(&mut self, lexemes: &[Lexeme<'text>]) {
        let [directive, arguments @ ..] = lexemes else { return };
        let name = directive.text.replace('_', "-");
        let symbols: Vec<Lexeme<'text>> =
            arguments.iter().filter(|argument| argument.is_symbol()).cloned().collect();
        let associativity = parse_associativity(&name);
        if associativity.is_some()
            || ["%token", "%term", "%nterm", "%type", "%start"].contains(&name.as_str())
        {
            let unexpected = arguments.iter().find(|argument| {
                !argument.is_symbol()
                    && !matches!(argument.kind, LexemeKind::Tag | LexemeKind::Number)
                    && argument.text != ";"
            });
            if symbols.is_empty() || unexpected.is_some() {
                return self.report_error(
                    unexpected.unwrap_or(directive),
                    format!("expected the names for `{name}`"),
                );
            }
        }
        match name.as_str() {
            "%token" | "%term" => self.declare_tokens(arguments),
            "%start" => self.start_names.extend(symbols),
            "%nterm" => self.nonterminal_names.extend(symbols),
            "%expect" | "%expect-rr" => {
                self.metadata.expected_conflicts =
                    self.lower_expect(self.metadata.expected_conflicts, directive, arguments.first())
            }
            "%default-prec" => self.has_default_precedence = true,
            "%no-default-prec" => self.has_default_precedence = false,
            "%define" => self.lower_define(arguments),
            "%glr-parser" | "%nondeterministic-parser" => self.metadata.is_glr = true,
            "%skeleton" => {
                let is_glr = |skeleton: &Lexeme<'_>| GLR_SKELETONS.contains(&skeleton.text.trim_matches('"'));
                self.metadata.is_glr |= symbols.iter().any(is_glr);
            }
            "%implicit-tokens" => self.report_error(
                directive,
                "`%implicit_tokens` is not supported; remove it, and skip these tokens in the lexer",
            ),
            ";" => {}
            _ if let Some(associativity) = associativity => self.declare_precedence(associativity, &symbols),
            _ if DECLARATION_DIRECTIVES.split_whitespace().any(|known| known == name) => {}
            _ if HARMLESS_GRMTOOLS_DIRECTIVES.contains(&directive.text) => {}
            _ if directive.kind == LexemeKind::Directive => self.report_unknown_directive(directive),
            _ => self.report_error(directive, "expected a directive, or a rule such as `name: …`"),
        }
    }

    /// Lowers a declaration after the first `%%`. It may be a misspelled directive of an alternative, such as
    /// `%prec`.
    pub(super) fn lower_declaration_among_rules(&mut self, lexemes: &[Lexeme<'text>]) {
        let name = lexemes[0].text;
        if find_similar_name(name, RULE_DIRECTIVES).is_some() && !DECLARATION_DIRECTIVES.contains(name) {
            self.report_unknown_directive(&lexemes[0]);
        } else {
            self.lower_declaration(lexemes);
        }
    }

    /// Reports an error if `directive` resembles a known one, since skipping it would change the grammar.
    /// Otherwise it may belong to another tool, and gets a warning.
    fn report_unknown_directive(&mut self, directive: &Lexeme<'_>) {
        let span = self.add_span(directive);
        let message = format!("`{}` is not a Bison directive", directive.text);
        self.context.diagnostics.push(match find_similar_name(directive.text, yacc_directives()) {
            Some(similar) => Diagnostic::error(span, message).suggest_similar(directive.text, [similar]),
            None => Diagnostic::warning(span, message + ", and is skipped"),
        });
    }

    /// Gives the tokens `symbols` a precedence above all that were declared before.
    fn declare_precedence(&mut self, associativity: Associativity, symbols: &[Lexeme<'_>]) {
        let precedence = Precedence { rank: self.precedence_count, associativity };
        self.precedence_count += 1;
        for symbol in symbols {
            let token = self.intern_token(symbol);
            if self.grammar.tokens[token.0].precedence.replace(precedence).is_some() {
                self.report_error(symbol, format!("{} has a precedence already", symbol.text));
            }
        }
    }

    /// Returns `previous` with the count of `directive`, `%expect` or `%expect-rr`, set to `argument`.
    pub(super) fn lower_expect(
        &mut self,
        previous: ExpectedConflicts,
        directive: &Lexeme<'_>,
        argument: Option<&Lexeme<'_>>,
    ) -> ExpectedConflicts {
        let count = argument
            .and_then(|number| number.text.parse().ok())
            .map(|count| (count, self.add_span(directive)));
        if count.is_none() {
            self.report_error(directive, format!("expected a number after `{}`", directive.text));
        }
        if directive.text == "%expect" {
            ExpectedConflicts { shift_reduce: count, ..previous }
        } else {
            ExpectedConflicts { reduce_reduce: count, ..previous }
        }
    }

    /// Lowers a `%define`. Only the `lr.` variables can affect the table; the others concern the generated code.
    fn lower_define(&mut self, arguments: &[Lexeme<'_>]) {
        let Some(variable) = arguments.first().filter(|argument| argument.text.starts_with("lr.")) else {
            return;
        };
        let value = arguments.get(1).map(|value| value.text.trim_matches(['"', '{', '}', ' ']));
        // Bison also accepts older spellings, with `_` and in the plural.
        match (variable.text.replace('_', "-").trim_end_matches('s'), value) {
            ("lr.type", Some("lalr")) | ("lr.default-reduction", _) => {}
            ("lr.keep-unreachable-state", _) => {
                self.metadata.keeps_unreachable_states = value != Some("false")
            }
            ("lr.type", Some(table_type @ ("ielr" | "canonical-lr"))) => {
                self.metadata.has_lr1_table = true;
                self.grammar.is_canonical = table_type == "canonical-lr";
            }
            ("lr.type", _) => self.report_error(
                arguments.get(1).unwrap_or(variable),
                "`lr.type` is `lalr`, `ielr` or `canonical-lr`",
            ),
            _ => self.report_error(variable, format!("Bison has no variable `{}`", variable.text)),
        }
    }

    /// Lowers the arguments of `%token`: symbols, each with an optional number and then an optional string
    /// alias.
    fn declare_tokens(&mut self, arguments: &[Lexeme<'_>]) {
        let mut rest = arguments
            .iter()
            .filter(|argument| argument.is_symbol() || argument.kind == LexemeKind::Number)
            .peekable();
        while let Some(symbol) = rest.next() {
            if symbol.kind == LexemeKind::Number {
                return self.report_error(symbol, "expected a name before this number");
            }
            let number = rest.next_if(|next| next.kind == LexemeKind::Number);
            let may_have_alias = symbol.kind != LexemeKind::String && !self.is_grmtools;
            let token = match rest.next_if(|next| may_have_alias && next.kind == LexemeKind::String) {
                Some(alias) => self.declare_aliased_token(symbol, alias),
                None => self.intern_token(symbol),
            };
            let Some(number) = number.and_then(|number| parse_token_number(number.text)) else { continue };
            if number == 0 {
                self.metadata.end_token.get_or_insert(token);
            }
            if let Some(other) = self.tokens_by_number.insert(number, token)
                && other != token
            {
                self.report_error(symbol, format!("`{}` has this number already", self.grammar[other]));
            }
        }
    }

    /// Declares `symbol` and `alias` as one token, which an earlier precedence line may have named by
    /// `alias`.
    ///
    /// An alias that belongs to another named token is ignored.
    fn declare_aliased_token(&mut self, symbol: &Lexeme<'_>, alias: &Lexeme<'_>) -> TokenId {
        let symbol_key = self.compute_key(symbol);
        let alias_key = self.compute_key(alias);
        let id = match self.symbols.get(&alias_key) {
            Some(&Symbol::Token(token)) if self.grammar[token].name.is_some() => {
                return self.intern_token(symbol);
            }
            Some(&Symbol::Token(token)) if !self.symbols.contains_key(&symbol_key) => token,
            _ => self.intern_token(symbol),
        };
        self.symbols.insert(symbol_key, Symbol::Token(id));
        self.symbols.insert(alias_key, Symbol::Token(id));
        if symbol.kind == LexemeKind::Name {
            let token = &mut self.grammar.tokens[id.0];
            token.name = Some(symbol.text.into());
            token.literal = scanner::unescape_literal(alias.text).filter(|text| !text.is_empty());
        }
        id
    }
}
