//! Generates the parsers of the ANTLR benchmark.

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let directory = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("Cargo sets OUT_DIR")?);
    for name in ["Lua", "Sql"] {
        let (source, imported) = (format!("grammars/{name}.g4"), directory.join(format!("{name}.grammar")));
        let mut text = b"#[tree]\n".to_vec();
        let call = ["synchset", "import", &source].map(Into::into);
        assert_eq!(grammar_cli::run(call, &mut text, &mut std::io::sink()), 0, "{source} has errors");
        // Cargo would run this script again for a file that it has just written.
        if std::fs::read(&imported).ok().as_ref() != Some(&text) {
            std::fs::write(&imported, text)?;
        }
        grammar_core::build(imported)?;
        let peer = antlr_rust_codegen::Builder::new().grammar(source).out_dir(directory.join(name));
        peer.generate()?.emit_rerun_if_changed();
    }
    Ok(())
}
