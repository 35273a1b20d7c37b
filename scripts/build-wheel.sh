#!/usr/bin/env bash
# Builds the source distribution, a wheel from that, and repairs the wheel, all into dist/.
set -euo pipefail
tools=$PWD/build/release-tools
.venv/bin/python -m venv "$tools"
"$tools/bin/pip" install -q build auditwheel patchelf
rm -rf dist build/unrepaired
"$tools/bin/python" -m build --outdir build/unrepaired
PATH="$tools/bin:$PATH" auditwheel repair --wheel-dir dist build/unrepaired/*.whl
cp build/unrepaired/*.tar.gz dist/
