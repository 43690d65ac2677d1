"""The spreadsheets: ours, and the ones that Canvas and Moodle import."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from glmcourse.grading.master import Assignment
from glmcourse.grading.record import Row, number
from glmcourse.grading.roster import Person
from glmcourse.grading.store import Store, write

FIRST_COLUMNS = ["student", "status", "score", "max_score", "notes"]


def as_text(value: str) -> str:
    """Stop a spreadsheet from taking text for a formula, even if it splits at semicolons.

    >>> as_text("=1+1"), as_text("Jo"), as_text("a;=1")
    ("'=1+1", 'Jo', "a;'=1")
    """
    return re.sub(r"(^|;\s?)(?=[=+\-@])", r"\1'", " ".join(value.split()))


def _save(path: Path, lines: Iterable[list[str]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    write(path, text.getvalue())


def write_spreadsheets(
    store: Store, assignment: Assignment, rows: list[Row], people: dict[str, Person]
) -> Path:
    """Write all three, and return the path of the main one. No mark is an empty cell, never 0."""
    name, most = store.assignment, number(assignment.max_score)
    columns = list(assignment.columns)
    reserved = [*FIRST_COLUMNS, "late_penalty"]  # a question may well be called "score"
    headings = [f"question:{each}" if each in reserved else as_text(each) for each in columns]
    ours = [[*FIRST_COLUMNS, *headings, "late_penalty"]]
    canvas = [["Student", "ID", "SIS User ID", "SIS Login ID", "Section", as_text(name)]]
    canvas.append(["Points Possible", "", "", "", "", most])
    moodle = [["Identifier", "Full name", "Email address", "ID number", "Username"]]
    moodle[0] += ["Grade", "Maximum Grade", "Last modified (grade)"]

    for row in rows:
        person, score = people[row.student], number(row.score)
        waiting = [f"To mark by hand: {', '.join(row.to_mark)}."] if row.to_mark else []
        notes = as_text(" ".join(row.notes + row.doubts + waiting))
        points = [number(row.points.get(column)) for column in columns]
        penalty = number(row.penalty) if score else ""
        ours.append([as_text(row.student), row.status, score, most, notes, *points, penalty])
        if row.score is None:
            continue  # an empty grade could erase one that was entered on the platform
        full_name, login = person.full_name or person.id, person.login or person.id
        who = [full_name, person.canvas_id, person.number, login, person.section]
        canvas.append([*map(as_text, who), score])
        participant = f"Participant {person.moodle_id}" if person.moodle_id else ""
        who = [participant, full_name, person.email, person.number, login]
        moodle.append([*map(as_text, who), score, most, "-"])

    _save(store.grades / f"{name}.csv", ours)
    _save(store.grades / f"{name}_canvas.csv", canvas)
    _save(store.grades / f"{name}_moodle.csv", moodle)
    return store.grades / f"{name}.csv"
