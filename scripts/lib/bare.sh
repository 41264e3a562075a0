# shellcheck shell=bash
# Bare Debian systems for the trials. Each is a folder in $scratch, which is removed at the end.
# If CCACHE_DIR names a compiler cache, the systems that build get ccache, start from that cache and add to it.

# shellcheck source=scripts/lib/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/build.sh"

# start_trial [RELEASE...] [MIRROR]: sets `releases` to code names, `mirror` and `scratch`.
start_trial() {
  local argument
  releases=() mirror=
  for argument; do
    case $argument in
      12 | bookworm) releases+=(bookworm) ;;
      13 | trixie) releases+=(trixie) ;;
      *:*) mirror=$argument ;;
      *) echo "error: $argument is neither a release (12 or 13) nor a mirror's URL" >&2 && exit 2 ;;
    esac
  done
  ((${#releases[@]} > 0)) || releases=(bookworm)
  ((EUID == 0)) || { echo "error: only root can make a system with debootstrap" >&2 && exit 2; }
  install_packages debootstrap debian-archive-keyring git python3
  # Without a Debian mirror among this machine's sources, debootstrap takes its own.
  # shellcheck disable=SC2016  # apt expands it
  mirror=${mirror:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
  scratch=$(mktemp -d /var/tmp/guardsim-bare.XXXXXX)
  trap end_trial EXIT
}

end_trial() {
  local cache
  for cache in "$scratch"/*/home/tester/.ccache; do
    if [[ -d $cache ]]; then cp -ru "$cache/." "$CCACHE_DIR"; fi
  done
  rm -rf --one-file-system "$scratch"
}

# make_system SYSTEM RELEASE: the least Debian, with this machine's apt settings and the user "tester".
make_system() {
  local system=$scratch/$1
  debootstrap --variant=minbase --include=ca-certificates "$2" "$system" ${mirror:+"$mirror"}
  cp -r /etc/apt/apt.conf.d/. "$system/etc/apt/apt.conf.d"
  printf '#!/bin/sh\nexit 101\n' >"$system/usr/sbin/policy-rc.d" # packages start no daemons
  chmod +x "$system/usr/sbin/policy-rc.d"
  chroot "$system" useradd --create-home tester
}

# inside SYSTEM USER SCRIPT: the mounts are private, and end with the script. Only CI and LANG, on which
# the compiler cache's hits depend, are passed on.
inside() {
  # shellcheck disable=SC2016  # the inner shell expands them
  unshare --mount --propagation private bash -ec \
    'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"
     chroot "$0" su --login --whitelist-environment=CI,LANG "$1" -c "set -e; $2"' \
    "$scratch/$1" "$2" "$3"
}

compare_figures() { python3 -B "$root/scripts/lib/compare_figures.py" "$@"; }

# add_packages SYSTEM PACKAGE...
add_packages() {
  inside "$1" root "apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends ${*:2}"
}

# add_checkout SYSTEM: the tester gets sudo, and clones the last commit to ~/guardsim.
add_checkout() {
  local system=$scratch/$1
  add_packages "$1" sudo git ${CCACHE_DIR:+ccache}
  echo "tester ALL=(ALL) NOPASSWD: ALL" >"$system/etc/sudoers.d/tester"
  git clone --quiet --bare --no-hardlinks "$root" "$system/srv/guardsim.git"
  if [[ ${CCACHE_DIR:-} ]]; then mkdir -p "$CCACHE_DIR" && cp -a "$CCACHE_DIR/." "$system/home/tester/.ccache"; fi
  inside "$1" root 'chown -R tester /srv/guardsim.git /home/tester'
  inside "$1" tester 'git clone --quiet file:///srv/guardsim.git'
}
