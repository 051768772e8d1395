//! The fuzzer's entry point; `scripts/fuzz` runs it. `FUZZ_TARGET` names the parser.
#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("FUZZ_TARGET").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|input: &[u8]| localoss::internals::fuzz(&TARGET, input));
