"""A decoder that is trained on the other people of an arm."""
