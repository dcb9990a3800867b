#!/usr/bin/env bash
# The installed package, with no service manager running.
# shellcheck source=tests/package/common.sh
source /check/common.sh

test -z "$(command -v cc c++ g++ make cmake || true)"
[[ " $(id -Gn receiptd) " == *' lp '* && " $(id -Gn receiptd) " == *' dialout '* ]]
test "$(stat -c '%U:%G %a' /etc/receiptd)" = 'root:receiptd 750'
test -L /etc/systemd/system/multi-user.target.wants/receiptd.service
test ! -L /etc/systemd/system/sockets.target.wants/receiptd.socket
test -f /usr/share/man/man1/receiptd.1.gz
test -f /lib/udev/rules.d/60-receiptd.rules

add_virtual_printer
serve
print_arabic
print_images
curl -fsS "$RECEIPTD_URL/v1/jobs/1/preview?format=text" | grep -F 'المجموع'
curl -fsS -o /arabic.png "$RECEIPTD_URL/v1/jobs/1/preview"
stop_serving
test "$(stat -c '%U %a' /var/lib/receiptd/queue.db)" = 'receiptd 600'

dpkg-deb --raw-extract /receiptd.deb /newer
sed -i 's/^Version: .*/&+1/' /newer/DEBIAN/control
dpkg-deb -Znone --build /newer /newer.deb
dpkg --install /newer.deb
grep -q '^\[printers.till\]' /etc/receiptd/receiptd.toml

dpkg --remove receiptd
test ! -e /usr/bin/receiptd
test -s /var/lib/receiptd/queue.db
test -s /etc/receiptd/receiptd.toml
dpkg --purge receiptd
test ! -e /var/lib/receiptd
test ! -e /etc/receiptd
