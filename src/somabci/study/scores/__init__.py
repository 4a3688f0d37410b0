"""Tables of scores, as labs and papers lay them out."""
