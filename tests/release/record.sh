#!/bin/sh
# record.sh GEN: records what the release's gen gives for each line of runs.txt that has no record.
set -euf
gen=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$(dirname "$0")/1.0.0"

grep '^[a-z]' ../runs.txt | while read -r name _ halfway output arguments; do
    test ! -f "recorded/$name.json" || continue
    set -- $arguments --json
    test "$1" != run || set -- "$@" -o "$work/$name"
    if test "$halfway" != -; then
        set -- "$@" --every "$halfway"
        "$gen" "$@" --t-end "$halfway" --checkpoint "recorded/$name.checkpoint" > /dev/null
    fi
    if test "$output" != -; then
        "$gen" "$@" --t-end "$halfway" --output "recorded/$name.$output" > /dev/null
        "$gen" "$@" --initial "recorded/$name.$output" > "recorded/$name.initial.json"
    fi
    "$gen" "$@" > "$work/json"
    cp "$work/json" "recorded/$name.json"
done
