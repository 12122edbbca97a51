global:
  scrape_interval: 10s
  evaluation_interval: 30s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: tailcast
    static_configs:
      - targets: ['tailcast:9477']

  # The name resolves only while the compose profile "bridge" is up, so without it there is no target to be down.
  - job_name: tailcast-bridge
    dns_sd_configs:
      - { names: [bridge], type: A, port: 9477 }
