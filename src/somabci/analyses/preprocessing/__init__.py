"""What `preprocess` changed in each session of any analysis, and what that did to its score."""
