#!/usr/bin/env bash
# Renders the manifests and validates them against the Kubernetes schemas. It contacts no cluster.
set -euo pipefail
# shellcheck source=deploy/checks/common.sh
. "$(dirname "$0")/common.sh"

export KUBECONFIG=/dev/null
# Debian 12's kubectl is 1.20, whose kustomize knows no patch targets.
command -v kubectl >/dev/null || skip "kubectl is missing"
minor=$(kubectl version --client --output=yaml | grep -m1 -oP 'gitVersion: v1\.\K\d+')
((minor >= 21)) || skip "kubectl 1.$minor is too old; it needs 1.21"
if ! command -v kubernetes-validate >/dev/null; then
  tools=${CARGO_TARGET_DIR:-$root/target}/kubernetes-validate
  if [ ! -x "$tools/bin/kubernetes-validate" ]; then
    python3 -m venv "$tools" >/dev/null 2>&1 || skip "python3 with venv is missing"
    step "installing kubernetes-validate"
    "$tools/bin/pip" install --quiet --disable-pip-version-check kubernetes-validate==1.37.0
  fi
  PATH=$tools/bin:$PATH
fi

mkdir -p "$work/source/secrets"
cp "$root"/deploy/kubernetes/*.yaml "$work/source"
echo example >"$work/source/secrets/token"
kubectl kustomize "$work/source" >"$work/all.yaml"

for version in 1.33 1.37; do
  kubernetes-validate --strict --kubernetes-version "$version" "$work/all.yaml" >"$work/verdicts" ||
    fail "$(cat "$work/verdicts")"
  (($(grep -c 'passed for resource' "$work/verdicts") == $(grep -c '^kind:' "$work/all.yaml"))) ||
    fail "not every resource was validated: $(cat "$work/verdicts")"
  step "every resource is valid for Kubernetes $version"
done

(($(grep -c 'fieldPath: spec.nodeName' "$work/all.yaml") == 2)) || fail "both Jobs should name their machine"

cd "$work/source"
expect_known_settings coordinator <(cat kustomization.yaml pod.yaml coordinator.yaml)
expect_known_settings worker <(cat pod.yaml workers.yaml)
step "the program reads every setting"
