#!/bin/sh
# Builds the native code with AddressSanitizer and UBSan, and runs its tests. Needs Linux and GCC.
set -eu
cd "$(dirname "$0")/.."
node scripts/setup.mjs
out="$PWD/out/sanitize"
npx cmake-js compile --log-level warn --out "$out" --parallel "$(nproc)" --CDAUGLAG_SANITIZE=ON
cmake --build "$out" --target factorization_test
"$out/factorization_test"

# Node itself is not instrumented, so the run-time library is preloaded, and Node's own leaks at exit are not reported.
LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
  AUGLAG_NATIVE_DIR="$out/Release" node node_modules/vitest/vitest.mjs run test/linalg
