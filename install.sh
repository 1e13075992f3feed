#!/usr/bin/env bash
# Builds, installs, packages and tests PPSuite.
set -euo pipefail

usage() {
  cat <<'TEXT'
usage: ./install.sh [--prefix DIR] [--cuda | --libtorch DIR] [--demo | --test | --test-schedulers | --package]

  (nothing)     install DIR/bin/ppsuite with the bundled plugins; DIR is ~/.local by default
  --demo        install, then run the demo in ./ppsuite-demo
  --test        check the formatting and the analyzers, and run all tests
  --test-schedulers
                install Slurm and ecFlow, and run the tests that start them
  --package     write a self-contained tarball and the NuGet packages to artifacts/
  --cuda        build with TorchSharp-cuda-linux in place of the CPU library
  --libtorch    use the libtorch or PyTorch in DIR, which may be a conda or Python environment
TEXT
}

fail() { echo "install.sh: $1" >&2; exit 2; }

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
prefix=${HOME:-/usr}/.local action=install cuda=false libtorch=
while [ $# -gt 0 ]; do
  case $1 in
    --prefix) [ $# -gt 1 ] || fail "--prefix needs a folder."; prefix=$2; shift ;;
    --prefix=*) prefix=${1#*=} ;;
    --libtorch) [ $# -gt 1 ] || fail "--libtorch needs a folder."; libtorch=$2; shift ;;
    --libtorch=*) libtorch=${1#*=} ;;
    --demo | --test | --test-schedulers | --package) action=${1#--} ;;
    --cuda) cuda=true ;;
    -h | --help) usage; exit ;;
    *) usage >&2; fail "'$1' is not an option." ;;
  esac
  shift
done

if [ -n "$libtorch" ]; then
  [ $cuda = false ] || fail "--cuda and --libtorch each choose a libtorch. Give one of them."
  [ "$action" != package ] || fail "a package cannot hold --libtorch. Give that to the package's own install.sh."
  [ -d "$libtorch" ] || fail "--libtorch $libtorch is not a folder."
  libtorch=$(cd "$libtorch" && pwd)
  export PPSUITE_LIBTORCH=$libtorch
fi

# Each release has its own name for netCDF's library: libnetcdf19, libnetcdf19t64, libnetcdf22.
offered() {
  local package name
  for package; do
    if [ "$package" = libnetcdf ]; then
      name=$(apt-cache pkgnames libnetcdf 2>/dev/null | grep -E '^libnetcdf[0-9]+(t64)?$' | sort -V | tail -1 || true)
      # With no lists yet, its tools bring it under any name.
      package=${name:-netcdf-bin}
    fi
    printf '%s ' "$package"
  done
}

# Installs those of some Debian packages that are missing, or names the command that would.
need() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Make sure that these, or their equals, are installed: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package; do
    dpkg-query -W -f '${Status}\n' "${package/#libnetcdf/libnetcdf[0-9]*}" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" != 0 ]; then
    sudo -n true 2>/dev/null || fail "some libraries are missing. Run this, and then try again:
  sudo apt-get update && sudo apt-get install --no-install-recommends $(offered "${missing[@]}")"
    as_root=(sudo -n)
  fi
  "${as_root[@]}" apt-get update -qq
  read -ra missing <<<"$(offered "${missing[@]}")"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

need_sdk() {
  command -v dotnet >/dev/null || fail "the .NET 10 SDK is missing. Install dotnet-sdk-10.0, or install from a tarball."
  export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 MSBUILDDISABLENODEREUSE=1
}

