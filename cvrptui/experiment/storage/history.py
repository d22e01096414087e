"""The batches of a workspace."""

import shutil
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from cvrptui.experiment.storage.batch import MANIFEST_FILE, Batch, is_batch
from cvrptui.experiment.storage.manifest import FORMAT_VERSION
from cvrptui.experiment.storage.status import BatchStatus, read_status
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.text import file_stem


@dataclass(frozen=True)
class BatchListing:
    """A batch in the list of a workspace. One that cannot be read has an error in place of its status."""

    folder: Path
    status: BatchStatus | None
    error: str | None = None


def batch_folders(workspace: Path) -> list[Path]:
    try:
        return sorted(folder for folder in (workspace / "runs").iterdir() if is_batch(folder))
    except OSError:
        return []


def describe_batch(folder: Path) -> BatchListing:
    """Uses the totals in status.json if they can be trusted, and otherwise reads the whole journal."""
    status = read_status(folder)
    if status and (status.owner is None or status.state == "running") and _has_current_totals(folder):
        return BatchListing(folder, status)
    try:
        return BatchListing(folder, Batch(folder).status())
    except (InputError, OSError) as error:
        return BatchListing(folder, None, str(error))


def list_batches(workspace: Path) -> list[BatchListing]:
    """The batches in the workspace's runs/, the newest first."""
    listings = map(describe_batch, batch_folders(workspace))
    return sorted(listings, key=lambda listing: -listing.status.created if listing.status else 0)


def open_batch(name: str | Path, workspace: Path = Path()) -> Batch:
    """Open a batch by its path, its name under runs/, or "latest"."""
    for folder in (Path(name), workspace / "runs" / name):
        if is_batch(folder):
            return Batch(folder)
    listings = list_batches(workspace)
    if str(name) == "latest" and listings:
        return Batch(listings[0].folder)
    if Path(name).exists() or not listings:
        raise InputError(f"{name} is not a batch folder. `cvrptui batch GRID` makes one.")
    raise InputError(
        f"There is no batch {name}. {suggestion(Path(name).name, [b.folder.name for b in listings])}"
    )


def new_batch_folder(workspace: Path, title: str) -> Path:
    """Make a folder in runs/, named by time and title. Batches that start in one second get one each."""
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{file_stem(title)}"
    try:
        (workspace / "runs").mkdir(parents=True, exist_ok=True)
        for attempt in count(1):
            folder = workspace / "runs" / (stem if attempt == 1 else f"{stem}-{attempt}")
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
    except OSError as error:
        raise InputError(
            f"Cannot write to {workspace / 'runs'}: {error.strerror}. Choose a folder with --out."
        ) from None
    return folder


def delete_batch(folder: Path) -> None:
    status = read_status(folder)
    if not is_batch(folder):
        raise InputError(f"{folder} is not a batch folder.")
    if status and status.state == "running":
        raise InputError(f"{folder.name} is running. Cancel it first.")
    try:
        folder.unlink() if folder.is_symlink() else shutil.rmtree(folder)
    except OSError as error:
        raise InputError(f"Cannot delete {folder}: {error.strerror}.") from None


def _has_current_totals(folder: Path) -> bool:
    """Format 1 worked out the totals in status.json by other rules."""
    try:
        with (folder / MANIFEST_FILE).open("rb") as manifest:
            start = manifest.read(64)
    except OSError:
        return False
    return any(b'"format_version": %d,' % version in start for version in range(2, FORMAT_VERSION + 1))
