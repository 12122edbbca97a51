# The whole stack on one machine, with demo traffic. See docs/deployment.md.
# Nothing here asks for a password, so every port is on loopback.
services:
  kafka:
    image: apache/kafka:4.3.1
    environment:
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: STACK://:19092,HOST://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: STACK://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: STACK:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: STACK
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ['127.0.0.1:9092:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'localhost:19092']
      interval: 15s
      timeout: 30s
      start_period: 60s
    restart: unless-stopped

  redis:
    image: redis:8.10.1
    command: [redis-server, --appendonly, 'yes', --maxmemory-policy, noeviction]
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD-SHELL, 'redis-cli ping | grep -q PONG']
      interval: 5s
      start_period: 30s
    restart: unless-stopped

  # The image has its own health check.
  tailcast:
    build: { context: ., dockerfile: deploy/Dockerfile }
    command: [serve, --config, /etc/tailcast/tailcast.yaml, --demo]
    environment:
      TAILCAST_KAFKA_BROKERS: kafka:19092
      TAILCAST_REDIS_URL: redis://redis:6379
      TAILCAST_TOKEN: ${TAILCAST_TOKEN:-} # With none, the writing routes are off.
    ports: ['127.0.0.1:9477:9477']
    volumes: ['./deploy/tailcast.yaml:/etc/tailcast/tailcast.yaml:ro']
    depends_on:
      kafka: { condition: service_healthy }
      redis: { condition: service_healthy }
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 15s
    restart: unless-stopped

  # Only with --profile bridge. It waits for the topics that deploy/bridge.yaml names.
  bridge:
    profiles: [bridge]
    build: { context: ., dockerfile: deploy/Dockerfile }
    command: [bridge, --config, /etc/tailcast/tailcast.yaml, --port, '9477']
    environment:
      TAILCAST_KAFKA_BROKERS: kafka:19092
      TAILCAST_REDIS_URL: redis://redis:6379
    ports: ['127.0.0.1:9478:9477']
    volumes: ['./deploy/bridge.yaml:/etc/tailcast/tailcast.yaml:ro']
    depends_on:
      kafka: { condition: service_healthy }
      redis: { condition: service_healthy }
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 15s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.13.2
    ports: ['127.0.0.1:9090:9090']
    volumes: ['./deploy/prometheus:/etc/prometheus:ro', 'prometheus:/prometheus']
    healthcheck:
      test: [CMD, /bin/promtool, check, ready]
      interval: 5s
      start_period: 30s
    restart: unless-stopped

  # Anyone on this machine may look, and there is no account to log in to.
  grafana:
    image: grafana/grafana:13.1.3
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_DISABLE_LOGIN_FORM: 'true'
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: 'true'
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    depends_on:
      prometheus: { condition: service_healthy }
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:3000/api/health']
      interval: 5s
      start_period: 60s
    restart: unless-stopped

volumes:
  kafka:
  redis:
  prometheus:
