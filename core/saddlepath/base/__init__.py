"""Errors, declared fields, files and compilation: what every other layer builds on."""
