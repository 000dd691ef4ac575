# Tools that Debian lacks. They come from conda-forge, through micromamba, into build/tools.

# from_conda_forge NAME PACKAGE... installs the packages once, and prints the folder of their programs.
from_conda_forge() {
  local folder="$PWD/build/tools/$1"
  shift
  if [ "$(cat "$folder/packages.txt" 2>/dev/null)" != "$*" ]; then
    command -v micromamba >/dev/null || { echo "Installing $* needs micromamba on the PATH." >&2; return 1; }
    rm -rf "$folder"
    micromamba create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@" >&2 || return
    echo "$*" >"$folder/packages.txt"
  fi
  echo "$folder/bin"
}

# floor_compiler VERSION prints the path of that GCC, set up to link against the oldest glibc that we support.
floor_compiler() {
  local machine platform programs
  machine=$(uname -m)
  platform=linux-${machine/x86_64/64}
  programs=$(from_conda_forge floor "gxx_$platform=$1" "sysroot_$platform=2.28") || return
  # As installed, it makes every binary look for libraries in the compiler's own folder.
  sed -i 's/%{!static:-rpath [^}]*}//' "$programs"/../lib/gcc/*/*/specs || return
  echo "$programs/$machine-conda-linux-gnu-g++"
}
