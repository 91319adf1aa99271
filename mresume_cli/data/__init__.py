"""Users' files as arrays, with a summary of what was read. It knows no network."""
