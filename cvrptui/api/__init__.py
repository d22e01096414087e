"""What `import cvrptui` offers to scripts and notebooks. The commands call the same functions."""

from cvrptui.api.batches import load_results, load_trace
from cvrptui.api.instances import read_instance
from cvrptui.api.solving import solve
from cvrptui.experiment.execute.single import Result
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance

__all__ = ["InputError", "Instance", "Result", "load_results", "load_trace", "read_instance", "solve"]
