/// After `[==[` or `--[==[`, returns the length of `rest` up to and including `]==]`.
fn long_bracket(opening: &str, rest: &str) -> Option<usize> {
    let closing = format!("]{}]", opening.trim_matches(['-', '[']));
    Some(rest.find(&closing)? + closing.len())
}

synchset::grammar! {
    #[parser(descent)]
    #[tree]
    pub mod descent;
    include "lua.grammar";
}

synchset::grammar! {
    #[parser(lr1)]
    #[tree]
    pub mod lr1;
    include "lua.grammar";
}
