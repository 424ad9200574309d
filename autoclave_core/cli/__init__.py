"""The `autoclave` command. Each module here adds its commands to `app`, and imports heavy libraries late."""
