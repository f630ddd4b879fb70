#!/usr/bin/env bash
# Builds the programs for Windows into DIR, with the manual. Run it there, in Git Bash.
set -euo pipefail
[ $# -eq 1 ] || { echo "usage: packaging/windows.sh DIR" >&2; exit 2; }
mkdir -p "$1"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."

# With the C runtime inside, they need no VCRUNTIME140.dll, which a fresh Windows lacks.
target=x86_64-pc-windows-msvc
RUSTFLAGS="-C target-feature=+crt-static" cargo build --release --locked --features launcher --target $target
for program in dripstone.exe dripstone-window.exe; do
    cp "${CARGO_TARGET_DIR:-target}/$target/release/$program" "$folder"
    if grep -qai 'vcruntime140' "$folder/$program"; then
        echo "$program still asks for VCRUNTIME140.dll" >&2
        exit 1
    fi
done
cp -r README.md LICENSE-* docs scenes "$folder"
