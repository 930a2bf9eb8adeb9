#!/bin/bash
# tucketd and its units on a real ALSA kernel under a real systemd. Arguments go to pytest.
set -euo pipefail
added=$(mktemp -d)
trap 'rm -rf "$added"' EXIT
make -s -C "$TUCKET_BUILD" install DESTDIR="$added" prefix=/usr/local sysconfdir=/usr/local/etc >/dev/null
cd "$TUCKET_SOURCE"
cc -D_GNU_SOURCE -shared -fPIC tests/vm/card_faults.c -o "$added/usr/local/lib/card_faults.so"
/usr/bin/python3 -B tests/vm/machine.py "$added" \
    env TUCKET_BUILD=/usr/local/bin PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 \
    /usr/bin/python3 -B -m pytest -v --color=no --tb=short --confcutdir=tests/vm tests/vm "$@"
