# A second Job of workers, for the nodes that were quarantined and then repaired.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - ../kubernetes

patches:
  - target:
      kind: Job
      name: minham-workers
    patch: |-
      - {op: replace, path: /metadata/name, value: minham-repaired}
      # The number of workers. Keep the two equal.
      - {op: replace, path: /spec/parallelism, value: 1}
      - {op: replace, path: /spec/completions, value: 1}
      - op: replace
        path: /spec/template/spec/affinity/nodeAffinity/requiredDuringSchedulingIgnoredDuringExecution/nodeSelectorTerms/0/matchExpressions/0
        value: {key: minham-quarantine, operator: In, values: [repaired]}
      # The option wins over the variable. After a second repair, change the suffix.
      - op: add
        path: /spec/template/spec/containers/0/args/-
        value: --machine=$(MINHAM_MACHINE)-repaired
