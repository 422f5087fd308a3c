apiVersion: 1
providers:
  - name: Lolipop
    folder: Lolipop
    type: file
    options:
      path: /etc/lolipop/dashboards
