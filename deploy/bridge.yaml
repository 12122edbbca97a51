# An example configuration of the bridge, which docker-compose.yml uses. docs/collectors.md lists every key.
bridge:
  sources:
    - { topic: telegraf, preset: telegraf, slot: 10s }
