"""The Questions page, and the parts of it that the Plan page shows too."""
