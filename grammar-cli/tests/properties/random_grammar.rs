//! Random grammars, as source text for Synchset and as BNF productions for the reference implementations.

use fastrand::Rng;

/// The alphabet. Each token is one character.
pub const TOKENS: &[u8] = b"abcde(),+*";

/// A symbol or an EBNF construct in an alternative.
#[derive(Clone)]
pub enum Term {
    Token(char),
    Rule(usize),
    Group(Vec<Vec<Term>>),
    Optional(Box<Term>),
    Repeat { item: Box<Term>, separator: Option<char>, at_least_one: bool, trailing: bool },
    Greedy(Box<Term>),
    Lazy(Box<Term>),
}

/// The constructs that a random grammar may use. Each variant includes the previous ones.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Features {
    Bnf,
    Ebnf,
    /// Precedence and `#[greedy]`, which the reference implementations do not support.
    Disambiguation,
}

/// A grammar with the rules `r0`, `r1`, …, of which `r0` is the start rule.
pub struct RandomGrammar {
    pub rules: Vec<Vec<Vec<Term>>>,
    pub precedence_declarations: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Token(char),
    Rule(usize),
}

/// A grammar without EBNF constructs. Rule 0 is the start rule, and the rules from `named_rule_count` on are
/// synthetic.
pub struct BnfGrammar {
    pub rules: Vec<Vec<Vec<Symbol>>>,
    pub named_rule_count: usize,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    features: Features,
    rule_count: usize,
    token_count: usize,
}

impl Generator<'_> {
    fn pick_character(&mut self) -> char {
        TOKENS[self.rng.usize(..self.token_count)].into()
    }

    fn pick_token(&mut self) -> Term {
        Term::Token(self.pick_character())
    }

    fn pick_rule(&mut self) -> Term {
        Term::Rule(self.rng.usize(..self.rule_count))
    }

    fn generate_atom(&mut self, depth: usize) -> Term {
        match self.rng.usize(..if self.features == Features::Bnf || depth > 1 { 8 } else { 11 }) {
            0..5 => self.pick_token(),
            5..8 => self.pick_rule(),
            8 => Term::Group(vec![(0..2).map(|_| self.generate_term(depth + 1)).collect()]),
            // The alternatives of a group must have one type.
            9 => Term::Group((0..2).map(|_| vec![self.pick_token()]).collect()),
            _ => Term::Group(vec![
                vec![self.pick_token(), self.pick_rule()],
                if self.rng.bool() {
                    vec![self.pick_rule()]
                } else {
                    vec![self.pick_rule(), self.pick_token()]
                },
            ]),
        }
    }

    fn generate_term(&mut self, depth: usize) -> Term {
        let item = self.generate_atom(depth);
        let term = match self.rng.usize(..10) {
            _ if self.features == Features::Bnf => item,
            0 => Term::Optional(item.into()),
            1 => {
                let separator = self.rng.bool().then(|| self.pick_character());
                Term::Repeat {
                    item: item.into(),
                    separator,
                    at_least_one: self.rng.bool(),
                    trailing: separator.is_some() && self.rng.bool(),
                }
            }
            _ => item,
        };
        let greedy_period = if matches!(term, Term::Optional(_) | Term::Repeat { .. }) { 2 } else { 12 };
        if self.features == Features::Disambiguation && self.rng.usize(..greedy_period) == 0 {
            Term::Greedy(term.into())
        } else {
            term
        }
    }

    fn generate_alternative(&mut self, rule: usize) -> Vec<Term> {
        let recursion = Term::Rule(rule);
        match self.rng.usize(..if self.features == Features::Disambiguation { 12 } else { 40 }) {
            0 | 1 => vec![recursion.clone(), self.pick_token(), recursion],
            2 => vec![self.pick_token(), recursion],
            3 => vec![recursion, self.pick_token()],
            _ => (0..self.rng.usize(..4)).map(|_| self.generate_term(0)).collect(),
        }
    }
}

impl RandomGrammar {
    pub fn random(rng: &mut Rng, features: Features) -> Self {
        let mut generator = Generator {
            rule_count: rng.usize(1..5),
            token_count: rng.usize(3..=TOKENS.len()),
            rng,
            features,
        };
        let rules = (0..generator.rule_count)
            .map(|rule| {
                (0..generator.rng.usize(1..5)).map(|_| generator.generate_alternative(rule)).collect()
            })
            .collect();
        let mut operators = TOKENS.to_vec();
        rng.shuffle(&mut operators);
        let format_declaration = |tokens: &[u8]| {
            let tokens: Vec<String> =
                tokens.iter().map(|&token| format!("\"{}\"", char::from(token))).collect();
            format!("{} {};\n", ["left", "right", "left", "nonassoc"][rng.usize(..4)], tokens.join(" "))
        };
        Self {
            rules,
            precedence_declarations: operators
                .chunks(2)
                .filter(|_| features == Features::Disambiguation)
                .map(format_declaration)
                .collect(),
        }
    }

    /// Marks each top-level `?`, `*` and `+` as `#[lazy]` with probability 1/3.
    pub fn with_lazy_quantifiers(mut self, rng: &mut Rng) -> Self {
        for term in self.rules.iter_mut().flatten().flatten() {
            if matches!(term, Term::Optional(_) | Term::Repeat { .. }) && rng.usize(..3) == 0 {
                *term = Term::Lazy(term.clone().into());
            }
        }
        self
    }

