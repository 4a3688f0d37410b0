"""The class that the decoder gave each trial, and the confusion matrix."""
