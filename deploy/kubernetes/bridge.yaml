# kubectl apply -f deploy/kubernetes/bridge.yaml, after setting the image, the two addresses and the sources.
apiVersion: v1
kind: ConfigMap
metadata:
  name: tailcast-bridge
data:
  tailcast.yaml: |
    bridge:
      sources:
        - { topic: telegraf, preset: telegraf, slot: 10s }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tailcast-bridge
spec:
  replicas: 2 # One reads each topic, and the other stands by.
  selector:
    matchLabels: { app.kubernetes.io/name: tailcast-bridge }
  template:
    metadata:
      labels: { app.kubernetes.io/name: tailcast-bridge }
      # For a Prometheus that finds pods by annotation. With the Prometheus Operator, apply pod-monitor.yaml.
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '9477'
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: bridge
          image: registry.example/tailcast:0.2.0 # Build deploy/Dockerfile, and push it to a registry of your own.
          args: [bridge, --config, /etc/tailcast/tailcast.yaml, --port, '9477']
          env:
            - { name: TAILCAST_KAFKA_BROKERS, value: 'kafka:9092' }
            - { name: TAILCAST_REDIS_URL, value: 'redis://redis:6379' }
          envFrom:
            # Any passwords.
            - secretRef: { name: tailcast, optional: true }
          ports:
            - { name: http, containerPort: 9477 }
          # Liveness leaves Kafka and Redis out, since a restart cannot restore them.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: '1', memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/tailcast, readOnly: true }
      volumes:
        - name: config
          configMap: { name: tailcast-bridge }
