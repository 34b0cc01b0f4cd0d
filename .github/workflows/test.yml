name: Test and bundle

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Check, with the system libraries that Qt needs
        if: runner.os == 'Linux'
        run: sudo "$(command -v python)" packaging/run.py check && sudo chown -R "$USER" .
      - name: Test
        run: python packaging/run.py test
      - name: Bundle
        if: matrix.python == '3.14'
        run: |
          python packaging/run.py bundle
          dist/kinebeat/kinebeat --version
          tar -C dist -czf "kinebeat-$RUNNER_OS.tar.gz" .
      - uses: actions/upload-artifact@v4
        if: matrix.python == '3.14'
        with:
          name: kinebeat-${{ runner.os }}
          path: kinebeat-*.tar.gz
