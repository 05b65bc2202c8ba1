"""Private: one module per rule; each `run` reads files, calls the library and writes files."""
