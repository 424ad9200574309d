#!/bin/sh
exec "$(command -v python@PYTHON@ || echo python3)" "$(dirname "$0")/install.py" @PYTHON@
