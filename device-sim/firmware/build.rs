//! Hands the linker the script of the start-up crate, and the layout of the memory. `cortex-m-rt`'s
//! script includes `memory.x` and `device.x` by itself.

fn main() {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "riscv32") {
        println!("cargo::rustc-link-arg-bins=-Triscv.x");
        println!("cargo::rerun-if-changed=riscv.x");
    }
    println!("cargo::rustc-link-arg-bins=-Tlink.x");
    println!("cargo::rerun-if-changed=memory.x");
}
