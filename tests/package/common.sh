# shellcheck shell=bash
# For the checks that scripts/test-package runs inside its Debian roots.
set -Eeuo pipefail
trap 'echo "failed at ${BASH_SOURCE[0]}:$LINENO: $BASH_COMMAND" >&2' ERR

if [[ ! -d /check ]]; then
  echo "This changes the system that it runs on; use scripts/test-package." >&2
  exit 2
fi

# eventually COMMAND...
eventually() {
  local deadline=$((SECONDS + 90))
  until "$@"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.2
  done
}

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
