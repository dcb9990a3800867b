#!/usr/bin/env bash
# Prints with another architecture's binary. The arguments are the command that runs it.
# shellcheck source=tests/package/wait.sh
source "$(dirname "$0")/wait.sh"

work=$(mktemp -d)
trap 'kill $(jobs -p); wait; rm -rf "$work"' EXIT
"$@" emulate --profile epson-tm-t20 --listen 127.0.0.1:0 >"$work/paper" &
eventually test -s "$work/paper"
"$@" serve --listen 127.0.0.1:0 --data-dir "$work" --printer "till=epson-tm-t20@$(head -n1 "$work/paper")" \
  --printer raster=star-tsp100@virtual:// 2>"$work/log" &
eventually grep -qs 'listening on' "$work/log"
url=$(grep -om1 'http://[0-9.:]*' "$work/log")
for printer in till raster; do
  for job in sale languages image; do
    "$@" print --url "$url" --wait 120 --printer "$printer" "examples/$job.json" | grep "printed on $printer"
  done
done
grep -q 'Thank you' "$work/paper"
