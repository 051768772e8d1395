FROM rust:1-bookworm AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends libclang-dev \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY . .
# The cache mounts keep RocksDB and the crates from one image build to the next.
RUN --mount=type=cache,target=/root/.cache/localoss \
    --mount=type=cache,target=/usr/local/cargo/registry \
    make build

FROM debian:bookworm-slim
RUN useradd --uid 10001 localoss && install -d -o localoss /data
COPY --from=build /src/target/release/localoss /usr/local/bin/localoss
USER localoss
ENV LOCALOSS_LISTEN=0.0.0.0:9080
# The default data directory is relative, so it lands on the volume.
WORKDIR /data
VOLUME /data
EXPOSE 9080
ENTRYPOINT ["localoss"]
