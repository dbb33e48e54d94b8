//! The grammar of settings in indented sections.

synchset::grammar! {
    #[ast]
    pub mod outline;

    skip SPACE = r"[ \t]+";
    skip COMMENT = r"#[^\r\n]*";
    #[label("a name")]
    token NAME = r"[A-Za-z_][A-Za-z0-9_]*";
    #[label("a number")]
    token NUMBER = r"-?[0-9]+";
    lines NEWLINE INDENT DEDENT except "[" "]";

    pub rule file = entries:entry*;

    rule entry
        = name:NAME "=" value:value NEWLINE                  => Setting
        | name:NAME ":" NEWLINE INDENT entries:entry+ DEDENT => Section;

    rule value = number | "[" value* %% "," "]" => List;
    rule number -> i64 = text:NUMBER =>? { Ok(text.parse()?) };
}
