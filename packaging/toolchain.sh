# Sourced by the scripts that build for another platform. They work in $build, apart from the usual build.
build=${CARGO_TARGET_DIR:-$PWD/target}/abroad

has_targets() {
    for own in "$@"; do [ -d "$(rustc --print target-libdir --target "$own")" ] || return 1; done
}

# Puts a Rust with the standard libraries of these targets on the path: the usual one if rustup can add them, and
# otherwise one from conda-forge.
need_targets() {
    if has_targets "$@" || { rustup target add "$@" >/dev/null 2>&1 && has_targets "$@"; }; then return; fi
    export PATH=$build/rust/bin:$PATH
    has_targets "$@" && return
    if ! command -v micromamba >/dev/null; then
        echo "this needs Rust's standard library for $*: run \`rustup target add $*\`, or install micromamba" >&2
        exit 1
    fi
    local verb=create
    [ -d "$build/rust/conda-meta" ] && verb=install
    micromamba $verb --yes --quiet --prefix "$build/rust" --channel conda-forge rust=1.96 "${@/#/rust-std-}" >&2
}
