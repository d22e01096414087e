"""Whether the solvers of a comparison had about the same processor time, which the clock does not show."""

from cvrptui.experiment.scoring import Totals

_FAR_MORE = 1.5  # a factor that a second thread exceeds, and the noise of a busy machine does not
_NEGLIGIBLE_SECONDS = 0.05


def processor_times(totals: Totals) -> dict[str, float]:
    """The mean seconds of a run, with all its threads, for each solver whose time was measured."""
    times = {label: total.mean(lambda row: row.cpu_seconds) for label, total in totals.solvers.items()}
    return {label: seconds for label, seconds in times.items() if seconds is not None}


def is_far_more(seconds: float, than: float) -> bool:
    return seconds >= _FAR_MORE * than and seconds - than >= _NEGLIGIBLE_SECONDS
