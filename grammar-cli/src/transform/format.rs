//! Formats the result of `rewrite` as BNF, as yacc, or in the native syntax.

use super::{Rule, collect_alternatives, compute_rule_edges};
use crate::formats::printer::{self, Alternative, Printer, RuleStyle, Term};
use crate::formats::{Format, LoadedGrammar};
use crate::naming::{NameAllocator, list_token_names};
use grammar_core::grammar::{Algorithm, Grammar, RuleId, RuleKind, Symbol, Token};
use grammar_core::util::graph;
use std::collections::BTreeSet;

/// Returns the indices of the rules that are in use, each new one after the named rule from which it derives.
fn order_rules(grammar: &Grammar, rules: &[Rule]) -> Vec<usize> {
    let mut order: Vec<usize> =
        (0..rules.len()).filter(|&index| !rules[index].alternatives.is_empty()).collect();
    order.sort_by_key(|&index| grammar[rules[index].parent].owner);
    order
}

/// Formats each alternative of `rule`, with the rule names `names`, and `empty` for the empty alternative.
fn format_alternatives(
    grammar: &Grammar,
    rule: &Rule,
    names: &[String],
    empty: &str,
    format_token: impl Fn(&Token) -> String,
) -> Vec<String> {
    let format_symbol = |symbol: &Symbol| match *symbol {
        Symbol::Rule(rule) => names[rule.0].clone(),
        Symbol::Token(token) => format_token(&grammar[token]),
    };
    let format_alternative = |symbols: &Vec<Symbol>| {
        let words: Vec<String> = symbols.iter().map(format_symbol).collect();
        if words.is_empty() { empty.into() } else { words.join(" ") }
    };
    rule.alternatives.iter().map(format_alternative).collect()
}

/// Returns `name` with `count` primes, or with `count` as a number from 4 on. They go inside angle brackets.
fn append_primes(name: &str, count: usize) -> String {
    let (stem, closing) = name.strip_suffix('>').map_or((name, ""), |stem| (stem, ">"));
    // A name that starts with a quote would be read as a literal if it also ended with one.
    let prime = if name.starts_with('\'') { "_" } else { "'" };
    let suffix = if count < 4 { prime.repeat(count) } else { count.to_string() };
    format!("{stem}{suffix}{closing}")
}

/// Formats `rules` as BNF. Tokens are unquoted if the text then loads with the same symbols.
pub fn format_bnf(grammar: &Grammar, rules: &[Rule]) -> String {
    let named_count = grammar.named_rules().count();
    let literals: BTreeSet<String> =
        grammar.tokens.iter().filter_map(|token| token.literal.clone()).collect();
    let mut names = grammar.bnf.names[..named_count].to_vec();
    let mut allocator =
        NameAllocator::with_reserved(names.iter().chain(&literals).cloned().chain(list_token_names(grammar)));
    for rule in &rules[named_count..] {
        names.push(if rule.alternatives.is_empty() {
            String::new()
        } else {
            allocator
                .allocate_first_free(|attempt| append_primes(grammar.owner_name(rule.parent), attempt - 1))
        });
    }
    let format_rules = |quotes_all: bool| -> String {
        let needs_quotes = |text: &String| {
            quotes_all || text == "|" || text.contains(char::is_whitespace) || names.contains(text)
        };
        let format_token = |token: &Token| match &token.literal {
            Some(text)
                if let Ok(character) = text.parse::<char>()
                    && character.is_control() =>
            {
                format!("#x{:X}", u32::from(character))
            }
            Some(text) if !needs_quotes(text) => text.clone(),
            Some(text) if text.contains('\'') => format!("\"{text}\""),
            Some(text) => format!("'{text}'"),
            None => token.to_string().replace(' ', "_"),
        };
        let format_rule = |index: usize| {
            let alternatives = format_alternatives(grammar, &rules[index], &names, "ε", format_token);
            format!("{} -> {}\n", names[index], alternatives.join(" | "))
        };
        order_rules(grammar, rules).into_iter().map(format_rule).collect()
    };
    let unquoted = format_rules(false);
    let symbol_count: usize = rules.iter().flat_map(|rule| &rule.alternatives).map(Vec::len).sum();
    let round_trips = LoadedGrammar::new("", &unquoted, Format::Bnf).grammar.is_none_or(|reloaded| {
        let reloaded_count: usize =
            reloaded.bnf.productions.iter().map(|production| production.rhs.len()).sum();
        reloaded_count == symbol_count
            && reloaded.tokens[2..]
                .iter()
                .all(|token| token.literal.as_ref().is_some_and(|text| literals.contains(text)))
    });
    if round_trips { unquoted } else { format_rules(true) }
}

