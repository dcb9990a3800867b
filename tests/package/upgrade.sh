#!/usr/bin/env bash
# The first release's package, with settings, a printed job and a waiting one, is replaced by this one.
# shellcheck source=tests/package/common.sh
source /check/common.sh

install_package() { apt-get install -y -qq --no-install-recommends --reinstall -o Dpkg::Options::=--force-confold "$@" >/dev/null; }
call() { curl -fsS -H 'Authorization: Bearer kept' "$RECEIPTD_URL/v1/$1" "${@:2}"; }

apt-get update -qq
install_package /released.deb curl
add_virtual_printer
printf '[tokens.admin]\nsecret = "kept"\nscopes = ["admin"]\n' >>/etc/receiptd/receiptd.toml
cp /etc/receiptd/receiptd.toml /settings
serve
call 'jobs?wait=30' -d '{"content": ["Before"]}' -H 'Idempotency-Key: 1' | grep -q '"state":"printed"'
call printers/till/pause -X POST >/dev/null
call jobs -d '{"content": ["Waiting"]}' | grep -q '"state":"queued"'
stop_serving

install_package /receiptd.deb
cmp /settings /etc/receiptd/receiptd.toml
serve
call printers/till | grep -q '"paused":true'
call jobs -d '{"content": ["Before"]}' -H 'Idempotency-Key: 1' | grep -q '"id":"1"'
call printers/spare -X PUT -d '{"profile": "star-tsp100", "uri": "virtual://"}' >/dev/null
call printers/till/resume -X POST >/dev/null
call 'jobs/2?wait=30' | grep -q '"state":"printed"'
call 'jobs/2/preview?format=text' | grep -qx Waiting
stop_serving
