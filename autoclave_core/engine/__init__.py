"""The model, the checker and both methods: no files, tables, charts, progress bars or signal handlers."""
