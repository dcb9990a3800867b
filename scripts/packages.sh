# shellcheck shell=bash disable=SC2034
# The Debian packages that each script needs, and the helpers that they share.

# Debian 12's usual Boost is too old, and later releases do not have 1.81.
boost_version=$(if grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then echo 1.81; fi)
build_packages=(
  g++ cmake ninja-build ccache pkg-config "libboost$boost_version-dev" "libboost-url$boost_version-dev"
  nlohmann-json3-dev libfmt-dev
  libspdlog-dev libsqlite3-dev libtomlplusplus-dev libcli11-dev libicu-dev libpango1.0-dev libzint-dev libpng-dev
  libjpeg-dev libssl-dev zlib1g-dev libsystemd-dev libudev-dev prometheus-cpp-dev libnats-dev
  librsvg2-dev libgdk-pixbuf-2.0-dev libwebp-dev libseccomp-dev libsnmp-dev libexpat1-dev libcups2-dev
  libavahi-client-dev
)
runtime_packages=(fontconfig fonts-noto-core fonts-noto-mono fonts-noto-cjk fonts-symbola curl poppler-utils)
test_packages=(
  doctest-dev librapidcheck-dev libzxing-dev nodejs npm chromium nats-server prometheus openssl sqlite3 socat
  umockdev systemd iproute2 procps libfaketime strace nginx snmpd avahi-daemon avahi-utils dbus cups cups-ipp-utils
)
# One test is built for 32 bits. QEMU runs it, since not every kernel does.
if [[ $(uname -m) == x86_64 ]]; then test_packages+=(g++-multilib qemu-user); fi
lint_packages=(git clang-format clang-tidy shellcheck nodejs npm)

as_root() {
  if [[ $EUID -eq 0 ]]; then "$@"; else sudo "$@"; fi
}

is_installed() {
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

enabled_units() {
  find /etc/systemd/system -path '*.wants/*' -printf '%f\n' 2>/dev/null | sort -u
}

# The tests want only the programs of servers such as nginx and CUPS. Debian would start them, now and at each boot.
install_without_services() (
  policy=/usr/sbin/policy-rc.d
  if [[ ! -e $policy ]]; then
    trap 'as_root rm -f "$policy"' EXIT
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy"
  fi
  before=$(enabled_units)
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
  if [[ -z $before ]]; then return; fi
  for unit in $(comm -13 <(echo "$before") <(enabled_units)); do
    as_root find /etc/systemd/system -path "*.wants/$unit" -delete
  done
)

install_packages() {
  local package missing=()
  for package in "$@"; do
    # Node.js from elsewhere serves as well as Debian's, and conflicts with it.
    if [[ $package == nodejs || $package == npm ]] && command -v npm >/dev/null; then continue; fi
    if ! is_installed "$package"; then missing+=("$package"); fi
  done
  if [[ ${#missing[@]} -eq 0 ]]; then return; fi
  as_root apt-get update -qq >&2
  echo "Installing: ${missing[*]}" >&2
  install_without_services "${missing[@]}" >&2
}

# A Debian mirror, taken from this machine's own sources.
debian_mirror() {
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p | grep . || echo http://deb.debian.org/debian
}

install_node_modules() {
  if [[ ! node_modules/.package-lock.json -nt package-lock.json ]]; then npm ci --no-audit --no-fund >&2; fi
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1
  shift
  # Relative paths let checkouts in different folders share one cache. In depend mode a miss costs nothing extra.
  cmake -S . -B "$folder" -G Ninja "-DCMAKE_CXX_COMPILER_LAUNCHER=env;CCACHE_BASEDIR=$PWD;CCACHE_DEPEND=1;ccache" "$@" >&2
}

# A compiler takes up to 1.2 GB, so a small box runs fewer than it has cores.
build_jobs() {
  awk -v cores="$(nproc)" '/^MemTotal/ { jobs = int($2 / 1200000); print (jobs < 1 ? 1 : jobs < cores ? jobs : cores) }' /proc/meminfo
}
