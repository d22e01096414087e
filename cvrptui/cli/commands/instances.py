"""`cvrptui instances`: list, fetch, import and generate."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cvrptui.cli.options import JsonOption, WorkspaceOption
from cvrptui.cli.output import ExitCode, say, show
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, format_amount, format_cost, format_duration, printable

if TYPE_CHECKING:
    from cvrptui.library.fetching import FetchProgress
    from cvrptui.library.listing import Listing
    from cvrptui.library.store import Outcome

_ALL_NAMED, _NAMED_EVERY = 400, 100  # of the instances that are fetched or imported

instances = typer.Typer(
    name="instances",
    no_args_is_help=True,
    help="List, fetch, import and generate instances.",
    rich_markup_mode=None,
)


@instances.command("list", short_help="List instances with their best-known costs.")
def list_instances(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME", help="Names, sets or patterns such as 'A-n3*'.")
    ] = None,
    installed: Annotated[bool, typer.Option("--installed", help="Only those on this machine.")] = False,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """List the workspace's instances and the catalogue, with best-known costs.

    XML and each set with real fleets are one row. To see the instances, name the set or a pattern, such as
    Solomon or 'GH1000/R1*'.
    """
    import json
    from dataclasses import asdict

    from cvrptui.library.listing import select_listings

    selected = select_listings(names or ["all"], workspace)
    found = [each for each in selected if each.path or not installed]
    if as_json:
        show(json.dumps([asdict(each) | {"installed": each.path is not None} for each in found], default=str))
        return
    show(_format_listings(found))
    if missing := sum(each.path is None for each in found):
        say(f"{missing} of {len(found)} not installed. Get them with: cvrptui instances fetch NAME_OR_SET")


@instances.command(short_help="Download benchmark instances.")
def fetch(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME",
            help="Names, patterns, sets such as HFVRP, or all, which is all but XML and the real fleets.",
        ),
    ],
    mirror: Annotated[
        list[str] | None,
        typer.Option(
            metavar="URL",
            help="The only server to ask, for NAME.vrp or SET/NAME.vrp. Repeatable. Also CVRPTUI_MIRROR.",
        ),
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="S", help="How long a server may stay silent.")] = 20,
    force: Annotated[
        bool, typer.Option("--force", help="Fetch installed ones too, for their solutions.")
    ] = False,
) -> None:
    """Download catalogue instances and their best-known solutions, and verify them."""
    from cvrptui.formats.downloading import Downloader
    from cvrptui.library import fetching

    if not 0 < timeout <= 3600:
        raise InputError(f"--timeout must be above 0 and at most 3600 seconds, not {timeout:g}.")

    downloader = Downloader(timeout, on_wait=_say_waiting)
    outcomes = fetching.fetch(names, _say_progress, mirrors=mirror or (), force=force, downloader=downloader)
    if any(outcome.status == "failed" for outcome in outcomes):
        say("Try again, name a --mirror, or get the files another way and use `cvrptui instances import`.")
    _say_totals_and_exit(outcomes)


@instances.command("import", short_help="Copy a folder or archive into the library.")
def import_(
    sources: Annotated[
        list[Path], typer.Argument(metavar="SOURCE", help="Folders, .zip or .7z archives, or files.")
    ],
) -> None:
    """Copy instances into the library, so that their names work from any workspace."""
    from cvrptui.library.importing import import_instances

    outcomes = []
    for source in sources:
        for outcome in import_instances(source):
            outcomes.append(outcome)
            if _is_worth_a_line(outcome, len(outcomes)):
                say(_describe_outcome(outcome))
    if not any(outcome.status in ("added", "present") for outcome in outcomes):
        raise InputError(
            f"{', '.join(map(str, sources))}: no instance could be imported from here. A data set, or a file "
            "that needs options such as --capacity, belongs in the workspace's instances/ instead."
        )
    _say_totals_and_exit(outcomes)


@instances.command(short_help="Make a new instance or a data set from a seed.")
def generate(
    customers: Annotated[int, typer.Argument(metavar="CUSTOMERS", help="How many, without the depot.")],
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed and options give the same file.")] = 1,
    recipe: Annotated[
        str,
        typer.Option(
            metavar="R",
            help="x follows the paper on the X set, and xml the generator of the XML set. uniform gives the "
            "standard sets of learned solvers.",
        ),
    ] = "x",
    count: Annotated[
        int | None,
        typer.Option(metavar="N", help="Make this many. --out is then an .npz or .pkl file, or a folder."),
    ] = None,
    capacity: Annotated[
        float | None, typer.Option(metavar="Q", help="For the recipe uniform, in place of the usual one.")
    ] = None,
    depot: Annotated[str | None, typer.Option(metavar="D", help="central, eccentric or random.")] = None,
    layout: Annotated[
        str | None, typer.Option(metavar="L", help="random, clustered or random-clustered.")
    ] = None,
    clusters: Annotated[int | None, typer.Option(metavar="N", help="How many clusters.")] = None,
    demands: Annotated[
        str | None, typer.Option(metavar="D", help="unit, 1-10, 5-10, 1-100, 50-100, quadrant or many-small.")
    ] = None,
    route_size: Annotated[float | None, typer.Option(metavar="R", help="Customers on a full route.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default a file in instances/. '-' prints it.")
    ] = None,
    float32: Annotated[
        bool, typer.Option("--float32", help="Write an .npz file in single precision, which RL4CO needs.")
    ] = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Make an instance or a data set, and print its path.

    The recipes x and xml draw what you leave out from the seed. The standard test set of learned solvers is:
    100 --recipe uniform --count 10000 --seed 1234 --out set.npz
    """
    from cvrptui.formats.data_sets.reader import DATA_SET_SUFFIXES
    from cvrptui.library.generating import generate_file

    choices: dict[str, Any] = {
        "depot": depot,
        "layout": layout,
        "clusters": clusters,
        "demands": demands,
        "route_size": route_size,
        "capacity": capacity,
    }
    if out and out.suffix.lower() in DATA_SET_SUFFIXES:
        _save_data_set(out, customers, 1 if count is None else count, seed, recipe, choices, float32)
    elif float32:
        raise InputError("with --float32, --out must name an .npz file.")
    elif count is not None:
        if out is None or out == Path("-") or (out.suffix and not out.is_dir()):
            raise InputError(
                "with --count, --out must name an .npz or .pkl file for a data set, or a folder for .vrp "
                "files."
            )
        _save_files(out, customers, count, seed, recipe, choices)
    else:
        file = generate_file(customers, seed, recipe, **choices)
        if out == Path("-"):
            show(file.text.removesuffix("\n"))
            return
        out = file.save(workspace, out)
    show(printable(str(out)))


