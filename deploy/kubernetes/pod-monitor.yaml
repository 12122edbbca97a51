# Has the Prometheus Operator scrape each replica, ready or not, as the job "tailcast", and each bridge as "tailcast-bridge".
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: tailcast
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchExpressions:
      - { key: app.kubernetes.io/name, operator: In, values: [tailcast, tailcast-bridge] }
  podMetricsEndpoints:
    - port: http
      interval: 15s
