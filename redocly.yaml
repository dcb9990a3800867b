apis:
  receiptd:
    root: openapi.yaml
extends:
  - recommended-strict
rules:
  no-invalid-schema-examples: error
  # The daemon runs on the caller's own machine, so loopback is the right server to name.
  no-server-example.com: off
