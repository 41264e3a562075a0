# shellcheck shell=bash
# What the scripts share: the checkout's root, the package lists, and the build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=scripts/lib/packages.sh
source "$root/scripts/lib/packages.sh"

# configure PRESET: quiet unless it fails.
configure() {
  local log
  log=$(cd "$root" && cmake --preset "$1" 2>&1) || {
    echo "$log" >&2
    return 1
  }
}

# build PRESET [TARGET...]: its chatter goes to standard error.
build() {
  local preset=$1
  shift
  configure "$preset"
  (cd "$root" && cmake --build --preset "$preset" --parallel "$(getconf _NPROCESSORS_ONLN)" ${1:+--target} "$@") >&2
}
