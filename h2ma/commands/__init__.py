"""One module a command. Each has `main(options)`, which may return an exit status."""
