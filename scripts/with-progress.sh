#!/usr/bin/env bash
# Usage: with-progress.sh LOG COMMAND... Runs a verbose `pip install`, and shows only its steps.
# All of its output goes to LOG, and to the screen if it fails.
set -uo pipefail
log=$1
shift
mkdir -p "$(dirname "$log")"

steps='^ *(-- Eigen and Spectra|\*\*\* (Configuring|Building)|\[[0-9]+/[0-9]+\] (Building|Linking)|Installing collected|Successfully installed)'
"$@" 2>&1 | tee "$log" | while IFS= read -r line; do
  if [[ $line =~ $steps ]]; then
    line=${line/CXX object CMakeFiles\//}
    line=${line/.dir\/Unity*/}
    printf '%4ss  %s\n' "$SECONDS" "${line#"${line%%[! *-]*}"}"
  fi
done && exit
cat "$log" >&2
exit 1
