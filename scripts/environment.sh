# Sourced by the other scripts. `prepare EXTRAS` makes .venv, installs pmgraph with those extras, and
# activates it. The install is repeated only when the C or the package's metadata has changed.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

prepare() {
    local venv="$root/.venv" extras=${1:-} stamp fingerprint
    [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
    # shellcheck disable=SC1091
    source "$venv/bin/activate"
    stamp="$venv/installed-$extras"
    fingerprint=$(cd "$root" && cat pyproject.toml setup.py native/*.* native/api/* | cksum)
    if [ "$(cat "$stamp" 2>/dev/null)" != "$fingerprint" ] || ! compgen -G "$root/pmgraph/_native*.so" >/dev/null; then
        echo "Installing pmgraph into $venv ..." >&2
        rm -f "$venv"/installed-*
        pip install --quiet --disable-pip-version-check --editable "$root${extras:+[$extras]}"
        echo "$fingerprint" >"$stamp"
    fi
}
