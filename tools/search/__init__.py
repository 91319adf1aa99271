"""The search for readings of the paper, which `make search` runs."""