def _save_data_set(
    path: Path, customers: int, count: int, seed: int, recipe: str, choices: dict[str, Any], float32: bool
) -> None:
    from cvrptui.formats.atomic import make_folder
    from cvrptui.formats.data_sets.writing import write_data_set
    from cvrptui.library.generating import generate_set

    data_set = generate_set(customers, count, seed, recipe, **choices)
    make_folder(path.parent)
    write_data_set(path, data_set, float32)
    for warning in data_set.warnings:
        say(f"warning: {warning} A folder of .vrp files, as with --out {path.stem}, keeps it too.")


def _save_files(
    folder: Path, customers: int, count: int, seed: int, recipe: str, choices: dict[str, Any]
) -> None:
    from cvrptui.library.generating import generate_files

    for file in generate_files(customers, count, seed, recipe, **choices):
        file.save(folder, folder / f"{file.name}.vrp")


def _format_listings(found: list["Listing"]) -> str:
    from cvrptui.report.render.table import Column, ReportTable, to_text

    headings = (
        "Instance",
        "Set",
        "Customers",
        "Capacity",
        "BKS",
        "Optimal",
        "Rounding",
        "Fleet",
        "Installed",
    )
    columns = [Column(heading, numeric=heading in ("Customers", "Capacity", "BKS")) for heading in headings]
    rows = [
        [
            each.name,
            _describe_set(each),
            None if each.customers is None else str(each.customers),
            None if each.capacity is None else format_amount(each.capacity),
            None if each.bks is None else format_cost(each.bks),
            None if each.bks is None else "yes" if each.optimal else "no",
            each.rounding,
            each.fleet,
            _describe_installed(each),
        ]
        for each in found
    ]
    return to_text(ReportTable("", columns, rows), width=1000)  # one line for each instance, for grep


def _describe_set(listing: "Listing") -> str:
    if not listing.is_set:
        return listing.set
    return f"{listing.set}, " + (f"{listing.instances:,} instances" if listing.instances else "a data set")


def _describe_installed(listing: "Listing") -> str:
    from cvrptui.library.catalogue import FLEET_SETS, XML_SET, fleet_entries
    from cvrptui.library.store import installed_fleets, installed_xml

    if listing.path and listing.is_set and listing.set == XML_SET:
        return f"{len(installed_xml()):,}"
    if listing.path and listing.is_set and listing.set in FLEET_SETS:
        files = installed_fleets()
        return str(sum(entry.set == listing.set and entry.name in files for entry in fleet_entries()))
    return "yes" if listing.path else "no"


def _say_progress(progress: "FetchProgress") -> None:
    if progress.outcome and _is_worth_a_line(progress.outcome, progress.done):
        say(f"[{progress.done}/{progress.total}] {_describe_outcome(progress.outcome)}")
    elif progress.done == 0:
        say(f"Fetching {counted(progress.total, 'instance')}.")


def _is_worth_a_line(outcome: "Outcome", done: int) -> bool:
    """Among thousands of instances, the few that went wrong must not be lost."""
    went_well = outcome.status in ("added", "present") and "without" not in outcome.detail
    return not went_well or done <= _ALL_NAMED or done % _NAMED_EVERY == 0


def _say_waiting(host: str, seconds: float) -> None:
    say(f"{host} is busy. Waiting {format_duration(seconds)}, as it asks.")


def _describe_outcome(outcome: "Outcome") -> str:
    status = "already installed" if outcome.status == "present" else outcome.status
    return f"{outcome.name}: {status}" + (f" ({outcome.detail})" if outcome.detail else "")


def _say_totals_and_exit(outcomes: list["Outcome"]) -> None:
    from cvrptui.library.store import data_folder

    counts = Counter(outcome.status for outcome in outcomes)
    others = [f"{counts[status]} {status}" for status in ("skipped", "failed") if counts[status]]
    parts = [f"{counts['added']} added to {data_folder()}", f"{counts['present']} already installed", *others]
    say(", ".join(parts))
    raise typer.Exit(ExitCode.FAILED if counts["failed"] else ExitCode.DONE)
