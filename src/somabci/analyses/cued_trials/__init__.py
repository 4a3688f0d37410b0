"""What the two-class and multi-class analyses share: cued trials, CSP-LDA and maps."""
