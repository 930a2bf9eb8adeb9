#!/bin/sh
# The page in Chromium and its server, against a real daemon. In a network namespace of their own,
# addresses on the loopback interface stand for other machines. Usage: web.sh [PYTEST-ARGUMENT]...
set -eu
PATH=$PATH:/usr/sbin:/sbin
isolate="unshare --map-root-user --net"
if ! $isolate ip link set lo up; then
    echo "cannot make a network namespace"
    exit 77
fi
[ $# -gt 0 ] || set -- tests/web
TUCKET_OUTER_NET=$(readlink /proc/self/ns/net)
export TUCKET_OUTER_NET
# shellcheck disable=SC2086
exec $isolate tests/support/isolate /usr/bin/python3 -B -m pytest -q "$@"
