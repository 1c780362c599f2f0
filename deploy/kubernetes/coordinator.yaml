apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: minham-checkpoint
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
---
apiVersion: v1
kind: Service
metadata:
  name: minham-coordinator
spec:
  # A short run may be over before the first probe, and its workers must still hear so.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: minham
    app.kubernetes.io/component: coordinator
  ports:
    - name: grpc
      port: 7342
    - name: http
      port: 7343
---
# A Job, because the coordinator ends when the run is done.
apiVersion: batch/v1
kind: Job
metadata:
  name: minham-coordinator
spec:
  backoffLimit: 20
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
  template:
    metadata:
      labels:
        app.kubernetes.io/name: minham
        app.kubernetes.io/component: coordinator
    spec:
      containers:
        - name: minham
          image: minham
          args: [coordinator]
          envFrom:
            - configMapRef:
                name: minham-run
          env:
            - name: MINHAM_DB
              value: /data/minham.db
            - name: MINHAM_LISTEN
              value: 0.0.0.0:7342
            - name: MINHAM_HTTP
              value: 0.0.0.0:7343
            - name: MINHAM_LINGER
              value: 60s
          ports:
            - name: grpc
              containerPort: 7342
            - name: http
              containerPort: 7343
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            grpc: {port: 7342}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: {cpu: "1", memory: 1Gi}
          volumeMounts:
            - name: checkpoint
              mountPath: /data
      volumes:
        - name: checkpoint
          persistentVolumeClaim:
            claimName: minham-checkpoint
