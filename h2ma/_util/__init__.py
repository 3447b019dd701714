"""Helpers that every layer uses: errors, parameters, wording, files, caching and compilation."""
