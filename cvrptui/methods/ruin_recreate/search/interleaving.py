"""Searches of several regions, interleaved so that no thread waits while a region is cut out or put back.

A search is a generator that runs on the main thread. It yields its slices of annealing as jobs for the pool,
and is resumed when the job is done. The searches take turns in a fixed order, so timing changes no result.
"""

from collections import deque
from collections.abc import Callable, Iterator

from cvrptui.methods.ruin_recreate.run import Job
from cvrptui.methods.ruin_recreate.search.context import SearchContext


def interleave(
    context: SearchContext, new_search: Callable[[], Iterator[Job]], until: float
) -> Iterator[None]:
    """Begin new searches until a share of the budget is spent, and see each of them to its end."""
    threads = context.task.threads
    most_at_once = threads + 1 if threads > 1 else 1  # one job waits for the first thread that comes free
    turns: deque[tuple[Iterator[Job], Job]] = deque()

    def resume(search: Iterator[Job]) -> None:
        if job := next(search, None):
            turns.append((search, context.begin(job)))

    while turns or context.has_budget(until):
        for _ in range(most_at_once - len(turns)):
            if context.has_budget(until):
                resume(new_search())
        if turns:
            search, finish_job = turns.popleft()
            finish_job()
            resume(search)
        # Without a budget the run would be dropped here, and the open regions' gains with it.
        if context.has_budget():
            yield
    yield
