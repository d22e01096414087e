"""Matching the skills and the vehicles that stops ask for to those that there are."""

import re
from collections.abc import Iterable, Sequence

from cvrptui.formats.draft import Draft
from cvrptui.problem.text import counted, fold_text, quoted

_SEPARATOR = re.compile(r"""[,;|/+&\n\[\]"']""")
_NO_SKILL = {"-", "–", "—", "0", "no", "none", "any", "and"}


def split_skills(cells: Sequence[str], known: Iterable[str] = ()) -> list[tuple[str, ...]]:
    """Spaces part skills as commas do, except inside one that is known, such as "tail lift"."""
    phrases = sorted((skill for skill in known if " " in skill), key=len, reverse=True)
    skill = re.compile("|".join([*(rf"(?i:{re.escape(phrase)})(?!\S)" for phrase in phrases), r"\S+"]))
    spelling = {fold_text(each): each for each in known}

    def skills_in(cell: str) -> tuple[str, ...]:
        found = (each for item in _items(cell) for each in skill.findall(item) if each not in _NO_SKILL)
        return tuple(dict.fromkeys(spelling.setdefault(fold_text(each), each) for each in found))

    return list(map(skills_in, cells))


def read_skills(cells: Sequence[str]) -> list[tuple[str, ...]]:
    """A skill has several words only if some cell sets it off by commas, as in "cold, tail lift"."""
    return split_skills(cells, [item for items in map(_items, cells) if len(items) > 1 for item in items])


def match_requirements(draft: Draft) -> None:
    """Spell what stops ask for as the vehicles do, and warn of what no vehicle is or has."""
    skills = sorted({skill for kind in draft.vehicle_types for skill in kind.skills})
    # An instance's needs are parted already, so those that match are left as they are.
    respelled = split_skills([", ".join(needs) for needs in draft.needs], skills)
    draft.needs = [
        old if set(old) <= set(skills) else new for old, new in zip(draft.needs, respelled, strict=True)
    ]
    _warn_of_unmatched(draft, draft.needs, skills, "no vehicle has the skill")
    names = [kind.name or str(row) for row, kind in enumerate(draft.vehicle_types, start=1)]
    spelling = {fold_text(name): name for name in names} | {name: name for name in names}
    draft.required_vehicles = [
        spelling.get(name) or spelling.get(fold_text(name), name) for name in draft.required_vehicles
    ]
    _warn_of_unmatched(
        draft, [[name] for name in draft.required_vehicles], ["", *names], "no vehicle is called"
    )


def _items(cell: str) -> list[str]:
    return [" ".join(item.lower().split()) for item in _SEPARATOR.split(cell) if item.strip()]


def _warn_of_unmatched(draft: Draft, asked: Sequence[Sequence[str]], offered: list[str], fault: str) -> None:
    nodes_asking: dict[str, list[int]] = {}
    for node, wanted in enumerate(asked):
        for each in sorted(set(wanted).difference(offered)) if node not in draft.depots else ():
            nodes_asking.setdefault(each, []).append(node)
    for each, (first, *others) in nodes_asking.items():
        more = f" and {counted(len(others), 'other stop')}" if others else ""
        draft.warn_once(
            f"{draft.place(first)}: {fault} {quoted(each)}, so {draft.node_name(first)}{more} cannot be "
            "served."
        )
