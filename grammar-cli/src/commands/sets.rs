//! `synchset sets`: prints the FIRST, FOLLOW and director sets for k tokens of lookahead.

use crate::formats::LoadedGrammar;
use crate::llk::{LookaheadSets, TokenStrings};
use crate::naming::SymbolNames;
use crate::output::{CommandResult, Output, TextTable, join_strings};
use grammar_core::analysis::GrammarSets;
use grammar_core::diagnostics::Diagnostic;
use grammar_core::grammar::{Grammar, Production, ProductionId};
use serde_json::{Value, json};

/// The members of each set as text: FIRST and FOLLOW by rule, and the director sets by production.
pub struct SetListing {
    first: Vec<Vec<String>>,
    follow: Vec<Vec<String>>,
    director: Vec<Vec<String>>,
}

impl SetListing {
    /// Lists the sets for one token of lookahead.
    pub fn from_sets(names: &SymbolNames<'_>, sets: &GrammarSets) -> Self {
        let format_director = |production: &Production| {
            names.format_token_set(&sets.director_set(production.rule, &production.rhs))
        };
        Self {
            first: (0..sets.first.len()).map(|rule| names.format_first_set(sets, rule)).collect(),
            follow: sets.follow.iter().map(|follow| names.format_token_set(follow)).collect(),
            director: names.bnf.productions.iter().map(format_director).collect(),
        }
    }

    /// Computes and lists the sets of strings of up to `k` tokens. Fails if they exceed the size limit.
    fn compute_for_k(grammar: &Grammar, names: &SymbolNames<'_>, k: usize) -> Result<Self, Box<Diagnostic>> {
        let sets = LookaheadSets::new(grammar, k)?;
        let follow = sets.compute_follow()?;
        let director: Vec<TokenStrings> = grammar
            .bnf
            .productions
            .iter()
            .map(|production| {
                sets.compute_first(production.rule, &production.rhs, &follow[production.rule.0])
            })
            .collect::<Result<_, _>>()?;
        let format_member = |string: &Vec<u16>| match &string[..] {
            [] => "ε".into(),
            tokens => join_strings(tokens.iter().map(|&token| &names.tokens[usize::from(token)]), " "),
        };
        let format_sets =
            |sets: &[TokenStrings]| sets.iter().map(|set| set.iter().map(format_member).collect()).collect();
        Ok(Self {
            first: format_sets(&sets.first),
            follow: format_sets(&follow),
            director: format_sets(&director),
        })
    }

    /// Returns a table of the rules' sets and a table of the productions' sets.
    pub fn format_tables(&self, names: &SymbolNames<'_>) -> [TextTable; 2] {
        let format_set = |members: &[String]| format!("{{ {} }}", members.join(", "));
        let mut rules = TextTable::new(["Rule", "FIRST", "FOLLOW"]);
        for (rule, name) in names.rules.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            rules.push_row([name.clone(), format_set(&self.first[rule]), format_set(&self.follow[rule])]);
        }
        let mut productions = TextTable::new(["No.", "Production", "Director set"]);
        for (index, director) in self.director.iter().enumerate() {
            let number = names.production_numbers[index].to_string();
            productions.push_row([
                number,
                names.format_production(ProductionId(index)),
                format_set(director),
            ]);
        }
        [rules, productions]
    }

    fn format_json(&self, names: &SymbolNames<'_>) -> Value {
        let build_object = |keys: &[String], sets: &[Vec<String>]| -> Value {
            keys.iter().zip(sets.iter().cloned()).filter(|(key, _)| !key.is_empty()).collect()
        };
        let numbers: Vec<String> = names.production_numbers.iter().map(usize::to_string).collect();
        json!({
            "first": build_object(&names.rules, &self.first),
            "follow": build_object(&names.rules, &self.follow),
            "director": build_object(&numbers, &self.director),
        })
    }
}

/// Prints the sets for `k` tokens of lookahead.
pub fn run(loaded: &LoadedGrammar, k: usize, output: &mut Output<'_>) -> CommandResult {
    let grammar = super::require_grammar(loaded, output)?;
    let names = SymbolNames::new(grammar, &grammar.bnf);
    let listing = if k == 1 {
        SetListing::from_sets(&names, &GrammarSets::new(&grammar.bnf))
    } else {
        SetListing::compute_for_k(grammar, &names, k)
            .map_err(|error| super::report_errors(loaded, &[*error], output))?
    };
    if output.is_json {
        output.write_json(&listing.format_json(&names));
    } else {
        output.write_line(&listing.format_tables(&names).map(|table| table.render()).join("\n"));
    }
    Ok(())
}
