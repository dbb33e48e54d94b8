//! The grammar of version requirements, such as `>=1.2, <2.0.0-rc.1 || 3.x`. It has no lexer: `1` is a number
//! in `1.2`, and starts a name in `-1a`.

synchset::grammar! {
    #[scannerless]
    #[ast]
    pub mod versions;

    #[label("a number")]
    token NUMBER = r"0|[1-9][0-9]{0,8}";
    #[label("a name")]
    token NAME = r"[0-9]*[A-Za-z-][0-9A-Za-z-]*";
    token SPACE = r"\s+";

    pub rule requirement = ranges:range+ % (SPACE? "||" SPACE?) _:SPACE?;
    rule range = bounds:bound+ % ("," SPACE?);
    rule bound = operator:operator? version:version;
    rule operator = "<" => Less | "<=" => AtMost | ">" => Greater | ">=" => AtLeast | "^" => Compatible;

    rule version =
        | numbers:number{1,3} % "." prerelease:("-" prerelease)? => Exact
        | numbers:number{1,2} % "." _:(".x" | ".*") => Wildcard;

    #[text]
    rule prerelease = (NUMBER | NAME)+ % ".";

    rule number -> u32 = digits:NUMBER =>? { Ok(digits.parse()?) };
}
