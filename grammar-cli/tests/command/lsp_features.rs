//! The features of the language servers for grammars and for documents in a grammar's language.

use crate::lsp_client::{Client, range};
use serde_json::{Value, json};

const MAIN: &str = "mod m;\ninclude \"part.grammar\";\npub rule list = item+ % \",\";\n";
const INCLUDED: &str = "token NAME = r\"[a-z]+\";\n/// One entry.\nrule item = NAME | \"(\" list \")\";\n";
const SCRIPT: &str = r##"mod m;
skip SPACE = r"\s+";
skip COMMENT = r"#[^\n]*";
token A = r"[a-z]+";
token B = r"[0-9]+";
token C = r#""[^"\n]*""#;
pub rule block = statement*;
rule statement = "let" A "=" value ";" | "while" value "{" block "}";
rule value = (A | B | C)+ % "+";
"##;

/// Returns the string under `key` in each element of `list`.
fn collect_strings(list: &Value, key: &str) -> Vec<String> {
    list.as_array()
        .unwrap_or_else(|| panic!("{list}"))
        .iter()
        .map(|item| item[key].as_str().unwrap().into())
        .collect()
}

/// Applies the first quick fix at `position`. Returns the remaining diagnostics.
fn apply_first_fix(client: &mut Client, name: &str, position: [u32; 2]) -> Vec<Value> {
    let edits =
        client.request_at("codeAction", name, position)[0]["edit"]["changes"][client.uri(name)].take();
    let changes = edits
        .as_array()
        .unwrap()
        .iter()
        .rev()
        .map(|edit| json!({"range": edit["range"], "text": edit["newText"]}));
    client.change(name, changes.collect())
}

/// Returns the type of each semantic token in the document `name`.
fn request_token_types(client: &mut Client, name: &str) -> Vec<&'static str> {
    let names = ["keyword", "operator", "string", "number", "comment", "variable", "function", "enumMember"];
    let tokens = client.request_at("semanticTokens/full", name, [0, 0]);
    tokens["data"]
        .as_array()
        .unwrap()
        .chunks(5)
        .map(|encoded| names.get(encoded[3].as_u64().unwrap() as usize).copied().unwrap_or("other"))
        .collect()
}

#[test]
fn navigation_follows_includes_despite_syntax_errors() {
    for tail in ["", "rule half = ( \"x"] {
        let mut client = Client::new(&[], &[("main.grammar", MAIN), ("part.grammar", INCLUDED)]);
        assert_eq!(client.open("main.grammar", &format!("{MAIN}{tail}")).is_empty(), tail.is_empty());
        let part = client.uri("part.grammar");
        assert_eq!(
            client.request_at("definition", "main.grammar", [2, 17]),
            json!([{"uri": part, "range": range([2, 5], [2, 9])}])
        );
        assert_eq!(
            collect_strings(&client.request_at("references", "main.grammar", [2, 10]), "uri"),
            [client.uri("main.grammar"), part.clone()]
        );
        assert_eq!(
            client.request_at("rename", "main.grammar", [2, 10])["changes"][&part],
            json!([{"range": range([2, 23], [2, 27]), "newText": "renamed"}])
        );
        assert!(
            collect_strings(&client.request_at("documentSymbol", "main.grammar", [0, 0]), "name")
                .contains(&"list".into())
        );
        let labels = collect_strings(&client.request_at("completion", "main.grammar", [2, 16]), "label");
        assert!(["item", "NAME"].iter().all(|name| labels.contains(&name.to_string())), "{labels:?}");
    }
}

#[test]
fn document_symbols_survive_syntax_errors() {
    let fragments = [
        "/* a /* b */\nrule commented = a; */",
        "rule a = \"{\n(\";",
        "rule a = \"(\n",
        "rule a = (b | \"x\" => { [ ;",
        "rule a = b ) } → \"\\d\" 'ab';",
        "rule a -> Vec<u8\n",
        "rule a = left: | | 1 =>\n",
    ];
    let mut client = Client::new(&[], &[]);
    for fragment in fragments {
        let text = format!("mod m;\npub rule r#type = last;\n{fragment}\n/// The end.\nrule last = \")\";");
        let errors =
            client.open("a.grammar", &text).into_iter().filter(|diagnostic| diagnostic["severity"] == 1);
        assert_eq!(errors.count(), usize::from(!fragments[..2].contains(&fragment)), "{fragment}");
        let mut names = collect_strings(&client.request_at("documentSymbol", "a.grammar", [0, 0]), "name");
        names.retain(|name| name != "a");
        assert_eq!(names, ["type", "last"], "{fragment}");
    }
}

