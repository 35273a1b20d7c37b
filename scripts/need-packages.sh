#!/usr/bin/env bash
# Installs those of the named Debian packages that are missing. Without root, it names them.
set -euo pipefail

missing=()
for package; do
  status=$(dpkg-query -Wf '${Status}' "$package" 2>/dev/null || true)
  [[ $status == *'ok installed'* ]] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

if [ "$(id -u)" != 0 ]; then
  echo "Install these first: sudo apt-get install ${missing[*]}" >&2
  exit 1
fi
echo "Installing ${missing[*]}"
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
