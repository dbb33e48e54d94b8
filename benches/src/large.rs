//! One SQL-like grammar of any size, for Synchset and for two peers. Each five rules are a kind of statement,
//! which begins with two keywords and may hold another statement.

const LEVELS: [&[&str]; 5] = [&["or"], &["and"], &["=", "<", ">"], &["+", "-"], &["*", "/"]];

/// Four tokens that each of the grammars accepts.
pub const SHORT_INPUT: &str = "do0 k0 x;";

/// Quotes `operators`, and joins them with `separator`.
fn quote_operators(operators: &[&str], separator: &str) -> String {
    operators.iter().map(|operator| format!("{operator:?}")).collect::<Vec<_>>().join(separator)
}

/// Joins the text of each statement kind. `kind` gets its index and the indices of its two keywords.
fn join_statement_kinds(
    rules: usize,
    separator: &str,
    kind: impl Fn(usize, usize, usize) -> String,
) -> String {
    (0..rules / 5).map(|n| kind(n, n % 8, n / 8)).collect::<Vec<_>>().join(separator)
}

/// Returns the Synchset grammar without a header. `is_typed` keeps the names that `#[ast]` needs.
pub fn generate_synchset(rules: usize, is_typed: bool) -> String {
    let lines: String =
        LEVELS.iter().map(|level| format!("left {};\n", quote_operators(level, " "))).collect();
    let operators = LEVELS.concat().into_iter().zip(0..).map(|(text, n)| format!("{text:?} => Op{n} "));
    let (operators, statements) = (
        operators.collect::<Vec<_>>().join("| "),
        join_statement_kinds(rules, " | ", |n, _, _| format!("s{n}")),
    );
    let kinds = join_statement_kinds(rules, "\n", |n, first, second| {
        format!(
            r#"rule s{n} = "do{first}" "k{second}" name:NAME a:a{n}? b:b{n}? c:c{n}*;
            rule a{n} = "set{n}" items:expr+ % "," => Set | "use" NAME => Use ;
            rule b{n} = "with" "(" d{n}+ % "," ")" => With | "if{n}" expr => If ;
            rule c{n} = "size" "=" NUMBER => Size | "of{n}" "(" statement ")" => Of ;
            rule d{n} = "key" NAME => Key | "by" expr => By | "all" => All ;"#
        )
    });
    let typed = format!(
        r#"skip SPACE = r"\s+"; token NAME = r"[a-z_][a-z0-9_]*"; token NUMBER = r"[0-9]+";
        {lines}
        pub rule file = statements:(statement ";")*;
        rule statement = {statements};
        rule expr = left:expr op:operator right:expr => Binary | "(" expr ")" | NAME | NUMBER;
        #[inline] rule operator = {operators};
        {kinds}"#
    );
    let unnamed = |(index, piece): (usize, &str)| {
        piece.split_once(' ').filter(|_| index > 0).map_or(piece, |split| split.1).to_owned()
    };
    if is_typed { typed } else { typed.split("=> ").enumerate().map(unnamed).collect() }
}

/// Returns the LALRPOP grammar, without values.
pub fn generate_lalrpop(rules: usize) -> String {
    let level = |(n, operators): (usize, &&[&str])| {
        format!(
            "Op{n}: () = {{ {} }};\nE{n}: () = {{ E{n} Op{n} E{next}, E{next} }};\n",
            quote_operators(operators, ", "),
            next = n + 1
        )
    };
    let (levels, statements): (String, _) = (
        LEVELS.iter().enumerate().map(level).collect(),
        join_statement_kinds(rules, ", ", |n, _, _| format!("S{n}")),
    );
    let kinds = join_statement_kinds(rules, "\n", |n, first, second| {
        format!(
            r#"S{n}: () = "do{first}" "k{second}" Name A{n}? B{n}? C{n}*;
            A{n}: () = {{ "set{n}" List<E0>, "use" Name }};
            B{n}: () = {{ "with" "(" List<D{n}> ")", "if{n}" E0 }};
            C{n}: () = {{ "size" "=" Number, "of{n}" "(" Statement ")" }};
            D{n}: () = {{ "key" Name, "by" E0, "all" }};"#
        )
    });
    format!(
        r#"grammar;
        pub File: () = (Statement ";")*;
        Statement: () = {{ {statements} }};
        List<Item>: () = {{ Item, List<Item> "," Item }};
        Name: () = r"[a-z_][a-z0-9_]*";
        Number: () = r"[0-9]+";
        {levels}
        E5: () = {{ "(" E0 ")", Name, Number }};
        {kinds}"#
    )
}

/// Returns the pest grammar. Higher numbers come first, since an ordered choice takes the first keyword that is a
/// prefix of the input.
pub fn generate_pest(rules: usize) -> String {
    let statements = join_statement_kinds(rules, " | ", |n, _, _| format!("s{}", rules / 5 - 1 - n));
    let kinds = join_statement_kinds(rules, "\n", |n, first, second| {
        format!(
            r#"s{n} = {{ "do{first}" ~ "k{second}" ~ name ~ a{n}? ~ b{n}? ~ c{n}* }}
            a{n} = {{ "set{n}" ~ expr ~ ("," ~ expr)* | "use" ~ name }}
            b{n} = {{ "with" ~ "(" ~ d{n} ~ ("," ~ d{n})* ~ ")" | "if{n}" ~ expr }}
            c{n} = {{ "size" ~ "=" ~ number | "of{n}" ~ "(" ~ statement ~ ")" }}
            d{n} = {{ "key" ~ name | "by" ~ expr | "all" }}"#
        )
    });
    let operators = quote_operators(&LEVELS.concat(), " | ");
    format!(
        r#"WHITESPACE = _{{ " " | "\t" | NEWLINE }}
        name = @{{ ('a'..'z' | "_") ~ ('a'..'z' | '0'..'9' | "_")* }}
        number = @{{ '0'..'9'+ }}
        file = {{ SOI ~ (statement ~ ";")* ~ EOI }}
        statement = {{ {statements} }}
        expr = {{ operand ~ (operator ~ operand)* }}
        operand = _{{ "(" ~ expr ~ ")" | name | number }}
        operator = {{ {operators} }}
        {kinds}"#
    )
}
