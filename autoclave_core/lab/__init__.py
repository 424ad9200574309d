"""The working folder, and JupyterLab in it."""
