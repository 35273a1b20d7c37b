#!/usr/bin/env bash
# Builds the C++ library as other platforms would, and checks what its example prints there.
# Name clang or aarch64 to run only that one. Needs Debian or Ubuntu on x86-64.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PWD/.venv/bin:$PATH"
root=$PWD/build/platforms

# build NAME COMPILER FLAGS [CMake arguments]: installs the library, and links the example to it.
build() {
  local place=$root/$1 compiler=$2 flags=$3
  shift 3
  # shellcheck disable=SC2086  # the flags are several words
  cmake -S . -B "$place" -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_UNITY_BUILD=ON \
    -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DCMAKE_CXX_COMPILER="$compiler" -DCMAKE_CXX_FLAGS="$flags" \
    -DSPECRANK_PYTHON=OFF ${CMAKE_ARGS:-} "$@"
  cmake --build "$place"
  cmake --install "$place" --prefix "$place/installed"
  local package=$place/installed/specrank
  # shellcheck disable=SC2086
  "$compiler" $flags -std=c++17 cpp/examples/core_only.cpp -o "$place/core_only" \
    -I"$package/include" -L"$package/lib" -lspecrank -Wl,-rpath,"$package/lib"
}

check() {
  "$@" | python scripts/compare_output.py cpp/examples/core_only.txt
  echo "Right: $*"
}

[ $# -gt 0 ] || set -- clang aarch64
for platform; do
  case $platform in
    clang)  # macOS's compiler, standard library and integer types, with the bindings too
      scripts/need-packages.sh clang libc++-dev libc++abi-dev qemu-user
      build clang clang++ "-stdlib=libc++ -include $PWD/scripts/macos_integers.h" \
        -DSPECRANK_PYTHON=ON -DPython_EXECUTABLE="$(command -v python)" \
        -Dpybind11_DIR="$(python -m pybind11 --cmakedir)"
      check "$root/clang/core_only"
      check qemu-x86_64 -cpu Opteron_G1 "$root/clang/core_only"  # the first x86-64
      ;;
    aarch64)
      scripts/need-packages.sh g++-aarch64-linux-gnu qemu-user
      build aarch64 aarch64-linux-gnu-g++ "" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
      check qemu-aarch64 -L /usr/aarch64-linux-gnu "$root/aarch64/core_only"
      ;;
    *)
      echo "No such platform: $platform" >&2
      exit 2
      ;;
  esac
done
