"""Whether an accuracy can come from something other than the task."""
