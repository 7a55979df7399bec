"""Tools that build, export and check the book. No chapter imports them.

The commands are public. Every function and class is internal, and may change in any release.
"""
