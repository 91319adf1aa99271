"""Columns become a table of features and classes."""

from mresume_cli.data.features.reading import FeatureTable as FeatureTable
