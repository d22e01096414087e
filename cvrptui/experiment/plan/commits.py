"""The git commit of a user's solver, by which a paper can name the code that it measured."""

import subprocess
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel, ConfigDict

# A repository's own settings could otherwise have git start a program.
_GIT = ("git", "--no-optional-locks", "--literal-pathspecs", "-c", "core.fsmonitor=false")
_LONGEST_SECONDS = 20


class Commit(BaseModel):
    model_config = ConfigDict(frozen=True)

    hash: str
    clean: bool  # no tracked file had changed, and the solver had no file that git neither tracks nor ignores

    def __str__(self) -> str:
        return f"commit {self.hash[:12]}" + ("" if self.clean else " with uncommitted changes")


def find_commit(sources: Iterable[str]) -> Commit | None:
    """None without git, or outside a repository. An installed package is no part of one around it."""
    files = [Path(source) for source in sources if "site-packages" not in Path(source).parts]
    for folder in dict.fromkeys(file.parent for file in files):
        try:
            root, head = _ask_git(folder, "rev-parse", "--show-toplevel", "HEAD").splitlines()
            own = [str(file) for file in files if file.is_relative_to(root)]
            changes = _ask_git(folder, "status", "--porcelain", "--untracked-files=no")
            changes += _ask_git(folder, "status", "--porcelain", "--untracked-files=all", "--", *own)
        except (OSError, ValueError, subprocess.SubprocessError):
            continue
        return Commit(hash=head, clean=not changes)
    return None


def _ask_git(folder: Path, *arguments: str) -> str:
    command = [*_GIT, "-C", str(folder), *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=_LONGEST_SECONDS, check=True
    ).stdout
