#!/usr/bin/env bash
# Prints every figure of docs/performance.md, as the median of some rounds. Needs GNU time, and Xvfb and xdotool for the window.
# Usage: benches/runs.sh [ROUNDS]. Each round runs every case, so a drift in machine speed affects all cases equally.
set -euo pipefail
export LC_ALL=C
cd "$(dirname "$0")/.."
rounds=${1:-3}
[ -n "${DRIPSTONE:-}" ] || cargo build --release --locked
program=${DRIPSTONE:-${CARGO_TARGET_DIR:-target}/release/dripstone}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The acid and the grains of `acid-pack`, in 20 staggered columns of 10.
{
    sed -e '/^shape = /,$d' -e 's/^domain = .*/domain = { width = "2.95 mm", height = "1.5 mm" }/' scenes/acid-pack.toml
    awk 'BEGIN { for (k = 0; k < 200; k++) { column = int(k / 10)
        printf "[[shape]]\nkind = \"disc\"\ncenter = [%g, %g]\nradius = %g\n", (170 + 130 * column + 7 * sin(k * k)) * 1e-6,
            (37 + 75 * (column % 2) + 150 * (k % 10) + 4 * sin(3 * k * k)) * 1e-6, (54 + 7 * sin(7 * k * k)) * 1e-6 } }'
} >"$work/pack.toml"

# The start alone, for a square pack of discs with this many in a row. The largest needs about 3 GB.
discs() {
    awk -v row="$1" 'BEGIN { printf "solid.motion = \"fixed\"\ndomain = { width = %d, height = %d }\n", row, row
        print "fluid.flow = false\nmesh = { coarse = 2, fine = 0.25, max_unknowns = 20000000 }"
        for (k = 0; k < row * row; k++)
            printf "[[shape]]\nkind = \"disc\"\ncenter = [%g, %g]\nradius = 0.3\n", k % row + 0.5 + 0.05 * sin(k * k), int(k / row) + 0.5 }'
}
start_rows=(32 141)
for row in "${start_rows[@]}"; do discs "$row" >"$work/discs-$row.toml"; done

# The default scene on a uniform mesh of the given size.
uniform() { echo "live-clogging --steps $2 --set mesh.adapt=false --set mesh.max_unknowns=2000000 --set mesh.coarse=$1 --set mesh.fine=$1"; }
to_one() { echo "live-clogging --steps 9999 --threads 2 --set time.end=1 --set time.scheme=$1 --set time.step=$2${3:+ --set time.tolerance=$3}"; }
channel="live-clogging --steps 20 --threads 1 --set mesh.adapt=false"
cases=(
    "cavity|cavity-one-disc --steps 20 --threads 1"
    "cavity-monolithic|cavity-one-disc --steps 20 --threads 1 --set solver.strategy=monolithic"
    "channel|$channel"
    "channel-monolithic|$channel --set solver.strategy=monolithic"
    "live-clogging|live-clogging --steps 1000 --until-clogged --threads 2"
    "spinodal|spinodal --steps 100 --threads 2"
    "medium-one-thread|$(uniform 0.01 20) --threads 1"
    "medium|$(uniform 0.01 20) --threads 2"
    "million|$(uniform 0.00313 10) --threads 2"
    "calcite-grain|calcite-grain --threads 1"
    "acid-pack|acid-pack --steps 9999 --threads 1 --set time.end=1e4"
    "mixing-line|mixing-line --steps 9999 --threads 1 --set time.end=1.5e5"
    "word|benches/word.toml --steps 60 --threads 2"
    "pack|$work/pack.toml --steps 9999 --threads 2 --set time.end=4200"
    "implicit-0.016|$(to_one implicit 0.016)"
    "implicit-0.004|$(to_one implicit 0.004)"
    "bdf2-0.02|$(to_one bdf2 0.06 0.02)"
    "bdf2-0.001|$(to_one bdf2 0.06 0.001)"
    "bdf2-reference|$(to_one bdf2 0.004 0.001)"
)

for ((round = 0; round < rounds; round++)); do
    for entry in "${cases[@]}"; do
        read -ra arguments <<<"${entry#*|}"
        /usr/bin/time -f %M -o "$work/peak" "$program" run "${arguments[@]}" --out "$work/out" --every 100000 --force \
            >"$work/log" 2>&1 || { cat "$work/log" >&2; exit 1; }
        awk -F, -v peak="$(cat "$work/peak")" '
            NR == 1 { for (k = 1; k <= NF; k++) column[$k] = k; next }
            { clock = $column["wall_seconds"]; if (clock - last > slowest) slowest = clock - last; last = clock }
            { sweeps += $column["iterations"]; porosity = $column["porosity"] }
            $column["unknowns"] > unknowns { unknowns = $column["unknowns"] }
            END { print unknowns, NR - 2, clock, 1000 * clock / (NR - 2), 1000 * slowest, peak * 1.024e-3, sweeps / (NR - 2), porosity }
        ' "$work/out/series.csv" >>"$work/${entry%%|*}.rows"
    done
    for row in "${start_rows[@]}"; do
        /usr/bin/time -f %e -a -o "$work/start-$row" "$program" run "$work/discs-$row.toml" --steps 0 --threads 2 \
            --out "$work/out" --force >"$work/log" 2>&1 || { cat "$work/log" >&2; exit 1; }
    done
done

printf '%-20s %9s %6s %8s %9s %11s %8s %7s %9s\n' case unknowns steps seconds ms/step 'slowest ms' 'peak MB' sweeps porosity
for entry in "${cases[@]}"; do
    medians=()
    for figure in {1..8}; do
        medians+=("$(cut -d' ' -f"$figure" "$work/${entry%%|*}.rows" | sort -g | sed -n "$(((rounds + 1) / 2))p")")
    done
    printf '%-20s %9d %6d %8.2f %9.1f %11.0f %8.0f %7.1f %9.5f\n' "${entry%%|*}" "${medians[@]}"
done

for row in "${start_rows[@]}"; do
    echo "start with $((row * row)) discs: $(sort -g "$work/start-$row" | sed -n "$(((rounds + 1) / 2))p") s"
done

if command -v xvfb-run >/dev/null && command -v xdotool >/dev/null; then
    xvfb-run --auto-servernum --server-args '-screen 0 1400x860x24' benches/window.sh "$program" "$work"
else
    echo "The window's figures need xvfb-run and xdotool." >&2
fi
