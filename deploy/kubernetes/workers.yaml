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
  backoffLimitPerIndex: 30
  podFailurePolicy:
    rules:
      # An eviction is no failure of the run's.
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
            status: "True"
      # 2 is a mistake in the settings, which another pod would meet too.
      - action: FailJob
        onExitCodes:
          operator: In
          values: [2]
      # The coordinator was there, so the fault is the node's, as in a quarantine, or it will pass.
      - action: Ignore
        onExitCodes:
          containerName: minham
          operator: In
          values: [1]
  template:
    metadata:
      labels:
        app.kubernetes.io/name: minham
        app.kubernetes.io/component: worker
    spec:
      affinity:
        nodeAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            nodeSelectorTerms:
              - matchExpressions:
                  - {key: minham-quarantine, operator: DoesNotExist}
      # Workers on two nodes or more can confirm each other.
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: minham
              app.kubernetes.io/component: worker
      # Only this uses up a worker's tries, so the Job fails if the coordinator is gone for good.
      initContainers:
        - name: find-coordinator
          image: minham
          args: [status, --coordinator, "http://minham-coordinator:7342", --token-file, /run/minham/token]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: token
              mountPath: /run/minham
              readOnly: true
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
