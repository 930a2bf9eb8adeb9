#!/bin/bash
# tucketd under a private pipewire and wireplumber. Arguments go to pytest.
set -euo pipefail
for program in pipewire wireplumber pw-jack; do
    command -v $program >/dev/null || { echo "it needs $program" && exit 77; }
done
cd "$TUCKET_SOURCE"
# The check stage may be building the same helper just now.
helpers=$(mktemp -d)
trap 'rm -rf "$helpers"' EXIT
mkdir -p "$helpers/tests/daemon"
ln -s "$TUCKET_BUILD"/tucket{,d} "$helpers"
cc -D_GNU_SOURCE -I. tests/daemon/keyboard.c -ljack -o "$helpers/tests/daemon/keyboard"
TUCKET_BUILD=$helpers tests/support/isolate \
    /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/pipewire "$@"
