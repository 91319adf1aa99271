"""Columns become a table of features and classes."""
