"""MATLAB files, which have no fixed layout."""
