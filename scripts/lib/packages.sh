# shellcheck shell=bash
# The Debian packages that each job needs, and how to get the missing ones.

# shellcheck disable=SC2034  # read by the scripts that source this file
{
  program_packages=(g++ cmake ninja-build pkg-config libtbb-dev libpcg-cpp-dev libboost-math-dev libhdf5-dev
    libcli11-dev libtomlplusplus-dev libfmt-dev libhwy-dev libcsv-dev libzip-dev libpugixml-dev gnuplot-nox
    fonts-liberation)
  test_packages=(catch2 librapidcheck-dev nlohmann-json3-dev hdf5-tools python3 python3-xarray python3-netcdf4
    python3-h5py python3-scipy python3-mpmath chromium chromium-sandbox dpkg-dev file git)
  slurm_packages=(slurmctld slurmd slurm-client munge)
  clang_packages=(clang-16 libclang-rt-16-dev)
  lint_packages=(clang-format-16 clang-tidy-16 shellcheck mypy git)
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
    # The full gnuplot packages conflict with gnuplot-nox, and serve as well.
    if [[ $package == gnuplot-nox ]] && command -v gnuplot >/dev/null; then continue; fi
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
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
