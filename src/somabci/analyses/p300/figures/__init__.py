"""The kinds of figure that a P300 study can list, and the panels that they share."""
