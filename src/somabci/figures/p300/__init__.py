"""The kinds of figure that a P300 study may list, one a module, and what they share."""
