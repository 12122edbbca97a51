# kubectl apply -f deploy/kubernetes/tailcast.yaml, after setting the image and the two addresses. See docs/deployment.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: tailcast
data:
  tailcast.yaml: |
    workers: 2 # As many as the cores requested below.
    defaults:
      target: 0.001
    links:
      - match: 'edge1/*'
        capacity: 10Gbit/s
        buffer: 5ms
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tailcast
spec:
  replicas: 2 # No more than the topic has partitions.
  selector:
    matchLabels: { app.kubernetes.io/name: tailcast }
  template:
    metadata:
      labels: { app.kubernetes.io/name: tailcast }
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
        - name: tailcast
          image: registry.example/tailcast:0.2.0 # Build deploy/Dockerfile, and push it to a registry of your own.
          args: [serve, --config, /etc/tailcast/tailcast.yaml]
          env:
            - { name: TAILCAST_KAFKA_BROKERS, value: 'kafka:9092' }
            - { name: TAILCAST_REDIS_URL, value: 'redis://redis:6379' }
          envFrom:
            # TAILCAST_TOKEN and any passwords. With no token, the writing routes are off.
            - secretRef: { name: tailcast, optional: true }
          ports:
            - { name: http, containerPort: 9477 }
          # Liveness leaves Kafka and Redis out, since a restart cannot mend them.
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
            requests: { cpu: '2', memory: 1Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/tailcast, readOnly: true }
      volumes:
        - name: config
          configMap: { name: tailcast }
---
# For the API and the status page, which any replica can answer. Never scrape it: each replica shows only its own links.
apiVersion: v1
kind: Service
metadata:
  name: tailcast
spec:
  selector: { app.kubernetes.io/name: tailcast }
  ports:
    - { name: http, port: 9477, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tailcast
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tailcast }
