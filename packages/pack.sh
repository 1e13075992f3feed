#!/usr/bin/env bash
# Writes the NuGet packages to a folder, from what `dotnet build Suite.sln -c Release` has built.
set -euo pipefail
projects=$(dirname "$0")/Packages.slnx
dotnet restore "$projects" -v quiet --disable-build-servers
dotnet pack "$projects" -c Release -v quiet --no-build --disable-build-servers -o "${1:?usage: pack.sh FOLDER}"
