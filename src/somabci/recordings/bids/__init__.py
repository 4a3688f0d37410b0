"""BIDS: the data sets that we write, and the sidecars of those that users bring."""
