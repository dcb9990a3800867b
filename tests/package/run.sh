#!/usr/bin/env bash
# The README's first screen, in the checkout named by the argument.
# shellcheck source=tests/package/common.sh
source /check/common.sh
trap 'tail -n 20 /run.log' EXIT

test -z "$(command -v c++ cmake curl || true)"
"$1/scripts/run" >/run.out 2>/run.log &
until grep -qs 'curl ' /run.out; do
  kill -0 $!
  sleep 1
done
bash -c "$(sed -n 's/^ *\(curl .*\)/\1/p' /run.out)" | grep '"state":"printed"'
kill $!
wait $!
