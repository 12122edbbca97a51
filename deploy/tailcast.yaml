# An example configuration, which docker-compose.yml uses. docs/configuration.md lists every key.
# Secrets come from the environment, and so can the two addresses.

# kafka: { brokers: [kafka-1:9092, kafka-2:9092] } # or TAILCAST_KAFKA_BROKERS
# redis: { url: 'redis://redis:6379' } # or TAILCAST_REDIS_URL

defaults:
  target: 0.001 # The share of slots in which the queue may be above the buffer.
  window: 8192 # Slots of history behind each forecast.
  horizon: 2048 # Slots that a forecast speaks for.

# The first match wins. A link that matches none gets statistics, but no overflow forecast.
links:
  - match: 'edge1/*'
    capacity: 10Gbit/s
    buffer: 5ms
  - match: 'voice/*'
    capacity: 850kpps
    buffer: 2000pkt

http:
  allowedHosts: [] # Dotted names by which it is reached. Reads under any other are refused.

metrics:
  curves: true # false leaves about a third of each link's series.
