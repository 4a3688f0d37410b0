"""Tables of accuracies, as authors send them."""
