#!/bin/sh
here=$(dirname "$0")
[ -f "$here/env/installed" ] || sh "$here/install.sh" || exit
exec sh "$here/autoclave.sh" lab "$here/workbench" "$@"
