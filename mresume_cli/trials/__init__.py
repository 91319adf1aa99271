"""One trial: run it, trace it, and say why it failed."""
