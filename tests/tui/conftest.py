import pytest

import cvrptui
from cvrptui.problem.problem import Problem


@pytest.fixture
def problem():
    return Problem(cvrptui.read_instance("E-n22-k4"), "round")
