//! Runs the peer parser generators that need a build script.

use cfgrammar::yacc::{YaccKind, YaccOriginalActionKind};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    lalrpop::process_src()?;
    lelwel::build("src/lua/lua.llw");
    lrpar::CTParserBuilder::<lrlex::DefaultLexerTypes<u32>>::new()
        .yacckind(YaccKind::Original(YaccOriginalActionKind::NoAction))
        .grammar_in_src_dir("lua/lua.y")?
        .build()?;
    Ok(())
}
