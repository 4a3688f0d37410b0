"""One P300 session: its stimuli, epochs, scores and accuracies."""
