apiVersion: 1
providers:
  - name: tailcast
    type: file
    folder: tailcast
    options:
      path: /etc/grafana/dashboards
