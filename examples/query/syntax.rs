//! The AST and the grammar of the query language.

#[derive(Debug, PartialEq)]
pub struct Query<'src> {
    /// Empty for `*`.
    pub columns: Vec<&'src str>,
    pub table: &'src str,
    pub filter: Option<Condition<'src>>,
    /// Each column, and whether its order is descending.
    pub order: Vec<(&'src str, bool)>,
    pub limit: Option<u64>,
}

#[derive(Debug, PartialEq)]
pub enum Condition<'src> {
    Any(Vec<Self>),
    All(Vec<Self>),
    Not(Box<Self>),
    Compare(&'src str, &'src str, &'src str),
    In(&'src str, Vec<&'src str>),
}

fn combine_conditions<'src>(
    mut parts: Vec<Condition<'src>>,
    join: fn(Vec<Condition<'src>>) -> Condition<'src>,
) -> Condition<'src> {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}

synchset::grammar! {
    #[ignore_case]
    pub mod query;

    skip SPACE = r"\s+";
    skip COMMENT = nested("/*", "*/");
    #[label("a name")]
    token NAME = r"[\p{XID_Start}_]\p{XID_Continue}*";
    #[label("a number")]
    token NUMBER = r"[0-9]+";
    #[label("a string")]
    token STRING = r"'([^']|'')*'";

    // A column may be called `order`, `limit` or even `from`.
    soft NAME;

    pub rule query -> Query<'src>
        = "select" columns:columns "from" table:NAME
          filter:("where" any)? order:("order" "by" key+ % ",")? limit:("limit" count)? ";"?
        => { Query { columns, table, filter, order: order.unwrap_or_default(), limit } };

    rule columns -> Vec<&'src str> = "*" => { Vec::new() } | NAME+ % ",";
    rule key -> (&'src str, bool) = name:NAME "asc"? => { (name, false) } | name:NAME "desc" => { (name, true) };
    rule count -> u64 = digits:NUMBER =>? { Ok(digits.parse()?) };

    rule any -> Condition<'src> = parts:all+ % "or"    => { combine_conditions(parts, Condition::Any) };
    rule all -> Condition<'src> = parts:test+ % "and"  => { combine_conditions(parts, Condition::All) };

    #[label("a condition")]
    rule test -> Condition<'src>
        = "(" any ")"
        | "not" "(" inner:any ")"                                 => { Condition::Not(inner.into()) }
        | a:value op:("=" | "<>" | "<" | "<=" | ">" | ">=") b:value => { Condition::Compare(a, op, b) }
        | a:value "in" members:list<value>                        => { Condition::In(a, members) };

    rule value -> &'src str = NAME | NUMBER | STRING;
    rule list<X> -> Vec<X> = "(" X+ % "," ")";
}
