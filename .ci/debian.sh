# For the install scripts to source: installs Debian packages unless they are there.

are_installed() {
  local installed
  installed=$(dpkg-query --show --showformat='${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed || true)
  [ "$installed" -eq "$#" ]
}

# Takes apt-get's options too.
apt_install() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

install_missing() {
  are_installed "$@" || apt_install "$@"
}
