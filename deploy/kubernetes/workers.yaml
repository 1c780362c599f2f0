apiVersion: batch/v1
kind: Job
metadata:
  name: minham-workers
spec:
  # The number of workers. Keep the two equal.
  parallelism: 8
  completions: 8
  # A worker succeeds only when the run is done, so the first success ends the rest, pending ones too.
  completionMode: Indexed
  successPolicy:
    rules:
      - succeededCount: 1
  backoffLimitPerIndex: 10
  template:
    metadata:
      labels:
        app.kubernetes.io/name: minham
        app.kubernetes.io/component: worker
    spec:
      # Workers on two nodes or more can confirm each other.
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: minham
              app.kubernetes.io/component: worker
      containers:
        - name: minham
          image: minham
          args: [worker]
          env:
            - name: MINHAM_COORDINATOR
              value: http://minham-coordinator:7342
            # The default would pass from a pod to the one that replaces it, on any node.
            - name: MINHAM_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: MINHAM_THREADS
              valueFrom:
                resourceFieldRef:
                  resource: requests.cpu
          resources:
            requests: {cpu: "4", memory: 2Gi}
