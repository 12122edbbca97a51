# Has the Prometheus Operator scrape each replica, ready or not, as the job "tailcast".
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: tailcast
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: { app.kubernetes.io/name: tailcast }
  podMetricsEndpoints:
    - port: http
      interval: 15s
