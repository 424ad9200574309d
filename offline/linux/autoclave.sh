#!/bin/sh
exec "$(dirname "$0")/env/bin/python" -P -m autoclave_core "$@"
