#!/usr/bin/env bash
# Type-checks and lints the code for other platforms, by default Windows, macOS and the browser. It links and runs nothing.
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- x86_64-pc-windows-msvc aarch64-apple-darwin wasm32-unknown-unknown
. packaging/toolchain.sh
need_targets "$@"
for target in "$@"; do
    parts=(--features launcher --lib --bins)
    [[ $target == wasm* ]] && parts=(--lib)
    # The allocator's C code would need that platform's compiler, and has no part in the types.
    cargo clippy --locked --profile web --target "$target" --target-dir "$build" "${parts[@]}" \
        --config "target.$target.mimalloc.rustc-link-lib=[]" -- -D warnings
done
