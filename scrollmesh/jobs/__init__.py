"""What the commands do with a case, as typed functions."""
