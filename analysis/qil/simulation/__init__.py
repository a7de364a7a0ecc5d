"""Exact answers where they are cheap, by following concrete runs.

Every `unsafe` verdict comes from here, with the run that shows it.
"""
