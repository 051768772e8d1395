# shellcheck shell=bash
# Sourced by the scripts beside it.

scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck disable=SC2034
repo=$(dirname "$scripts")
cache=${XDG_CACHE_HOME:-$HOME/.cache}/localoss

say() { echo "$(basename "$0"): $*" >&2; }

die() {
    say "$@"
    exit 1
}

have() { command -v "$1" >/dev/null; }

# Holds the named lock until the script ends or closes descriptor 9, so that two
# checkouts do not fill one cache entry at once. macOS has no flock and goes without.
lock() {
    mkdir -p "$cache/locks"
    exec 9>"$cache/locks/$1"
    if have flock; then flock 9; fi
}
