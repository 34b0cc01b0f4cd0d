#!/bin/sh
# Puts Kinebeat in this user's application menu. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/kinebeat.desktop"
    printf 'Exec="%s/kinebeat" %%F\nIcon=%s/kinebeat.png\n' "$here" "$here"
} >"$menu/kinebeat.desktop"
echo "Kinebeat is in the application menu. To take it out, delete $menu/kinebeat.desktop"
