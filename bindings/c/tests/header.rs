//! The committed header against the source.

use std::path::Path;

#[test]
fn the_header_is_what_cbindgen_makes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_root_or_default(root));
    let bindings = builder.with_src(root.join("src/lib.rs")).generate().unwrap();
    let path = root.join("include/pdcch.h");
    if std::env::var_os("PDCCH_WRITE_HEADER").is_some() {
        bindings.write_to_file(&path);
    }
    let mut made = Vec::new();
    bindings.write(&mut made);
    let committed = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(
        made == committed.as_bytes(),
        "the header is out of date: run this test with PDCCH_WRITE_HEADER=1"
    );
}
