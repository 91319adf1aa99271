"""Tools for developing mresume. They are not in the wheel."""
