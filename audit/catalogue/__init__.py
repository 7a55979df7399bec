"""Mistakes that a person could really make, each as one edit to one file."""

from audit.catalogue import chapters, fits, laws, simulators
from audit.catalogue.fault import Fault

__all__ = ["FAULTS", "Fault"]

FAULTS = [*laws.FAULTS, *simulators.FAULTS, *fits.FAULTS, *chapters.FAULTS]
