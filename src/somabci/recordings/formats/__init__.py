"""One module a file format. Each has `read(path, reading) -> Recording`."""