/// Returns a distinct identifier for each of `rules`, and an empty string for each unused synthetic or new
/// rule.
fn allocate_identifiers(grammar: &Grammar, rules: &[Rule]) -> Vec<String> {
    let mut allocator = NameAllocator::with_reserved(list_token_names(grammar));
    let allocate = |(index, rule): (usize, &Rule)| {
        let owner = grammar.owner_name(rule.parent);
        let is_original = index == rule.parent.0;
        if is_original && grammar.is_named(rule.parent) {
            allocator.allocate_identifier(owner)
        } else if rule.alternatives.is_empty() {
            String::new()
        } else {
            allocator.allocate_identifier(&format!("{owner}_{}", if is_original { "part" } else { "tail" }))
        }
    };
    rules.iter().enumerate().map(allocate).collect()
}

/// Formats `rules` as a yacc file.
pub fn format_yacc(grammar: &Grammar, rules: &[Rule]) -> String {
    let names = allocate_identifiers(grammar, rules);
    let mut text =
        String::from("/* Actions and precedence are left out, since the alternatives have changed. */\n");
    for token in &grammar.tokens[2..] {
        if token.name.as_ref().is_some_and(|name| name != "error") {
            let alias = token.literal.as_ref().map(|alias| format!(" \"{}\"", escape_c_string(alias)));
            text += &format!("%token {token}{}\n", alias.unwrap_or_default());
        }
    }
    if grammar.parser == Some(Algorithm::Glr) {
        text += "%glr-parser\n";
    }
    for start in &grammar.bnf.start_rules {
        text += &format!("%start {}\n", names[start.0]);
    }
    text += "%%\n";
    let format_token = |token: &Token| match (&token.name, token.literal.as_deref().unwrap_or_default()) {
        (Some(name), _) => name.clone(),
        (None, literal) if literal.len() == 1 => format!("'{}'", escape_c_string(literal)),
        (None, literal) => format!("\"{}\"", escape_c_string(literal)),
    };
    for index in order_rules(grammar, rules) {
        let alternatives = format_alternatives(grammar, &rules[index], &names, "%empty", format_token);
        text += &format!("\n{}\n  : {}\n  ;\n", names[index], alternatives.join("\n  | "));
    }
    text
}

fn escape_c_string(text: &str) -> String {
    let escape = |character: char| match character {
        '\n' | '\r' | '\t' | '\\' | '\'' | '"' => character.escape_default().collect(),
        _ if character.is_ascii_control() => format!("\\{:03o}", u32::from(character)),
        _ if character.is_control() => format!("\\u{:04x}", u32::from(character)),
        _ => character.into(),
    };
    text.chars().map(escape).collect()
}

/// Returns, for each of `rules`, whether it is a group, option or repetition whose original text is still
/// valid.
fn find_unchanged_synthetic_rules(grammar: &Grammar, rules: &[Rule], names: &[String]) -> Vec<bool> {
    let mut dependencies = grammar.bnf.compute_dependencies();
    for rule in grammar.named_rules() {
        dependencies[rule.0].clear();
    }
    let is_changed = |index: usize| {
        if grammar.is_named(RuleId(index)) {
            names[index] != grammar.bnf.names[index]
        } else {
            rules[index].alternatives != collect_alternatives(grammar, RuleId(index))
        }
    };
    let is_unchanged = |index: usize| {
        grammar
            .rules
            .get(index)
            .is_some_and(|rule| !matches!(rule.kind, RuleKind::Named | RuleKind::ListTail(_)))
            && !graph::find_reachable(&dependencies, [index]).iter().any(is_changed)
    };
    (0..rules.len()).map(is_unchanged).collect()
}

