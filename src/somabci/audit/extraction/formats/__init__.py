"""One reader for each kind of file; each returns a `Document`."""
