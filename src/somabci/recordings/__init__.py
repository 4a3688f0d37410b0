"""Readers, channel names, events and BIDS."""
