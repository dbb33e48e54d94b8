//! The grammars in `examples/`.

use crate::outline::outline::ast::{Entry, Value};
use crate::query::Condition;
use crate::value::Json;
use crate::{calc, error_spans, json, lua, outline, query, sums, template, tiny, toml};

#[test]
fn json_builds_values_and_rejects_invalid_input() {
    let expected = Json::Object(vec![
        ("\"a\"", Json::Array(vec![Json::Number("-1.5e3"), Json::Bool(true), Json::Null])),
        ("\"\"", Json::String(r#""é\n""#)),
    ]);
    for parse in [json::ll1::parse_value, json::slr::parse_value] {
        assert_eq!(parse(r#" {"a": [-1.5e3, true, null], "": "é\n"} "#).as_ref(), Ok(&expected));
        assert!(
            ["", "[1,]", "01", "1.", "\"\t\"", "{1: 2}", "[] []"].iter().all(|text| parse(text).is_err())
        );
    }
}

#[test]
fn calc_keeps_variables() {
    let variables = &mut calc::Variables::new();
    assert_eq!(
        ["größe = 2^3^2", "-größe / 4 - 2", "-2^2"].map(|line| calc::calc::parse_line(line, variables)),
        [Ok(512.0), Ok(-130.0), Ok(-4.0)]
    );
    assert!(calc::calc::parse_line("(1 +\n", variables).unwrap_err().is_incomplete());
}

#[test]
fn query_has_soft_keywords() {
    let query = query::query::parse_query(include_str!("../../examples/inputs/orders.query")).unwrap();
    assert_eq!(
        (query.columns, query.order, query.limit),
        (vec!["name", "order"], vec![("order", true)], Some(5))
    );
    assert_eq!(
        query.filter,
        Some(Condition::All(vec![
            Condition::Compare("limit", ">", "10"),
            Condition::In("city", vec!["'Oslo'", "'Lima'"])
        ]))
    );
}

#[test]
fn query_accepts_any_keyword_as_an_identifier() {
    let query = query::query::parse_query("SELECT from, Select FROM where WHERE not (not = in)").unwrap();
    assert_eq!((query.columns, query.table), (vec!["from", "Select"], "where"));
    assert_eq!(query.filter, Some(Condition::Not(Condition::Compare("not", "=", "in").into())));
}

#[test]
fn template_nests_interpolation() {
    let filled = template::template::parse_text(
        include_str!("../../examples/inputs/letter.template"),
        &[("name", "Ada")].into(),
    );
    assert_eq!(filled.unwrap(), "Dear Ada, hello, ADA! That is $5.\n");
}

#[test]
fn outline_follows_indentation() {
    fn format_entry(entry: &Entry<'_>) -> String {
        match entry {
            Entry::Setting { name, value: Value::Number(number, _), .. } => format!("{name}={number};"),
            Entry::Setting { name, value: Value::List(items, _), .. } => format!("{name}[{}];", items.len()),
            Entry::Section { name, entries, .. } => {
                format!("{name}({})", entries.iter().map(format_entry).collect::<String>())
            }
        }
    }
    let parse = |text| {
        outline::outline::parse_file(text)
            .map(|file| file.entries.iter().map(format_entry).collect::<String>())
    };
    assert_eq!(parse("a:\n  b:\n    c = 1\nd = [2,\n 3]").unwrap(), "a(b(c=1;))d[2];");
    assert_eq!(error_spans(&parse("a = 99999999999999999999\n").unwrap_err()), [(4, 24)]);
}

#[test]
fn logos_supplies_tokens_and_errors() {
    assert_eq!(sums::total("1 + (2 + 3)"), Ok(6));
    assert_eq!(sums::total("1 + 99999999999").unwrap_err().to_string(), "1:5: this number is too large");
}

#[test]
fn toml_distinguishes_keys_from_values() {
    let parse = toml::toml::parse_document;
    assert_eq!(
        parse("1.5 = 1.5\ntrue = true\n[[a]]\nb = [[1]]\n1979-05-27 = 1979-05-27").unwrap().expressions.len(),
        5
    );
    assert!(["a = b", "a = 1 b = 2", "[ [a] ]", "a = 01"].iter().all(|text| parse(text).is_err()));
}

#[test]
fn lua_rejects_invalid_programs() {
    for text in [
        "a",
        "f() = 1",
        "(a) = 1",
        "a, f() = 1",
        "a.b",
        "return 1 x = 2",
        "function f(..., a) end",
        "x = {,}",
        "x = [=[ ]]",
    ] {
        assert!(lua::descent::parse_chunk(text).is_err() && lua::lr1::parse_chunk(text).is_err(), "{text}");
    }
}

#[test]
fn random_input_causes_no_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    let variables = [("a", "b")].into();
    let tokens: Vec<&str> = "a 1 ( ) [ ] { } , ; : := = + - \" ' $ ${ | /* */ if then end repeat until select from order by in é \n".split(' ').chain([" "; 9]).collect();
    for length in 0..1500 {
        let text: String = (0..length % 30).map(|_| tokens[rng.usize(..tokens.len())]).collect();
        assert_eq!(json::ll1::parse_value(&text), json::slr::parse_value(&text), "{text:?}");
        let first_errors = [tiny::ll1::parse_program(&text), tiny::slr::parse_program(&text)]
            .map(|result| result.err().map(|errors| errors[0].clone()));
        assert_eq!(first_errors[0], first_errors[1], "{text:?}");
        let other_errors = [
            calc::calc::parse_line(&text, &mut calc::Variables::new()).err(),
            query::query::parse_query(&text).err(),
            template::template::parse_text(&text, &variables).err(),
            outline::outline::parse_file(&text).err(),
            sums::total(&text).err(),
            toml::toml::parse_document(&text).err(),
        ];
        assert!(
            other_errors.iter().flatten().all(|errors| errors.render(&text, "noise").starts_with("error")),
            "{text:?}"
        );
    }
}
