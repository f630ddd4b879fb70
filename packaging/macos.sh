#!/usr/bin/env bash
# Makes DIR/Dripstone.app. With a second argument, packs that binary and builds none.
set -euo pipefail
[ $# -eq 1 ] || [ $# -eq 2 ] || { echo "usage: packaging/macos.sh DIR [BINARY]" >&2; exit 2; }
mkdir -p "$1"
bundle=$(cd "$1" && pwd)/Dripstone.app
binary=${2:+$(cd "$(dirname "$2")" && pwd)/$(basename "$2")}
cd "$(dirname "$0")/.."
if [ -z "$binary" ]; then
    cargo build --release --locked
    binary=${CARGO_TARGET_DIR:-target}/release/dripstone
fi

rm -rf "$bundle"
mkdir -p "$bundle/Contents/MacOS" "$bundle/Contents/Resources"
cp "$binary" "$bundle/Contents/MacOS/dripstone"
cp LICENSE-* "$bundle/Contents/Resources"
sed "s/@VERSION@/$("$binary" --version | cut -d ' ' -f 2)/" packaging/Info.plist >"$bundle/Contents/Info.plist"

# An icon file is a list of pictures, each behind its kind and its length; ic08 is a PNG of 256 pixels.
length() { printf %b "$(printf %08x "$1" | sed 's/../\\x&/g')"; }
bytes=$(($(wc -c <assets/icon.png)))
{
    printf icns && length $((bytes + 16))
    printf ic08 && length $((bytes + 8))
    cat assets/icon.png
} >"$bundle/Contents/Resources/dripstone.icns"

# On Apple silicon, a bundle without even this signature of no one counts as damaged.
if command -v codesign >/dev/null; then codesign --force --sign - "$bundle"; fi
echo "$bundle"