# Sets $app to a self-contained build. A tarball has one; a checkout makes one, unless the sources are unchanged.
build() {
  app=$root/app
  [ ! -f "$app/stamp" ] || return 0
  need_sdk
  app=$root/artifacts/app
  local stamp plugin
  stamp=$(cd "$root" && { echo "$cuda"; find src plugins build etc schemas Directory.* install.sh -type f -print0 | sort -z | xargs -0 sha256sum; } | sha256sum)
  [ "$(cat "$app/stamp" 2>/dev/null)" != "$stamp" ] || return 0
  echo "Building. The first time takes a few minutes." >&2
  rm -rf "$app"
  local options=(-c Release -v quiet -clp:NoSummary -p:ArtifactsPath="$root/artifacts/publishing" -p:RunAnalyzers=false -p:Cuda="$cuda")
  (
    cd "$root"
    dotnet publish src/PPSuite.Cli "${options[@]}" --self-contained -p:PublishReadyToRun=true -p:PublishReadyToRunComposite=true -p:DebugType=none -o "$app"
    for plugin in plugins/*/*.csproj; do
      dotnet msbuild "$plugin" -restore -v:quiet -p:Configuration=Release "${options[@]:5}" -p:DebugType=none -p:PluginFolder="$app/plugins"
    done
  ) >&2
  rm -f "$app"/libtorch_python.so "$app"/*_test.so
  # TorchSharp joins libtorch_cuda.so from its parts with a mode that only its owner can read.
  chmod -R a+rX "$app"
  echo "$stamp" >"$app/stamp"
}

# Before the old installation is touched.
check_libtorch() {
  [ -n "$libtorch" ] || return 0
  local verdict
  verdict=$("$app/ppsuite" doctor 2>&1 | grep -E '^(ok|FAIL) +libtorch ' || true)
  [[ $verdict == ok* ]] || fail "--libtorch $libtorch cannot be used, so nothing was installed.
$verdict"
}

install_app() {
  check_libtorch
  mkdir -p "$prefix/bin" "$prefix/lib" || fail "$prefix cannot be written. Choose another with --prefix."
  prefix=$(cd "$prefix" && pwd)
  local target=$prefix/lib/ppsuite
  if ! cmp -s "$app/stamp" "$target/stamp"; then
    [ ! -e "$target" ] || [ -f "$target/stamp" ] || fail "$target is there and is not a PPSuite. Move it, or choose another --prefix."
    rm -rf "$target.new"
    cp -r "$app" "$target.new"
    rm -rf "$target"
    mv "$target.new" "$target"
  fi
  rm -f "$target/libtorch"
  [ -z "$libtorch" ] || ln -s "$libtorch" "$target/libtorch"
  ln -sfn ../lib/ppsuite/ppsuite "$prefix/bin/ppsuite"
  echo "Installed $prefix/bin/ppsuite."
  case ":$PATH:" in *":$prefix/bin:"*) ;; *) printf 'To call it by name: export PATH=%q:"$PATH"\n' "$prefix/bin" ;; esac
}

check_cuda() {
  if [ -n "$libtorch" ]; then
    local report
    report=$("$prefix/bin/ppsuite" doctor || true)
    grep -E '^(ok|FAIL) +(libtorch|GPUs) ' <<<"$report"
    if grep -qE '^ok +GPUs +cuda:' <<<"$report"; then
      "$prefix/bin/ppsuite" doctor --device cuda || fail "CUDA does not work here; see above. Use --device cpu."
    fi
  fi
  [ $cuda = true ] || return 0
  local target=$prefix/lib/ppsuite lacking
  [ -f "$target/libtorch_cuda.so" ] || fail "the build has no libtorch_cuda.so. Clear artifacts/ and NuGet's cache, and try again."
  lacking=$(LD_LIBRARY_PATH=$target ldd "$target/libtorch_cuda.so" | awk '/not found/ { printf "%s ", $1 }')
  [ -z "$lacking" ] || fail "libtorch_cuda.so needs ${lacking}which cannot be found. Install NVIDIA's driver, and copy any
libtorch_*.so that is named from libtorch 2.10 for CUDA into $target."
  "$prefix/bin/ppsuite" doctor --device cuda || fail "CUDA does not work here; see above. Without --cuda, PPSuite runs on the CPU."
}

package() {
  local name stage=$root/artifacts/package
  name=ppsuite-$("$app/ppsuite" --version)-linux-x64$([ $cuda = false ] || echo -cuda)
  rm -rf "$stage"
  mkdir -p "$stage/$name"
  cp -rl "$app" "$stage/$name/app"
  cp -r "$root"/{install.sh,README.md,LICENSE,docs,schemas,etc,python} "$stage/$name"
  tar -C "$stage" -I 'gzip -1' -cf "$root/artifacts/$name.tar.gz" "$name"
  rm -rf "$stage"
  dotnet build "$root/Suite.sln" -c Release -v quiet -p:RunAnalyzers=false >&2
  bash "$root/packages/pack.sh" "$root/artifacts/nuget" >&2
  echo "Wrote the NuGet packages to $root/artifacts/nuget."
  echo "Wrote $root/artifacts/$name.tar.gz. Unpack it anywhere, and run its install.sh."
}

run_tests() {
  cd "$root"
  [ -f Suite.sln ] || fail "the tests need a checkout, and this is a package."
  need_sdk
  # The tests' own tools and the formatter's check do not hold up the build.
  need libeccodes-tools netcdf-bin cdo gdal-bin python3-xarray python3-netcdf4 python3-zarr xz-utils bzip2 postgresql pgbouncer gcc libc6-dev chromium fonts-dejavu-core \
    python3-pandas python3-pytest python3-pip python3-wheel flake8 mypy &
  local installing=$!
  { dotnet tool restore && dotnet csharpier check .; } &
  local formatting=$!
  local options=(-c Release -v quiet -p:Cuda="$cuda" -p:PublishReadyToRun=true)
  # The build runs the analyzers, those of style too, and each warning fails it.
  dotnet build Suite.sln "${options[@]}"
  # The tests start the command hundreds of times, so it is precompiled, as it is when installed.
  dotnet publish src/PPSuite.Cli "${options[@]}" --no-build -o artifacts/precompiled
  cp artifacts/precompiled/*.dll artifacts/bin/PPSuite.Tests/release_linux-x64/
  wait $installing
  wait $formatting
  (cd python && /usr/bin/python3 -m flake8 && /usr/bin/python3 -m mypy --cache-dir ../artifacts/mypy) &
  local linting=$!
  local status=0 results=artifacts/test-results
  rm -rf "$results"
  # The tests of one process take turns and often wait, so three share them. Threads that spin would starve the others.
  # So would compiling again all that a command calls a few dozen times in its short life, or guarding its code pages.
  share() {
    OMP_WAIT_POLICY=PASSIVE DOTNET_TC_CallCountThreshold=0x1000 DOTNET_EnableWriteXorExecute=0 \
      dotnet test tests/PPSuite.Tests -c Release --no-build --filter "$2" --results-directory "$results" --logger "trx;LogFileName=$1.trx"
  }
  # Longest first, each class goes to the process that has least so far. The last also takes any new class.
  local number name filters=() running=()
  while read -r number name; do
    [ "$number" != 2 ] || continue
    filters[number]+="|FullyQualifiedName~.$name."
    filters[2]+="&FullyQualifiedName!~.$name."
  done < <(sort -k2,2nr tests/times.txt |
    awk '{ least = 0; for (i = 1; i < 3; i++) if (load[i] + 0 < load[least] + 0) least = i; load[least] += $2; print least, $1 }')
  for number in 0 1 2; do
    share "part$number" "${filters[number]:1}" &
    running+=($!)
  done
  for number in "${running[@]}" $linting; do
    wait "$number" || status=$?
  done
  cat "$results"/*.trx | sed -nE 's/.*testName="PPSuite\.Tests\.(\w+)\..* duration="([0-9]+):([0-9]+):([0-9.]+)".*/\1 \2 \3 \4/p' |
    awk '{ seconds[$1] += 3600 * $2 + 60 * $3 + $4 } END { for (name in seconds) printf "%s %.0f\n", name, seconds[name] }' |
    sort >"$results/times.txt"
  count() { cat "$results"/*.trx | grep -c "<UnitTestResult .*outcome=\"$1\"" || true; }
  echo "$(count NotExecuted) skipped"
  echo "$(count Passed) passed, $(count Failed) failed"
  return $status
}

test_schedulers() {
  cd "$root"
  [ -f Suite.sln ] || fail "the tests need a checkout, and this is a package."
  need_sdk
  need slurm-wlm munge ecflow-server ecflow-client netcdf-bin
  PPSUITE_TEST_SCHEDULERS=1 dotnet test tests/PPSuite.Tests -c Release -p:Cuda="$cuda" --filter 'FullyQualifiedName~.SchedulerTests.'
}

if [ $cuda = true ] && [ -f "$root/app/stamp" ] && [ ! -e "$root/app/libtorch_cuda.so" ]; then
  fail "this package was built for the CPU, so --cuda cannot apply. Use --libtorch DIR, or in a checkout ./install.sh --cuda --package."
fi
need libeccodes0 libnetcdf libblosc1 libgomp1 liblzma5 tzdata ca-certificates gmt-gshhg-low
case $action in
  test) run_tests ;;
  test-schedulers) test_schedulers ;;
  package) build; package ;;
  install) build; install_app; check_cuda ;;
  demo) build; install_app; check_cuda; "$prefix/bin/ppsuite" demo ;;
esac
