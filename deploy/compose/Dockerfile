# One static program in an empty image. The context is the repository's root.

FROM scratch AS empty
# A new volume takes its owner from this directory.
COPY --chown=65532:65532 deploy/compose/data /data
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/minham"]

# `--target prebuilt` takes the binary that scripts/release.sh made, and pulls nothing.
FROM empty AS prebuilt
COPY dist/minham /minham

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN scripts/release.sh archive

FROM empty
COPY --from=build /source/dist/minham /minham
