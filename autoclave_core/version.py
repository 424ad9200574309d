"""The version of the workbench. The wheel's metadata, plans and reports all take it from here."""

__version__ = "0.2.0"
