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
      # 1 runs over the primes alone.
      - MINHAM_PRIMES=0
      # 1 finishes no level until two nodes agree on all of it. Publish with 1.
      - MINHAM_INDEPENDENT=0

secretGenerator:
  - name: minham-token
    files:
      - secrets/token

# Both Jobs run unprivileged, with the token as a file.
patches:
  - path: pod.yaml
    target:
      kind: Job
