"""Other decoders on the same trials and folds."""
