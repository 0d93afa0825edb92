# Copy this to .github/workflows/bellcert.yml in your paper's repository, and set the three values in `env`.
name: bellcert
on: [push, pull_request]

permissions:
  contents: read

env:
  MANUSCRIPT: main.tex
  # Where you got bellcert, and the commit to use. A fixed commit keeps the verdict from changing under you.
  BELLCERT_GIT: ""
  BELLCERT_REV: ""

jobs:
  claims:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - id: cache
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/bellcert
          key: bellcert-${{ runner.os }}-${{ env.BELLCERT_REV }}
      - name: Build bellcert
        if: steps.cache.outputs.cache-hit != 'true'
        run: |
          sudo apt-get update -qq && sudo apt-get install -y -qq m4
          rustup update stable
          cargo +stable install --locked --git "${BELLCERT_GIT:?set it in env}" --rev "${BELLCERT_REV:?set it in env}" bellcert
      - name: Check the manuscript's claims
        run: ~/.cargo/bin/bellcert paper "$MANUSCRIPT" --format github
