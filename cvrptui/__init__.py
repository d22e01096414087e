"""A terminal dashboard and batch runner for the capacitated vehicle routing problem."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"
__all__ = [
    "Audit",
    "BatchOutcome",
    "BoundResult",
    "Comparison",
    "DataSet",
    "FalseBoundError",
    "InputError",
    "Instance",
    "Labels",
    "Report",
    "Result",
    "RouteMap",
    "RunRow",
    "ToursAudit",
    "TuningOutcome",
    "VehicleType",
    "bound",
    "check",
    "check_tours",
    "compare_batches",
    "draw",
    "export_labels",
    "generate_data_set",
    "load_results",
    "load_trace",
    "read_data_set",
    "read_instance",
    "reproduce",
    "run_batch",
    "solve",
    "solve_many",
    "tune",
    "write_report",
]

if TYPE_CHECKING:
    from cvrptui.api.batches import load_results, load_trace, reproduce, run_batch
    from cvrptui.api.bounding import bound
    from cvrptui.api.data_sets import read_data_set
    from cvrptui.api.instances import generate_data_set, read_instance
    from cvrptui.api.reports import Comparison, Report, compare_batches, write_report
    from cvrptui.api.results.bound_result import BoundResult
    from cvrptui.api.results.result import Result
    from cvrptui.api.results.route_map import RouteMap
    from cvrptui.api.solutions import check, draw
    from cvrptui.api.solving import solve
    from cvrptui.api.solving_many import solve_many
    from cvrptui.api.tours import check_tours, export_labels
    from cvrptui.api.tuning import TuningOutcome, tune
    from cvrptui.bounds.certificate import FalseBoundError
    from cvrptui.experiment.execute.outcome import BatchOutcome
    from cvrptui.experiment.results import RunRow
    from cvrptui.problem.data_set import DataSet
    from cvrptui.problem.errors import InputError
    from cvrptui.problem.instance import Instance
    from cvrptui.problem.vehicles import VehicleType
    from cvrptui.report.audit import Audit
    from cvrptui.report.export.labels import Labels
    from cvrptui.report.tours_audit import ToursAudit
else:
    # Each name is loaded on first use, so that `cvrptui --help` need not wait for numpy.
    _NAMES_BY_MODULE = {
        "api.batches": ("load_results", "load_trace", "reproduce", "run_batch"),
        "api.bounding": ("bound",),
        "api.data_sets": ("read_data_set",),
        "api.instances": ("generate_data_set", "read_instance"),
        "api.reports": ("Comparison", "Report", "compare_batches", "write_report"),
        "api.results.bound_result": ("BoundResult",),
        "api.results.result": ("Result",),
        "api.results.route_map": ("RouteMap",),
        "api.solutions": ("check", "draw"),
        "api.solving": ("solve",),
        "api.solving_many": ("solve_many",),
        "api.tours": ("check_tours", "export_labels"),
        "api.tuning": ("TuningOutcome", "tune"),
        "bounds.certificate": ("FalseBoundError",),
        "experiment.execute.outcome": ("BatchOutcome",),
        "experiment.results": ("RunRow",),
        "problem.data_set": ("DataSet",),
        "problem.errors": ("InputError",),
        "problem.instance": ("Instance",),
        "problem.vehicles": ("VehicleType",),
        "report.audit": ("Audit",),
        "report.export.labels": ("Labels",),
        "report.tours_audit": ("ToursAudit",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"cvrptui.{module}"), name)
        raise AttributeError(f"module 'cvrptui' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
