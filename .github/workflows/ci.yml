name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # scripts/with-rocksdb names its build by version, so an older entry is safe to restore.
      - uses: actions/cache@v4
        with:
          path: ~/.cache/localoss/rocksdb-*/librocksdb.a
          key: rocksdb-ubuntu-24.04-${{ hashFiles('Cargo.lock') }}
          restore-keys: rocksdb-ubuntu-24.04-
      - run: .ci/run