#[test]
fn hover_semantic_tokens_and_attribute_completion() {
    let mut client = Client::new(&[], &[("main.grammar", MAIN), ("part.grammar", INCLUDED)]);
    assert_eq!(client.open("part.grammar", INCLUDED), [0; 0]);
    insta::assert_snapshot!(
        client.request_at("hover", "part.grammar", [2, 6])["contents"]["value"].as_str().unwrap()
    );
    assert_eq!(
        request_token_types(&mut client, "part.grammar")[..7],
        ["keyword", "enumMember", "other", "comment", "keyword", "function", "enumMember"]
    );
    client.open("other.grammar", "mod m;\n#[in");
    assert!(
        collect_strings(&client.request_at("completion", "other.grammar", [1, 4]), "label")
            .contains(&"inline".into())
    );
}

#[test]
fn conflict_is_reported_at_both_items_with_a_fix() {
    let mut client = Client::new(&[], &[]);
    let diagnostics =
        client.open("a.grammar", "mod m;\npub rule s\n = \"if\" s\n | \"if\" s \"else\" s\n | \"x\";");
    assert_eq!(
        diagnostics.iter().map(|diagnostic| diagnostic["range"]["start"]["line"].clone()).collect::<Vec<_>>(),
        [2, 3]
    );
    assert_eq!(apply_first_fix(&mut client, "a.grammar", [2, 4]), [0; 0]);
}

#[test]
fn bnf_ebnf_and_yacc_are_supported() {
    let files = [
        ("a.bnf", "S -> T b\nT -> a\n", [0, 5], [1, 0]),
        ("a.ebnf", "s = {t}.\nt = \"a\".\n", [0, 5], [1, 0]),
        ("a.y", "%%\ns: t 'b';\nt: 'a';\n", [1, 3], [2, 0]),
    ];
    let mut client = Client::new(&[], &[]);
    for (name, text, position, [line, column]) in files {
        assert_eq!(client.open(name, text), [0; 0]);
        assert_eq!(
            client.request_at("definition", name, position)[0]["range"],
            range([line, column], [line, column + 1]),
            "{name}"
        );
        assert!(client.request_at("hover", name, position).to_string().contains("FOLLOW"));
    }
}

#[test]
fn document_has_errors_fixes_and_completions() {
    let mut client = Client::new(&["--grammar", "g.grammar"], &[("g.grammar", SCRIPT)]);
    let diagnostics = client.open("a.script", "while x {\n  let y = 1;\nlet z = 2;\n");
    assert_eq!(
        (diagnostics.len(), &diagnostics[0]["relatedInformation"][0]["location"]["range"]),
        (1, &range([0, 8], [0, 9]))
    );
    assert_eq!(apply_first_fix(&mut client, "a.script", [1, 0]), [0; 0]);
    client.open("b.script", "let = 1;\nlet a = 2;\nwh");
    assert_eq!(
        collect_strings(&client.request_at("completion", "b.script", [2, 2]), "label"),
        ["let", "while"]
    );
}

#[test]
fn document_has_semantic_tokens_folding_and_selection_ranges() {
    let mut client = Client::new(&["--grammar", "g.grammar"], &[("g.grammar", SCRIPT)]);
    assert_eq!(client.open("a.script", "while 1 + \"s\" { # c\n  let y = 1;\n}\n"), [0; 0]);
    let token_types = request_token_types(&mut client, "a.script");
    assert!(
        token_types.starts_with(&["keyword", "number", "operator", "string"])
            && token_types.contains(&"comment"),
        "{token_types:?}"
    );
    assert_eq!(client.request_at("foldingRange", "a.script", [0, 0])[0]["startLine"], 0);
    let selection = client.request_at("selectionRange", "a.script", [1, 6])[0].take();
    assert_eq!(
        [&selection["range"], &selection["parent"]["range"]],
        [&range([1, 6], [1, 7]), &range([1, 2], [1, 12])]
    );
}

#[test]
fn server_reloads_a_changed_grammar() {
    let mut client = Client::new(&["--grammar", "g.grammar"], &[("g.grammar", "mod m; pub rule a = \"x\";")]);
    assert_eq!(client.open("a.txt", "[").len(), 1);
    let versions = [
        ("mod m; pub rule a = b;", "has an error"),
        ("mod m; #[scan(f)] token T = \"[\"; pub rule a = T;", "scan"),
        ("mod m; lexer Own; token T = Own::T; pub rule a = T;", "Rust"),
    ];
    for (grammar, expected) in versions {
        client.save("g.grammar", grammar);
        client.receive(|message| {
            message["method"] == "window/showMessage" && message.to_string().contains(expected)
        });
        assert!(client.receive_diagnostics("a.txt")[0].to_string().contains("not checked"));
    }
    client.save("g.grammar", "mod m; pub rule a = \"[\";");
    assert_eq!(client.receive_diagnostics("a.txt"), [0; 0]);
}

