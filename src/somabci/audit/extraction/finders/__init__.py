"""One finder for each kind of result; each yields `Found` and `Unread`."""
