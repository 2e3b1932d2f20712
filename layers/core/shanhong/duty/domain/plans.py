"""Emergency plans as a tree (tables B.27-B.30), built from the flat rows an office keeps."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

ROLES = ("指挥长", "副指挥长", "指挥部成员")


@dataclass(frozen=True)
class Passage:
    plan: str
    path: str
    text: str = ""
    category: str = ""
    order: str = ""


@dataclass(frozen=True)
class Commander:
    plan: str
    role: str
    name: str
    unit: str = ""
    post: str = ""
    phone: str = ""
    contact: str = ""
    contact_phone: str = ""
    order: str = ""


@dataclass(frozen=True)
class ResponseLevel:
    plan: str
    response: str
    disaster: str = ""
    criteria: str = ""
    command: str = ""
    order: str = ""


@dataclass(frozen=True)
class Task:
    plan: str
    unit: str
    task: str
    order: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    sections: tuple["Section", ...]


@dataclass(frozen=True)
class Plan:
    name: str
    category: str
    sections: tuple[Section, ...]
    commanders: tuple[Commander, ...]
    levels: tuple[ResponseLevel, ...]
    tasks: tuple[Task, ...]


def assemble(
    passages: Sequence[Passage],
    commanders: Sequence[Commander],
    levels: Sequence[ResponseLevel],
    tasks: Sequence[Task],
) -> list[Plan]:
    """One plan for each name that any row mentions. Rows keep the order they are given in."""
    rows: list[Passage | Commander | ResponseLevel | Task]
    rows = [*passages, *commanders, *levels, *tasks]
    by_role = sorted(commanders, key=lambda commander: ROLES.index(commander.role))
    return [
        Plan(
            name=name,
            category=next((p.category for p in passages if p.plan == name and p.category), "其他"),
            sections=_sections((_steps(p.path), p.text) for p in passages if p.plan == name),
            commanders=tuple(row for row in by_role if row.plan == name),
            levels=tuple(row for row in levels if row.plan == name),
            tasks=tuple(row for row in tasks if row.plan == name),
        )
        for name in dict.fromkeys(row.plan for row in rows)
    ]


def mentions(plan: Plan, query: str) -> bool:
    rows = (*plan.commanders, *plan.levels, *plan.tasks)
    parts = [plan.name, plan.category, *_words(plan.sections)]
    text = " ".join(parts + [value for row in rows for value in vars(row).values()]).casefold()
    return all(word in text for word in query.casefold().split())


def _words(sections: Iterable[Section]) -> list[str]:
    return [word for s in sections for word in (s.title, s.text, *_words(s.sections))]


def _steps(path: str) -> list[str]:
    return [step.strip() for step in re.split(r"[/／]", path) if step.strip()] or [path]


def _sections(passages: Iterable[tuple[list[str], str]]) -> tuple[Section, ...]:
    below: dict[str, list[tuple[list[str], str]]] = {}
    for steps, text in passages:
        below.setdefault(steps[0], []).append((steps[1:], text))
    return tuple(
        Section(
            title,
            text="\n".join(text for steps, text in rest if not steps),
            sections=_sections((steps, text) for steps, text in rest if steps),
        )
        for title, rest in below.items()
    )
