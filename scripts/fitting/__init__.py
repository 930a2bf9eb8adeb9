"""Fitting the keys of built-in instruments to recordings. Needs numpy, scipy and soundfile."""
