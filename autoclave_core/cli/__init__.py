"""The `autoclave` command. Its modules import heavy libraries late."""

from autoclave_core.cli.app import main

__all__ = ["main"]
