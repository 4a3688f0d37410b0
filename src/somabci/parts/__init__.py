"""What each part of an analysis adds to a study's results; see catalogue.py."""
