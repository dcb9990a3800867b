#!/usr/bin/env bash
# The unit and the socket, in a booted container.
exec >/systemd.log 2>&1
# shellcheck source=tests/package/common.sh
source /check/common.sh
trap 'journalctl --no-pager --unit receiptd' EXIT

property() { systemctl show --value --property "$1" receiptd; }
serving() { curl -fs -o /dev/null http://127.0.0.1:9631/readyz; }
restarted() { [[ $(property NRestarts) -eq $1 ]] && systemctl --quiet is-active receiptd; }
logged() { journalctl --quiet --unit receiptd "$@" >/dev/null; }

echo "It starts at boot, confined, with the configuration as shipped."
eventually systemctl --quiet is-active receiptd
serving
test "$(ps -o user= -p "$(property MainPID)")" = receiptd
grep -Eq '^CapBnd:\s+0+$' "/proc/$(property MainPID)/status"

grep -Eq '^Seccomp:\s+2$' "/proc/$(property MainPID)/status"
if nsenter --mount --target "$(property MainPID)" touch /etc/receiptd/receiptd.toml; then false; fi

echo "A reload adds printers: fonts, the converter, the network and a serial line work from inside the sandbox."
receiptd emulate --profile sweda-si-300 --listen 127.0.0.1:9100 >/network.paper &
receiptd emulate --profile bixolon-srp-275 --pty >/serial.paper &
eventually test -s /serial.paper
line=$(head -n1 /serial.paper)
chgrp dialout "${line#serial://}"
chmod 660 "${line#serial://}"
add_virtual_printer
cat >>/etc/receiptd/receiptd.toml <<TOML
[printers.network]
profile = "sweda-si-300"
uri = "tcp://localhost:9100"
[printers.serial]
profile = "bixolon-srp-275"
uri = "$line"
TOML
systemctl reload receiptd
eventually logged --grep 'configuration reloaded'
print_arabic
print_images
for printer in network serial; do
  echo '{"content": ["Hello"]}' | receiptd print --printer "$printer" -
  eventually grep -q Hello "/$printer.paper"
done

echo "Trouble has a priority in the journal."
curl -fsS -o /dev/null -X PUT -d '{"paper_out": true}' http://127.0.0.1:9631/v1/printers/till/faults
eventually logged --priority warning --grep paper_out

echo "A bad file fails the reload, and the daemon stays."
echo 'mistake' >>/etc/receiptd/receiptd.toml
if systemctl reload receiptd; then false; fi
serving
sed -i '$d' /etc/receiptd/receiptd.toml

echo "It comes back after a crash, and after a hang."
kill -KILL "$(property MainPID)"
eventually restarted 1
kill -STOP "$(property MainPID)"
eventually restarted 2
logged --grep 'Watchdog timeout'
receiptd backup /root/copy.db

echo "It stops cleanly, and the socket starts it again."
systemctl stop receiptd
test "$(property Result)" = success
systemctl start receiptd.socket
test "$(property ActiveState)" = inactive
curl -fsS http://127.0.0.1:9631/v1/jobs/1 | grep -q '"state":"printed"'

echo "An upgrade restarts it and leaves the socket open; removal closes it."
before=$(property MainPID)
dpkg --install /receiptd.deb
eventually serving
test "$(property MainPID)" != "$before"
systemctl --quiet is-active receiptd.socket
dpkg --remove receiptd
if serving || systemctl --quiet is-active receiptd.socket; then false; fi
touch /systemd.passed
