# Holds the package that scripts/package has built. BASE must be the Debian release that it was built for.
#   scripts/package && podman build --format docker --tag receiptd .
ARG BASE=docker.io/library/debian:12-slim
FROM ${BASE}

COPY dist/receiptd_*.deb /tmp/packages/
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    /tmp/packages/receiptd_*_"$(dpkg --print-architecture)".deb systemd-standalone-sysusers \
    ca-certificates curl fonts-noto-cjk fonts-symbola poppler-utils \
 && rm -rf /tmp/packages /var/lib/apt/lists/*

USER receiptd
ENV STATE_DIRECTORY=/var/lib/receiptd XDG_CACHE_HOME=/tmp/cache
VOLUME /var/lib/receiptd
EXPOSE 9631
HEALTHCHECK --interval=30s --timeout=5s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:9631/readyz"]
# It listens on loopback until `receiptd setup` is run inside it.
CMD ["receiptd", "serve", "--config", "/etc/receiptd/receiptd.toml"]
