#!/bin/sh
here=$(dirname "$0")
[ -d "$here/env" ] || sh "$here/install.sh" || exit
exec sh "$here/autoclave.sh" lab "$here/workbench" "$@"
