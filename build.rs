//! Sets the linker flags that a Node.js addon needs.

fn main() {
    napi_build::setup();
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        // Node-API comes from the host, which calls back through the table.
        println!("cargo::rustc-cdylib-link-arg=--import-undefined");
        println!("cargo::rustc-cdylib-link-arg=--export-table");
        // Otherwise the linker pads every index to five bytes.
        println!("cargo::rustc-cdylib-link-arg=--compress-relocations");
    }
}
