"""The keywords that say where and how a batch runs, which several functions share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from cvrptui.api.arguments import as_builtin, as_path
from cvrptui.api.workspace import current_workspace
from cvrptui.problem.errors import wrong_argument

_MOST_WORKERS = 4096


@dataclass(frozen=True)
class RunArguments:
    out: Path | None
    workers: int | None
    cluster: str | None
    workspace: Path

    @classmethod
    def check(cls, out: Any, workers: Any, cluster: Any, workspace: Any) -> Self:
        workers = check_workers(workers)
        if cluster is not None and not (isinstance(cluster, str) and cluster):
            raise wrong_argument("cluster", "the address of a Dask scheduler", cluster)
        # Absolute, because a notebook or another thread may change the current folder.
        folder = None if out is None else as_path(out, "out").absolute()
        workspace = current_workspace() if workspace is None else as_path(workspace, "workspace")
        return cls(folder, workers, cluster, workspace.absolute())


def check_workers(workers: Any) -> int | None:
    workers = as_builtin(workers)
    if workers is not None and not (type(workers) is int and 1 <= workers <= _MOST_WORKERS):
        raise wrong_argument("workers", f"a whole number from 1 to {_MOST_WORKERS}", workers)
    return workers
