"""Accuracy by the number of trials that train the decoder."""
