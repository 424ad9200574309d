"""The `autoclave` command. Each module here adds its commands to `app`, and imports heavy libraries late."""

from autoclave_core.cli.app import main

__all__ = ["main"]
