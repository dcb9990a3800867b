# shellcheck shell=bash disable=SC2034
# The Debian packages that each script needs, and the helpers that they share.

build_packages=(
  g++ cmake ninja-build ccache pkg-config libboost1.81-dev libboost-url1.81-dev nlohmann-json3-dev libfmt-dev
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

install_packages() {
  local package missing=()
  for package in "$@"; do
    # Node.js from elsewhere serves as well as Debian's, and conflicts with it.
    if [[ $package == nodejs || $package == npm ]] && command -v npm >/dev/null; then continue; fi
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then missing+=("$package"); fi
  done
  if [[ ${#missing[@]} -eq 0 ]]; then return; fi
  as_root apt-get update -qq >&2
  # Releases after Debian 12 have a newer Boost, under names without the version.
  if ! apt-cache show libboost1.81-dev >/dev/null 2>&1; then missing=("${missing[@]/1.81-dev/-dev}"); fi
  echo "Installing: ${missing[*]}" >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

install_node_modules() {
  if [[ ! node_modules/.package-lock.json -nt package-lock.json ]]; then npm ci --no-audit --no-fund >&2; fi
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1
  shift
  if [[ -f $folder/build.ninja && $# -eq 0 ]]; then return; fi
  # Relative paths let checkouts in different folders share one cache.
  cmake -S . -B "$folder" -G Ninja "-DCMAKE_CXX_COMPILER_LAUNCHER=env;CCACHE_BASEDIR=$PWD;ccache" "$@" >&2
}

# A compiler takes up to 1.2 GB, so a small box runs fewer than it has cores.
build_jobs() {
  awk -v cores="$(nproc)" '/^MemTotal/ { jobs = int($2 / 1200000); print (jobs < 1 ? 1 : jobs < cores ? jobs : cores) }' /proc/meminfo
}
