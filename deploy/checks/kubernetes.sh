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

cp -r "$root"/deploy/kubernetes{,-repaired} "$work"
cd "$work"
mkdir -p kubernetes/secrets
echo example >kubernetes/secrets/token
kubectl kustomize kubernetes >main.yaml
kubectl kustomize kubernetes-repaired >repaired.yaml

# job NAME FILE: that Job's manifest.
job() { awk -v RS='---\n' -v name="$1" '/\nkind: Job\n/ && index($0, "\n  name: " name "\n")' "$2"; }
{ cat main.yaml && echo --- && job minham-repaired repaired.yaml; } >all.yaml

for version in 1.33 1.37; do
  kubernetes-validate --strict --kubernetes-version "$version" all.yaml >verdicts || fail "$(cat verdicts)"
  (($(grep -c 'passed for resource' verdicts) == $(grep -c '^kind:' all.yaml))) ||
    fail "not every resource was validated: $(cat verdicts)"
  step "every resource is valid for Kubernetes $version"
done

(($(grep -c 'fieldPath: spec.nodeName' all.yaml) == 3)) || fail "every Job should name its machine"
expect_known_settings coordinator <(cat kubernetes/{kustomization,pod,coordinator}.yaml)
expect_known_settings worker <(cat kubernetes/{pod,workers}.yaml)
step "the program reads every setting"

# has JOB TEXT: the manifest has the text, if each run of white space is one space.
has() { [[ $(job "$1" all.yaml | tr -s ' \n' ' ') == *"$2"* ]] || fail "the Job $1 lacks: $2"; }
has minham-workers 'key: minham-quarantine operator: DoesNotExist'
has minham-repaired 'key: minham-quarantine operator: In values: - repaired'
[ "$(job minham-coordinator main.yaml)" = "$(job minham-coordinator repaired.yaml)" ] ||
  fail "adding repaired nodes should leave the coordinator as it is"
step "the label decides which Job may use a node"

# The containers' own arguments, against a coordinator on loopback that has quarantined node7.
"$MINHAM" run --up-to 2^4 --machine node7 >/dev/null 2>run.log
"$MINHAM" withdraw --machine node7 >>run.log 2>&1
export MINHAM_TOKEN_FILE=kubernetes/secrets/token
"$MINHAM" coordinator --up-to 2^12 --machine head --listen 127.0.0.1:0 --address-file address >/dev/null 2>>run.log &
coordinator=$!
tidy() { kill "$coordinator" 2>/dev/null; }
explain() { tail "$work/run.log"; }
await "a coordinator listens" test -s address

# container JOB LIST: runs the first container of a Job's list as on node7, and prints its exit status.
container() {
  local args status=0
  mapfile -t args < <(job "$1" all.yaml | sed -n "/^      $2:/,/^        [a-z]/s/^        - //p" |
    sed "s|http://minham-coordinator:7342|$url|; s|/run/minham/token|$MINHAM_TOKEN_FILE|; s|\$(MINHAM_MACHINE)|node7|")
  MINHAM_MACHINE=node7 MINHAM_COORDINATOR=$url "$MINHAM" "${args[@]}" >>run.log 2>&1 || status=$?
  echo "$status"
}
url=$(<address)
(($(container minham-workers initContainers) == 0)) || fail "a quarantined node should find the coordinator"
status=$(container minham-workers containers)
grep -q 'worker is quarantined' run.log || fail "the quarantined node was not refused"
has minham-workers "action: Ignore onExitCodes: containerName: minham operator: In values: - $status "
step "a refusal on a quarantined node uses up no try"
(($(container minham-repaired containers) == 0)) || fail "the repaired node should finish the run under a new name"
wait "$coordinator"
step "the repaired node finishes the run under a new name"