/// Writes the header of `loaded`, and its declarations as they are in the source.
fn write_declarations(loaded: &LoadedGrammar, printer: &mut Printer) {
    let Some(file) = &loaded.source.file else { return };
    let header = &file.header;
    let module = &header.attributes;
    let parser = module.parser.map(|algorithm| format!("#[parser({})]", algorithm.name()));
    let flags = [
        (module.uses_panic_mode, "#[recovery(panic)]"),
        (module.ordered && !module.orders_operators, "#[ordered]"),
        (module.orders_operators, "#[ordered(operators)]"),
        (module.tree, "#[tree]"),
        (module.scannerless, "#[scannerless]"),
        (module.ignore_case, "#[ignore_case]"),
        (module.contextual, "#[contextual]"),
        (module.allow_unused, "#[allow(unused)]"),
        (module.allow_suspicious, "#[allow(suspicious)]"),
    ];
    let mut attributes: Vec<&str> = parser.as_deref().into_iter().collect();
    attributes.extend(flags.into_iter().filter(|&(is_set, _)| is_set).map(|(_, attribute)| attribute));
    printer.write_header(&attributes, &header.visibility.to_string(), &header.name.to_string(), None);
    for &span in &file.declaration_spans {
        let declaration = loaded.source.source_map.source_text(span);
        // The declarations of included files are in the list too, so an `include` would repeat them.
        if !declaration.starts_with("include") {
            printer.write_line(declaration);
        }
    }
}

/// Formats `rules` in the native syntax. A group, option or repetition that is unchanged keeps its original
/// text.
pub fn format_native(loaded: &LoadedGrammar, grammar: &Grammar, rules: &[Rule]) -> String {
    let names = allocate_identifiers(grammar, rules);
    let is_inline = find_unchanged_synthetic_rules(grammar, rules, &names);
    let mut edges = compute_rule_edges(rules, usize::MAX);
    for index in (0..rules.len()).filter(|&index| is_inline[index]) {
        edges[index].clear();
    }
    let referenced = graph::find_reachable(&edges, grammar.named_rules().map(|rule| rule.0));
    let convert_symbol = |symbol: &Symbol| match *symbol {
        Symbol::Token(token) => Term::verbatim(grammar[token].to_string()),
        Symbol::Rule(rule) if is_inline[rule.0] => Term {
            attribute: grammar[rule].is_greedy.then_some("#[greedy]"),
            ..Term::verbatim(&grammar.bnf.names[rule.0])
        },
        Symbol::Rule(rule) => Term::verbatim(&names[rule.0]),
    };

    let mut printer = Printer::new(RuleStyle::Compact);
    printer.write_line(
        "// Actions, bindings, rule types and precedence lines are left out, since the alternatives have",
    );
    printer
        .write_line("// changed. Conflicts that precedence or `#[greedy]` resolved must be resolved again.");
    write_declarations(loaded, &mut printer);
    printer.write_line("");
    for index in order_rules(grammar, rules) {
        if referenced.contains(index) && !is_inline[index] {
            let alternatives = rules[index].alternatives.iter();
            let is_start = grammar.bnf.start_rules.contains(&RuleId(index));
            let is_ordered = !grammar.is_ordered && grammar[grammar[rules[index].parent].owner].is_ordered;
            printer.write_rule(&printer::Rule {
                attribute: is_ordered.then_some("#[ordered]"),
                start_mode: (is_start && grammar.modes.len() > 1)
                    .then(|| grammar.modes[grammar[RuleId(index)].start_mode].name.clone()),
                is_start,
                name: names[index].clone(),
                alternatives: alternatives
                    .map(|symbols| Alternative::new(symbols.iter().map(convert_symbol).collect()))
                    .collect(),
                ..printer::Rule::default()
            });
        }
    }
    printer.finish().text
}
