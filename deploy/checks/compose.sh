#!/usr/bin/env bash
# Runs the Compose recipe on a network of its own, through a partition, a kill and a restart.
set -euo pipefail
# shellcheck source=deploy/checks/common.sh
. "$(dirname "$0")/common.sh"

docker info >/dev/null 2>&1 || skip "no Docker daemon answers"
program=(docker compose)
if ! docker compose version >/dev/null 2>&1; then
  need docker-compose docker-compose
  program=(docker-compose)
fi

project=minham-check-$$-$RANDOM
export MINHAM_IMAGE=$project MINHAM_UP_TO=2^24 PAGE_PORT=
compose() { "${program[@]}" -p "$project" -f "$work/compose.yaml" -f "$work/check.yaml" "$@" 2>>"$work/compose.log"; }
explain() { compose logs --tail 15; tail "$work/compose.log"; }
tidy() {
  compose down --volumes --timeout 1
  docker rmi "$project" "$project:bare"
} >/dev/null 2>&1

build_image() {
  local library
  mkdir -p "$work/context/"{dist,deploy} "$work/libraries/root"
  cp -r "$root/deploy/compose" "$work/context/deploy/"
  cp "$MINHAM" "$work/context/dist/minham"
  docker build -q --target prebuilt -t "$project:bare" -f "$work/context/deploy/compose/Dockerfile" "$work/context"
  # A binary that is not the release's static one needs its libraries.
  for library in $(ldd "$MINHAM" | grep -oE '/[^ ]+'); do cp -L --parents "$library" "$work/libraries/root"; done
  printf 'FROM %s:bare\nCOPY root /\n' "$project" >"$work/libraries/Dockerfile"
  docker build -q -t "$project" "$work/libraries"
} >/dev/null 2>>"$work/compose.log"

cp "$root/deploy/compose/compose.yaml" "$work/"
mkdir -m 700 "$work/secrets"
head -c 24 /dev/urandom | base64 >"$work/secrets/token"
chmod 644 "$work/secrets/token"
# Nothing leaves the network, and the workers are slowed so that the run outlasts the faults.
cat >"$work/check.yaml" <<'YAML'
services:
  coordinator:
    environment: {MINHAM_CHUNK_TIME: 1s, MINHAM_LEASE: 5s}
    healthcheck: {interval: 2s}
  worker:
    cpu_quota: 2000
    dns: [127.0.0.1]
networks:
  default: {internal: true}
YAML

status() { docker exec "$coordinator" /minham status --coordinator 127.0.0.1:7342 2>/dev/null; }
delivering() { (($(status | grep -cE ' [1-9][0-9]* results +seen [0-2] s') >= $1)); }
two_are_listed() { [[ $(status) == *$'workers: 2\n'* ]]; }
is() { [ "$(docker inspect --format "{{$2}}" "$1")" = "$3" ]; }
logged() { [[ $(docker logs "$1" 2>&1) == *"$2"* ]]; }

# Every command needs the host's name, so that no default gives the host a second one.
if compose config >/dev/null; then fail "the recipe should refuse to guess the machine's name"; fi
grep -q 'MINHAM_MACHINE=NAME' "$work/compose.log" || fail "the refusal should say what to do"
echo MINHAM_MACHINE=lab1 >"$work/.env"

build_image
compose up --detach --scale worker=3
coordinator=$(compose ps -q coordinator)
mapfile -t workers < <(compose ps -q worker)
is "$coordinator" .Config.User 65532:65532 || fail "the image should not run as root"
await "the coordinator is healthy" is "$coordinator" .State.Health.Status healthy
await "three workers deliver" delivering 3
(($(status | grep -c ' on lab1$') == 3)) || fail "every worker should be on the machine that .env names"

docker network disconnect "${project}_default" "${workers[0]}"
await "the coordinator gave up a worker that was cut off" two_are_listed
docker kill --signal STOP "${workers[@]:1}" >/dev/null
await "the worker noticed too" logged "${workers[0]}" "cannot reach the coordinator"
docker kill --signal CONT "${workers[@]:1}" >/dev/null
docker network connect "${project}_default" "${workers[0]}"
await "three deliver again" delivering 3

docker kill "${workers[1]}" >/dev/null
compose restart coordinator
logged "$coordinator" "will resume it" || fail "the coordinator did not stop in order, or the run was over"
await "after a kill and the coordinator's restart, two deliver" delivering 2

docker update --cpu-quota -1 "${workers[0]}" "${workers[2]}" >/dev/null
for container in "$coordinator" "${workers[0]}" "${workers[2]}"; do
  await "container ${container::12} ended by itself" is "$container" .State.Status exited
  is "$container" .State.ExitCode 0 || fail "its exit status is not 0"
done
compose run --rm -T coordinator report --format csv | expect_reference 24
