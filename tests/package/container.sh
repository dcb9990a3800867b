#!/usr/bin/env bash
# Runs the image in the network namespace that this is given. The arguments are the command that runs podman.
# shellcheck source=tests/package/wait.sh
source "$(dirname "$0")/wait.sh"

podman=("$@")
# Podman's own limits are higher than some hosts allow.
start() {
  "${podman[@]}" run --detach --name till --network host --volume queue:/var/lib/receiptd \
    --ulimit nofile=1024:1024 --ulimit nproc=1024:1024 receiptd >/dev/null
  eventually "${podman[@]}" healthcheck run till
}
remove() { "${podman[@]}" rm --force till >/dev/null; }
call() { curl -fsS --noproxy '*' -H "Authorization: Bearer $token" "http://192.0.2.1:9631/v1/$1" "${@:2}"; }

ip link set lo up
ip address add 192.0.2.1/32 dev lo
trap remove EXIT
start
test "$("${podman[@]}" exec till id -un)" = receiptd
token=$("${podman[@]}" exec till receiptd setup | sed -n 's/.*#token=//p')
call printers/till -X PUT -d '{"profile": "epson-tm-t20", "uri": "virtual://"}' >/dev/null
remove
start
call 'jobs?wait=30' -d '{"strict": true, "content": ["المجموع 你好"]}' | grep -o '"state":"printed"' | head -n1
