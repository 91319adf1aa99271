"""Columns or trains become labelled patterns: roles, units, trials and ids."""
