apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - coordinator.yaml
  - workers.yaml

# Set newName to where you pushed the image.
images:
  - name: minham
    newName: minham
    newTag: latest

configMapGenerator:
  - name: minham-run
    literals:
      - MINHAM_UP_TO=2^32
      - MINHAM_DOUBLE_CHECK=0.02

secretGenerator:
  - name: minham-token
    files:
      - secrets/token

# Both Jobs run unprivileged, with the token as a file.
patches:
  - path: pod.yaml
    target:
      kind: Job
