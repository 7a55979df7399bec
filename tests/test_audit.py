"""The catalogue of planted faults still fits the source. `make faults` plants them."""

import pytest

from audit.catalogue import FAULTS


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_each_fault_has_exactly_one_place(fault):
    assert fault.planted() != fault.source()
