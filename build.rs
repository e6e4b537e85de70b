//! Compiles the generated While parser.

fn main() {
    let folder = std::path::Path::new("grammar-while/src");
    cc::Build::new()
        .std("c11")
        .include(folder)
        .files(["parser.c", "scanner.c"].map(|file| folder.join(file)))
        .opt_level(2)
        .warnings(false)
        .compile("tree-sitter-while");
    println!("cargo::rerun-if-changed=grammar-while/src");
}
