#!/usr/bin/env bash
# Builds the baseline core with GCC's sanitizers, "address,undefined" or "thread", and tests it.
set -euo pipefail
kind=$1
place=$PWD/build/sanitize-${kind%%,*}
export PATH="$PWD/.venv/bin:$PATH"
cmake -S . -B "$place" -G Ninja -DSPECRANK_SANITIZE="$kind" -DSPECRANK_INSTRUCTION_SETS=none \
  -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DPython_EXECUTABLE="$(command -v python)" \
  -Dpybind11_DIR="$(python -m pybind11 --cmakedir)"
cmake --build "$place"
rm -rf "$place/site" && mkdir "$place/site" && cp -r python/specrank "$place/site"
cmake --install "$place" --prefix "$place/site"

if [ "$kind" = thread ]; then
  runtime=libtsan.so
  # Polars cannot be imported under this runtime, so these tests do without it.
  select=(tests/core/test_{native,dense}.py tests/rankers/test_contract.py -k "thread or product or factorize or floats or ridge")
else
  runtime=libasan.so
  select=(tests/core/test_{native,dense}.py tests/rankers/test_{contract,reference,many}.py
    tests/dated/test_{reference,drift}.py tests/rankers/test_schedule.py tests/contests/test_reference.py
    -k "not (memory or 700 or mid_sized or keeps_its_places)")  # distorted, or too slow
fi
# Python itself is not instrumented: the runtime is preloaded, and only our module is watched.
# -S keeps out the editable install, and -R the address randomisation that the runtime cannot map.
setarch -R env LD_PRELOAD="$(c++ -print-file-name=$runtime) $(c++ -print-file-name=libstdc++.so)" \
  PYTHONPATH="$place/site:$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')" \
  ASAN_OPTIONS=detect_leaks=0 TSAN_OPTIONS=halt_on_error=1 \
  SPECRANK_ISA=baseline OPENBLAS_NUM_THREADS=1 python -S -m pytest -q --capture=sys "${select[@]}"