#[test]
fn included_file_is_rechecked_when_its_includer_is_created() {
    let macro_text = format!("// é\nsynchset::grammar! {{ {MAIN} }}");
    for (name, text) in [("main.grammar", MAIN), ("lib.rs", &macro_text)] {
        let mut client = Client::new(&[], &[("part.grammar", INCLUDED)]);
        assert_eq!(client.open("part.grammar", INCLUDED).len(), 1);
        client.save(name, text);
        while !client.receive_diagnostics("part.grammar").is_empty() {}
        assert_eq!(
            collect_strings(&client.request_at("definition", "part.grammar", [2, 24]), "uri"),
            [client.uri(name)]
        );
    }
}

#[test]
fn keywords_and_attributes_have_completion_and_hover() {
    let mut client = Client::new(&[], &[]);
    let cases = [
        ("mod m; #[", &["boxed", "lazy", "ordered", "recovery"][..]),
        ("mod m; #![", &["allow"]),
        ("mod m; ", &["rule", "soft"]),
        ("#[parser(", &["auto", "glr"]),
        ("#[recovery(", &["panic", "repair"]),
        ("#[ast(owned, ", &["ignore_spans"]),
        ("mod m; soft NAME ", &["except"]),
    ];
    for (text, expected) in cases {
        client.open("a.grammar", text);
        let items = client.request_at("completion", "a.grammar", [0, text.len() as u32]);
        let labels = collect_strings(&items, "label");
        assert!(expected.iter().all(|word| labels.contains(&word.to_string())), "{text}: {labels:?}");
        assert_eq!(collect_strings(&items, "detail").len(), labels.len());
    }
    let text = "#[parser(glr)] mod m; soft NAME except \"if\"; #[ordered] rule a = #[lazy] (. - NAME)*;";
    client.open("a.grammar", text);
    let descriptions = [
        ("glr", "each possible parse"),
        ("except", "reserved"),
        ("ordered", "earlier"),
        ("lazy", "stopping"),
        (".", "Any one"),
        ("-", "right side"),
    ];
    for (word, expected) in descriptions {
        let hover = client.request_at("hover", "a.grammar", [0, text.find(word).unwrap() as u32]);
        assert!(hover["contents"]["value"].to_string().contains(expected), "{word}: {hover}");
    }
    assert!(request_token_types(&mut client, "a.grammar").ends_with(&[
        "operator",
        "operator",
        "enumMember",
        "operator"
    ]));
}

#[test]
fn document_server_supports_glr_grammars() {
    let grammar = r#"mod m; skip S = r"\s+"; token N = r"[a-z]+";
        pub rule all = (statement ";")*;
        rule statement = "let" place "=" value | "let" value;
        rule place = N ("." N)*;
        rule value = N | value "." N;"#;
    let mut client = Client::new(&["--grammar", "g.grammar"], &[("g.grammar", grammar)]);
    assert_eq!(client.open("a.script", "let a.b.c = d;\nlet a.b\n.c ;"), [0; 0]);
    assert_eq!(collect_strings(&client.request_at("completion", "a.script", [2, 3]), "label").len(), 3);
    assert_eq!(client.request_at("foldingRange", "a.script", [0, 0]).as_array().unwrap().len(), 1);
    assert_eq!(client.open("b.script", "let a.b.c = d\nlet a.b;").len(), 1);
    assert_eq!(apply_first_fix(&mut client, "b.script", [1, 0]), [0; 0]);
}

#[test]
#[cfg(target_os = "linux")]
fn reloading_frees_the_previous_tables() {
    let mut client = Client::new(&["--grammar", "g.grammar"], &[("g.grammar", SCRIPT)]);
    client.open("a.script", "x");
    let sizes: Vec<_> = (0..20)
        .map(|version| {
            let label = "x".repeat(500_000 + version);
            client.save("g.grammar", &format!("mod m; #[label({label:?})] token X = \"x\"; pub rule a = X;"));
            while !client.change("a.script", json!([])).is_empty() {}
            assert_eq!(request_token_types(&mut client, "a.script"), ["keyword"]);
            client.read_resident_kib()
        })
        .collect();
    assert!(sizes[19] < sizes[3] + 2_000, "{sizes:?}");
}
