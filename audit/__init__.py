"""Checks on the checks: do they catch real faults, and only those?"""
