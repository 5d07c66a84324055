"""The driver, and the study and workspace files that feed it."""
