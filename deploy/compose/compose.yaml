x-minham: &minham
  image: ${MINHAM_IMAGE:-minham}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  secrets: [token]

x-environment: &environment
  # Containers have names of their own, so after a reboot the host would pass for a second machine.
  # So it would under a default name, beside the one that it was given another time.
  MINHAM_MACHINE: ${MINHAM_MACHINE:?write the name of this computer into .env as MINHAM_MACHINE=NAME, and keep the name that its checkpoint already has}
  MINHAM_TOKEN_FILE: /run/secrets/token

services:
  coordinator:
    <<: *minham
    command: [coordinator]
    environment:
      <<: *environment
      MINHAM_UP_TO: ${MINHAM_UP_TO:-2^28}
      MINHAM_PRIMES: ${MINHAM_PRIMES:-0}
      MINHAM_INDEPENDENT: ${MINHAM_INDEPENDENT:-0}
      MINHAM_DOUBLE_CHECK: ${MINHAM_DOUBLE_CHECK:-0.02}
      MINHAM_DB: /data/minham.db
      MINHAM_LISTEN: 0.0.0.0:7342
      MINHAM_HTTP: 0.0.0.0:7343
    volumes: ["checkpoint:/data"]
    ports: ["127.0.0.1:${PAGE_PORT-7343}:7343"]
    healthcheck:
      test: [CMD, /minham, status, --coordinator, "127.0.0.1:7342"]
      interval: 10s
    # Exit status 0 means that the run is done. The bound is for a mistake in the settings.
    restart: on-failure:20

  worker:
    <<: *minham
    command: [worker]
    environment:
      <<: *environment
      MINHAM_COORDINATOR: http://coordinator:7342
      MINHAM_THREADS: ${MINHAM_THREADS:-1}
    depends_on: [coordinator]
    # Bounded, so that a worker that missed the end of the run ends too.
    restart: on-failure:3

volumes:
  checkpoint:

secrets:
  token:
    file: secrets/token
