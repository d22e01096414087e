"""The critical-difference diagram of Demšar, JMLR 7, 2006."""

from collections.abc import Sequence

from cvrptui.report.render.plotting import image_bytes, new_figure

_ROW_INCHES = 0.24


def draw_rank_diagram(labels: Sequence[str], ranks: Sequence[float], critical: float, format: str) -> bytes:
    """`ranks` has the solvers' mean ranks, the lowest first. Bars join those within `critical`."""
    groups, count = find_close_groups(ranks, critical), len(ranks)
    last, on_left = max(count, round(ranks[-1] + 0.5 - 1e-9)), (count + 1) // 2
    row_height = 0.7 * max(label.count("\n") + 1.4 for label in labels)
    first_row = 0.5 * len(groups) + 1
    depth = first_row + row_height * on_left
    with new_figure(7.2, 0.9 + _ROW_INCHES * depth) as axes:
        for place, (label, rank) in enumerate(zip(labels, ranks, strict=True)):
            is_left = place < on_left
            edge = 1 if is_left else last
            y = first_row + row_height * (place if is_left else count - 1 - place)
            axes.plot([rank, rank, edge], [0, y, y], color="#555", linewidth=0.8, clip_on=False)
            axes.annotate(
                f"{label} ({rank:.2f})",
                (edge, y),
                (-4 if is_left else 4, 0),
                textcoords="offset points",
                ha="right" if is_left else "left",
                va="center",
            )
        for row, (first, final) in enumerate(groups, start=1):
            ends = [ranks[first], ranks[final]]
            axes.plot(
                ends, [0.5 * row] * 2, color="black", linewidth=3, solid_capstyle="round", clip_on=False
            )
        axes.set(xlim=(1, last), ylim=(depth, 0), yticks=[], xticks=range(1, last + 1, last // 12 + 1))
        axes.xaxis.set(ticks_position="top", label_position="top")
        axes.set_xlabel(f"Mean rank (critical difference {critical:.2f})")
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set_visible(True)
        return image_bytes(axes, format)


def find_close_groups(ranks: Sequence[float], critical: float) -> list[tuple[int, int]]:
    """The first and last place of each longest row of solvers whose ranks differ by less than `critical`."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = sum(other - rank < critical for other in ranks) - 1
        if last > (groups[-1][1] if groups else 0) and last > first:
            groups.append((first, last))
    return groups
