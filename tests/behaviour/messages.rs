//! Error messages for tags, look-alike characters and lone carriage returns.

synchset::grammar! {
    mod tags;
    token TEXT = r"[^{]+|\{";
    #[push(tag)] token OPEN = "{%";
    mode tag {
        skip SPACE = r"\s+";
        token NAME = r"[a-z]+";
        token IF = "if";
        token ENDIF = "endif";
        #[pop] token CLOSE = "%}";
    }
    pub rule template = item*;
    rule item = TEXT | "{%" "if" NAME "%}" item* "{%" "endif" "%}";
}

synchset::grammar! {
    mod settings;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    pub rule file = (NAME "=" NAME ";")*;
    pub rule list = "(" NAME "," NAME ("," "!")? ")" | "(" NAME NAME ")";
}

#[test]
fn unclosed_tag_is_the_related_span() {
    let errors = tags::parse_template("{% if a %}text").unwrap_err();
    assert_eq!(errors[0].related(), Some(((3..5).into(), "this `if` is not closed")));
    assert_eq!(errors[0].suggestions(), []);
}

#[test]
fn missing_token_is_distinguished_from_an_equal_rejected_token() {
    let errors = settings::parse_list("(a b, !)").unwrap_err();
    assert_eq!(errors[0].message(), "expected `)`, found `,` (another `,` is missing earlier)");
}

#[test]
fn look_alike_character_has_its_code_point() {
    for (text, expected) in [
        ("a = b\u{37e}", "found `\u{37e}` (U+037E)"),
        ("a = b\u{430}\u{441};", "found `\u{430}\u{441}` (with U+0430)"),
    ] {
        let message = settings::parse_file(text).unwrap_err()[0].message();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn all_line_breaks_give_the_same_report() {
    let [lf, crlf, cr] = ["\n", "\r\n", "\r"].map(|line_break| {
        let text = ["a = b;", "c = d", "e = f;", "g = ;", ""].join(line_break);
        let errors = settings::parse_file(&text).unwrap_err();
        assert_eq!(
            errors.iter().map(|error| (error.line(), error.column())).collect::<Vec<_>>(),
            [(3, 1), (4, 5)]
        );
        errors.render(&text, "input")
    });
    assert_eq!([&crlf, &cr], [&lf; 2]);
}
