# shellcheck shell=bash
# For the checks that scripts/test-package runs inside its Debian roots.
if [[ ! -d /check ]]; then
  echo "This changes the system that it runs on; use scripts/test-package." >&2
  exit 2
fi
# shellcheck source=tests/package/wait.sh
source /check/wait.sh

add_virtual_printer() {
  printf '[printers.till]\nprofile = "epson-tm-t20"\nuri = "virtual://"\n' >>/etc/receiptd/receiptd.toml
}

# The model has no such letters, so they are drawn. `strict` makes a missing font an error.
print_arabic() {
  echo '{"printer": "till", "strict": true, "content": ["المجموع 12.50"]}' | receiptd print -
}

# Both formats need the converter, and the GIF also needs a plug-in of GdkPixbuf.
print_images() {
  receiptd print - <<'JSON'
{"printer": "till", "content": [
  {"type": "image", "data": "<svg xmlns='http://www.w3.org/2000/svg'><text y='20'>Shop</text></svg>"},
  {"type": "image", "data": "R0lGODlhAQABAIAAAAAAAP///ywAAAAAAQABAAACAkQBADs="}]}
JSON
}

# Starts the daemon as the unit would, with no service manager.
serve() {
  setpriv --reuid receiptd --regid receiptd --init-groups env HOME=/var/lib/receiptd \
    receiptd serve --config /etc/receiptd/receiptd.toml --data-dir /var/lib/receiptd --listen 127.0.0.1:0 2>/serve.log &
  eventually grep -qs 'listening on' /serve.log
  RECEIPTD_URL=$(grep -om1 'http://[0-9.:]*' /serve.log)
  export RECEIPTD_URL
}

stop_serving() {
  kill $!
  wait $!
  rm /serve.log
}
