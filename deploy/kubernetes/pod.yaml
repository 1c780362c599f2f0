apiVersion: batch/v1
kind: Job
metadata:
  name: any
  labels:
    app.kubernetes.io/name: minham
spec:
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: minham
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          env:
            # A pod's own name says nothing of the machine that it runs on.
            - name: MINHAM_MACHINE
              valueFrom:
                fieldRef:
                  fieldPath: spec.nodeName
            - name: MINHAM_TOKEN_FILE
              value: /run/minham/token
            - name: MINHAM_LOG_FORMAT
              value: json
          volumeMounts:
            - name: token
              mountPath: /run/minham
              readOnly: true
      volumes:
        - name: token
          secret:
            secretName: minham-token
