# shellcheck shell=bash
# The Debian packages that each job needs, and how to get the missing ones.

# The project's Clang is 16. A system that lacks it takes its default version.
clang_suffix=
if grep -qsxE '(VERSION|UBUNTU)_CODENAME=(bookworm|noble)' /etc/os-release; then clang_suffix=-16; fi

# shellcheck disable=SC2034  # read by the scripts that source this file
{
  program_packages=(g++ cmake ninja-build pkg-config libtbb-dev libpcg-cpp-dev libboost-math-dev libhdf5-dev
    libcli11-dev libtomlplusplus-dev libfmt-dev libhwy-dev libcsv-dev libzip-dev libpugixml-dev gnuplot-nox
    liblua5.4-dev fonts-liberation libgsf-1-dev)
  test_packages=(catch2 librapidcheck-dev nlohmann-json3-dev hdf5-tools python3 python3-xarray python3-netcdf4
    python3-h5py python3-scipy python3-mpmath dpkg-dev file git busybox-static)
  # Ubuntu has Chromium only as a snap. Without one, the browser's test is skipped.
  if ! grep -qs '^UBUNTU_CODENAME=' /etc/os-release; then test_packages+=(chromium chromium-sandbox); fi
  slurm_packages=(slurmctld slurmd slurm-client munge)
  clang_packages=("clang$clang_suffix" "libclang-rt$clang_suffix-dev")
  lint_packages=("clang-format$clang_suffix" "clang-tidy$clang_suffix" shellcheck mypy git)
}

# wait_for_apt COMMAND...: runs an apt-get that speaks English, and again while another holds one of apt's locks,
# for up to ten minutes. apt's own DPkg::Lock::Timeout covers neither the lists' lock nor the archives'.
wait_for_apt() {
  local errors status deadline=$((SECONDS + 600)) told=
  while true; do
    status=0
    { errors=$("$@" 2>&1 >&3) || status=$?; } 3>&2
    if ((status == 0 || SECONDS > deadline)) || [[ $errors != *"E: Could not get lock"* ]]; then break; fi
    [[ $told ]] || echo "Waiting for apt: $(grep -m 1 -o 'Could not get lock.*' <<<"$errors")" >&2
    told=yes
    sleep 2
  done
  [[ -z $errors ]] || echo "$errors" >&2
  return "$status"
}

# install_packages NAME...: installs those that are missing. Its chatter goes to standard error.
install_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This system has no apt. If the build fails, install its equivalents of these Debian packages:" >&2
    echo "  $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    # The other gnuplot and busybox packages conflict with these, and serve as well.
    if [[ $package =~ ^(gnuplot-nox|busybox-static)$ ]] && command -v "${package%-*}" >/dev/null; then continue; fi
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  local apt_get=("${as_root[@]}" env LC_ALL=C DEBIAN_FRONTEND=noninteractive apt-get -qq)
  # One dead source fails the whole update, though the others may have all that is needed.
  wait_for_apt "${apt_get[@]}" update || echo "Going on with the package lists that apt has." >&2
  wait_for_apt "${apt_get[@]}" install -y --no-install-recommends "${missing[@]}"
}
