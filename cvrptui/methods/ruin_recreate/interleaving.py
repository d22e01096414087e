"""The outer loop of both sets of kernels. It runs annealings, several at a time if there are several threads.

An annealing is a generator on the main thread. It yields its stages as jobs for the pool, and is resumed when
the job is done. The annealings take turns in a fixed order, so timing changes no result.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from cvrptui.methods.ruin_recreate.run import Job, SearchRun


def interleave(run: SearchRun, annealings: Iterable[Iterator[Job]]) -> Iterator[None]:
    """See each annealing to its end. The next is drawn only when there is room for it."""
    threads, waiting = run.task.threads, iter(annealings)
    most_at_once = threads + 1 if threads > 1 else 1  # one job waits for the first thread that comes free
    turns: deque[tuple[Iterator[Job], Job]] = deque()

    def resume(annealing: Iterator[Job]) -> None:
        if job := next(annealing, None):
            turns.append((annealing, run.begin(job)))

    while (drawn := list(islice(waiting, most_at_once - len(turns)))) or turns:
        for annealing in drawn:
            resume(annealing)
        if turns:
            annealing, finish_job = turns.popleft()
            finish_job()
            resume(annealing)
        # Without a budget the run would be dropped here, and the gains of the open annealings with it.
        if run.has_budget():
            yield
    yield


def repeat(
    run: SearchRun, new_annealing: Callable[[], Iterator[Job]], goes_on: Callable[[], bool] = lambda: True
) -> Iterator[None]:
    """Begin new annealings as long as the phase and the run go on."""
    return interleave(run, (new_annealing() for _ in iter(lambda: goes_on() and run.has_budget(), False)))