    /// Returns the native source text without a header. Each action logs its rule and span, and formats all
    /// its values.
    pub fn to_source(&self) -> String {
        let rule = |(index, alternatives): (usize, &Vec<Vec<Term>>)| {
            let alternative = |terms: &Vec<Term>| {
                let symbols: Vec<String> = terms
                    .iter()
                    .enumerate()
                    .map(|(position, term)| format_term(term, &format!("p{position}:@")))
                    .collect();
                let values: String = (0..terms.len()).map(|position| format!("{{p{position}:?}} ")).collect();
                let symbols = if symbols.is_empty() { "()".into() } else { symbols.join(" ") };
                format!(
                    "{symbols} => |span| {{ log.push(({index}, span)); Shown(format!(\"r{index}[{values}]\")) }}"
                )
            };
            let recover = if index % 2 == 1 { "#[recover(Shown(String::new()))] " } else { "" };
            let alternatives: Vec<String> = alternatives.iter().map(alternative).collect();
            format!(
                "{recover}{}rule r{index} -> Shown\n  = {};\n",
                if index == 0 { "pub " } else { "" },
                alternatives.join("\n  | ")
            )
        };
        format!(
            "skip SPACE = r\" +\";\n{}{}",
            self.precedence_declarations,
            self.rules.iter().enumerate().map(rule).collect::<String>()
        )
    }

    /// Lowers groups and quantifiers to synthetic rules. Attributes and precedence are dropped.
    pub fn to_bnf(&self) -> BnfGrammar {
        let mut bnf =
            BnfGrammar { rules: vec![Vec::new(); self.rules.len()], named_rule_count: self.rules.len() };
        for (index, alternatives) in self.rules.iter().enumerate() {
            bnf.rules[index] = alternatives.iter().map(|terms| bnf.lower_sequence(terms)).collect();
        }
        bnf
    }
}

/// Returns the source text of `term`, after `binding`.
pub fn format_term(term: &Term, binding: &str) -> String {
    let format_sequence =
        |terms: &Vec<Term>| terms.iter().map(|term| format_term(term, "")).collect::<Vec<_>>().join(" ");
    let text = match term {
        Term::Greedy(inner) => return format!("#[greedy] {}", format_term(inner, binding)),
        Term::Lazy(inner) => return format!("#[lazy] {}", format_term(inner, binding)),
        Term::Token(token) => format!("\"{token}\""),
        Term::Rule(rule) => format!("r{rule}"),
        Term::Group(alternatives) => {
            format!("({})", alternatives.iter().map(format_sequence).collect::<Vec<_>>().join(" | "))
        }
        Term::Optional(item) => format_term(item, "") + "?",
        Term::Repeat { item, separator, at_least_one, trailing } => {
            let separator =
                separator.map(|separator| format!(" {} \"{separator}\"", if *trailing { "%%" } else { "%" }));
            format!(
                "{}{}{}",
                format_term(item, ""),
                if *at_least_one { '+' } else { '*' },
                separator.unwrap_or_default()
            )
        }
    };
    format!("{binding}{text}")
}

impl BnfGrammar {
    fn lower_sequence(&mut self, terms: &[Term]) -> Vec<Symbol> {
        terms.iter().map(|term| self.lower_term(term)).collect()
    }

    fn add_rule(&mut self, alternatives: Vec<Vec<Symbol>>) -> Symbol {
        self.rules.push(alternatives);
        Symbol::Rule(self.rules.len() - 1)
    }

    fn lower_term(&mut self, term: &Term) -> Symbol {
        let alternatives = match term {
            Term::Token(token) => return Symbol::Token(*token),
            Term::Rule(rule) => return Symbol::Rule(*rule),
            Term::Greedy(inner) | Term::Lazy(inner) => return self.lower_term(inner),
            Term::Group(alternatives) => {
                alternatives.iter().map(|terms| self.lower_sequence(terms)).collect()
            }
            Term::Optional(item) => vec![vec![self.lower_term(item)], Vec::new()],
            Term::Repeat { item, separator, at_least_one, trailing } => {
                let item = self.lower_term(item);
                let separator = separator.map(Symbol::Token);
                let items = self.add_rule(vec![
                    vec![item],
                    [Symbol::Rule(self.rules.len())].into_iter().chain(separator).chain([item]).collect(),
                ]);
                let trailing_alternative =
                    separator.filter(|_| *trailing).map(|separator| vec![items, separator]);
                [vec![items]]
                    .into_iter()
                    .chain(trailing_alternative)
                    .chain((!at_least_one).then(Vec::new))
                    .collect()
            }
        };
        self.add_rule(alternatives)
    }

    /// Returns `count` sentences with 0, 1 or 4 random edits each. A space surrounds each token, so the token
    /// at index `i` is at offset `2 * i + 1`.
    pub fn generate_inputs(&self, rng: &mut Rng, count: usize) -> Vec<String> {
        let input = |_| {
            let mut tokens = (0..10).find_map(|_| self.generate_sentence(rng)).unwrap_or_default();
            for _ in 0..[0, 0, 1, 1, 4][rng.usize(..5)] {
                let position = rng.usize(..=tokens.len());
                let end = (position + rng.usize(..2)).min(tokens.len());
                let inserted = rng.bool().then(|| TOKENS[rng.usize(..TOKENS.len())].into());
                tokens.splice(position..end, inserted);
            }
            tokens.iter().map(|token| format!(" {token}")).collect::<String>() + " "
        };
        (0..count).map(input).collect()
    }

    /// Returns the yield of a random leftmost derivation, or `None` if that takes 50 steps or more.
    fn generate_sentence(&self, rng: &mut Rng) -> Option<Vec<char>> {
        let mut stack = vec![Symbol::Rule(0)];
        let mut tokens = Vec::new();
        for _ in 0..50 {
            match stack.pop() {
                None => return Some(tokens),
                Some(Symbol::Token(token)) => tokens.push(token),
                Some(Symbol::Rule(rule)) => stack.extend(rng.choice(&self.rules[rule])?.iter().rev()),
            }
        }
        None
    }
}
