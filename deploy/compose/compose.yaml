x-minham: &minham
  image: ${MINHAM_IMAGE:-minham}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  secrets: [token]

services:
  coordinator:
    <<: *minham
    command: [coordinator]
    environment:
      MINHAM_UP_TO: ${MINHAM_UP_TO:-2^28}
      MINHAM_DOUBLE_CHECK: ${MINHAM_DOUBLE_CHECK:-0.02}
      MINHAM_DB: /data/minham.db
      MINHAM_LISTEN: 0.0.0.0:7342
      MINHAM_HTTP: 0.0.0.0:7343
      MINHAM_TOKEN_FILE: /run/secrets/token
    volumes: ["checkpoint:/data"]
    ports: ["127.0.0.1:${PAGE_PORT-7343}:7343"]
    healthcheck:
      test: [CMD, /minham, status, --coordinator, "127.0.0.1:7342"]
      interval: 10s
    # Exit status 0 means that the run is done.
    restart: on-failure

  worker:
    <<: *minham
    command: [worker]
    environment:
      MINHAM_COORDINATOR: http://coordinator:7342
      MINHAM_THREADS: ${MINHAM_THREADS:-1}
      MINHAM_TOKEN_FILE: /run/secrets/token
    depends_on: [coordinator]
    # Bounded, so that a worker that missed the end of the run ends too.
    restart: on-failure:3

volumes:
  checkpoint:

secrets:
  token:
    file: secrets/token
