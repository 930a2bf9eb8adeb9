#!/bin/bash
# The C tests under AddressSanitizer and UndefinedBehaviorSanitizer, and the threaded ones under
# ThreadSanitizer.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

configure_in "$TUCKET_BUILD/asan" \
    CFLAGS="-O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
make_in "$TUCKET_BUILD/asan" check VERBOSE=1 python_tests=

threaded=(tests/engine/handover tests/engine/threads tests/daemon/threads)
configure_in "$TUCKET_BUILD/tsan" CFLAGS="-O1 -g1 -fsanitize=thread"
make_in "$TUCKET_BUILD/tsan" models.def commands.def
make_in "$TUCKET_BUILD/tsan" "${threaded[@]}"
for test in "${threaded[@]}"; do
    # ThreadSanitizer cannot start under the wide address randomisation of newer kernels.
    setarch -R "$TUCKET_BUILD/tsan/$test"
done
