#!/usr/bin/env bash
# Times whole runs by their wall_seconds, and prints the median of each figure. Needs GNU time for the memory.
# Usage: benches/runs.sh [ROUNDS]. Rounds take the cases in turn, so a machine whose speed drifts slows all alike.
set -euo pipefail
cd "$(dirname "$0")/.."
rounds=${1:-3}
cargo build --release --locked
program=${CARGO_TARGET_DIR:-target}/release/dripstone
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A uniform mesh of the given size, under the opening scene.
uniform() { echo "live-clogging --steps $2 --set mesh.adapt=false --set mesh.max_unknowns=2000000 --set mesh.coarse=$1 --set mesh.fine=$1"; }
channel="live-clogging --steps 20 --threads 1 --set mesh.adapt=false"
cases=(
    "cavity|cavity-one-disc --steps 20 --threads 1"
    "cavity-monolithic|cavity-one-disc --steps 20 --threads 1 --set solver.strategy=monolithic"
    "channel|$channel"
    "channel-monolithic|$channel --set solver.strategy=monolithic"
    "live-clogging|live-clogging --steps 1000 --until-clogged --threads 2"
    "spinodal|spinodal --steps 100 --threads 2"
    "small|$(uniform 0.0224 20) --threads 2"
    "medium-one-thread|$(uniform 0.01 20) --threads 1"
    "medium|$(uniform 0.01 20) --threads 2"
    "large|$(uniform 0.00705 20) --threads 2"
    "million|$(uniform 0.00313 10) --threads 2"
)

for ((round = 0; round < rounds; round++)); do
    for entry in "${cases[@]}"; do
        read -ra arguments <<<"${entry#*|}"
        /usr/bin/time -f %M -o "$work/peak" "$program" run "${arguments[@]}" --out "$work/out" --every 100000 --force \
            >"$work/log" 2>&1 || { cat "$work/log" >&2; exit 1; }
        awk -F, -v peak="$(cat "$work/peak")" '
            NR == 1 { for (k = 1; k <= NF; k++) column[$k] = k; next }
            { clock = $column["wall_seconds"]; if (clock - last > slowest) slowest = clock - last; last = clock }
            $column["unknowns"] > unknowns { unknowns = $column["unknowns"] }
            END { print unknowns, NR - 2, clock, 1000 * clock / (NR - 2), 1000 * slowest, peak * 1.024e-3 }
        ' "$work/out/series.csv" >>"$work/${entry%%|*}.rows"
    done
done

printf '%-20s %9s %6s %8s %9s %11s %8s\n' case unknowns steps seconds ms/step 'slowest ms' 'peak MB'
for entry in "${cases[@]}"; do
    medians=()
    for figure in 1 2 3 4 5 6; do
        medians+=("$(cut -d' ' -f$figure "$work/${entry%%|*}.rows" | LC_ALL=C sort -g | sed -n "$(((rounds + 1) / 2))p")")
    done
    LC_ALL=C printf '%-20s %9d %6d %8.2f %9.1f %11.0f %8.0f\n' "${entry%%|*}" "${medians[@]}"
done
