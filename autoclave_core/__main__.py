"""`python -m autoclave_core` is the `autoclave` command, for where its script is not on the PATH."""

from autoclave_core.cli import main

if __name__ == "__main__":
    main()
