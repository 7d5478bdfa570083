# Runs .ci/run, which has every check. The real maps are not in the repository, so the tests that
# need them are skipped here.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages, as root.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: apt-get update -q && apt-get install -qy --no-install-recommends python3-pip
      - run: rustup target add thumbv7em-none-eabihf thumbv6m-none-eabi riscv32imc-unknown-none-elf
      - run: rustup target add x86_64-pc-windows-gnu aarch64-apple-darwin
      - run: .ci/run
