"""An AUC with ties, and the print-out of a screening test."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from glmcourse.checks import Case, Function, Mistake

Array = np.ndarray
Rng = np.random.Generator


def slips(reference: Callable[..., Any], **hints: str) -> list[Mistake]:
    return [Mistake(slip, partial(reference, slip=slip), hint) for slip, hint in hints.items()]


def tables(rng: Rng) -> Iterator[Case]:
    for label, q, events, others in [
        ("four groups, out of order", [0.4, 0.1, 0.7, 0.2], [5, 1, 9, 2], [6, 19, 2, 11]),
        (
            "groups that share a prediction",
            [0.3, 0.6, 0.3, 0.1, 0.5],  # one tied pair, so a sort can give only two orders
            [2, 9, 7, 0, 3],
            [9, 0, 3, 8, 4],
        ),
        ("predictions worse than guessing", [0.201, 0.8, 0.2], [4, 1, 12], [5, 14, 2]),
    ]:
        yes, no = (np.array(each) * rng.integers(3, 6, len(q)) for each in (events, others))
        yield Case(label, np.array(q) + rng.integers(10) / 100, yes, yes + no)


def auc(q: Array, events: Array, trials: Array, slip: str = "") -> float:
    others = trials if slip in ("trials", "trials_above") else trials - events
    q = events / trials if slip == "observed" else q
    credit = (1 + np.sign(q[:, None] - q)) / 2
    tied, own, lower = credit == 0.5, np.eye(len(q)), np.tri(len(q), k=-1)
    # Sorting puts one of two tied groups above the other.
    earlier, later = np.where(tied, lower.T, credit), np.where(tied, lower, credit)
    credit = {
        "ties_lost": np.floor(credit),
        "ties_dropped": np.floor(credit),
        "ties_won": np.ceil(credit),
        "own_group": np.floor(credit) + own / 2,
        "own_twice": credit + own / 2,
        "other_groups": credit - own / 2,
        "no_origin": credit * (q < q.max()),
        "no_end": credit * (q > q.min()),
        "unsorted": lower + own / 2,
        "unsorted_down": lower.T + own / 2,
        "earlier": earlier + own / 2,
        "later": later + own / 2,
        "earlier_won": earlier + own,
        "later_won": later + own,
        "earlier_lost": earlier,
        "later_lost": later,
    }.get(slip, credit)
    won, total = events @ credit @ others, trials.sum()
    area = won / {
        "count": 1,
        "ties_dropped": events @ ~tied @ others,
        "trials_above": events.sum() * (total - events.sum()),
        "trials_below": events.sum() * total,
        "all_pairs": total * (total - 1) / 2,
        "all_squared": total**2,
    }.get(slip, events.sum() * others.sum())
    return {
        "turned": max(area, 1 - area),
        "net": 2 * area - 1,
        "rank_sum": area + (events.sum() + 1) / (2 * others.sum()),
        "rank_start": area + 1 / others.sum(),
    }.get(slip, area)


def printouts(rng: Rng) -> Iterator[Case]:
    yield Case("the printed numbers", 27, 93, 212, 48, 0.04)
    for label, low, prevalence in [
        ("a high cutoff", [60, 25, 300, 5], 0.1),
        ("a low cutoff", [3, 110, 50, 170], 0.6),
    ]:
        counts = (low + rng.integers(15, size=4)).tolist()
        yield Case(label, *counts, round(prevalence + rng.uniform(0, 0.1), 2))


def screening(
    missed: int, caught: int, cleared: int, alarmed: int, prevalence: float, slip: str = ""
) -> dict[str, float]:
    if slip == "by_rows":
        missed, alarmed = alarmed, missed
    sensitivity, specificity = caught / (caught + missed), cleared / (cleared + alarmed)
    total = missed + caught + cleared + alarmed
    prevalence = {"turned": 1 - prevalence, "even": 0.5}.get(slip, prevalence)
    right = prevalence * (caught if slip == "counts" else sensitivity)
    healthy = 1 if slip == "all_healthy" else 1 - prevalence
    wrong = healthy * {
        "cleared": specificity,
        "missed": 1 - sensitivity,
        "counts": alarmed,
        "alarms_of_all": alarmed / total,
        "alarms_of_flags": alarmed / (alarmed + caught),
    }.get(slip, 1 - specificity)
    chance = {
        "study": caught / (caught + alarmed),
        "study_scaled": prevalence * caught / (caught + alarmed),
        "study_flags": right * total / (caught + alarmed),
        "joint": right,
        "flagged": right + wrong,
        "no_prior": sensitivity / (right + wrong),
        "bracket": 1 + wrong,
        "inner_bracket": right / (right + 1 - specificity * healthy),
        "unflagged": healthy * specificity / (1 - right - wrong),
    }.get(slip, right / (right + wrong))
    sensitivity, specificity = {
        "of_all": (caught / total, cleared / total),
        "diagonal": (caught / (caught + cleared), cleared / (caught + cleared)),
    }.get(slip, (sensitivity, specificity))
    return {"sensitivity": sensitivity, "specificity": specificity, "in_clinic": chance}


QUESTIONS = [
    Function(
        "grouped_auc",
        2,
        auc,
        cases=tables,
        mistakes=slips(
            auc,
            ties_lost="That gives a tie nothing. It counts as a half.",
            ties_won="That gives a tie full credit. It counts as a half.",
            own_group="Patients in different groups tie too, if their predictions are equal.",
            other_groups="Patients in the same group tie with each other. Count those pairs too.",
            no_origin="That misses the non-events at the top `q`. A ROC curve starts at (0, 0).",
            turned="An AUC can be below a half. Do not turn it round.",
            trials="Pair the events with the non-events, and not with all of the `trials`.",
            unsorted="That takes the groups to be in order. Compare their values of `q`.",
            unsorted_down="That takes the groups to run from high to low. Sort them by `q`.",
            no_end="That misses the non-events at the lowest `q`. A ROC curve ends at (1, 1).",
            earlier="Of two groups with equal `q`, that ranks the earlier higher. They tie.",
            later="Of two groups with equal `q`, that ranks the later higher. They tie.",
            earlier_won="Pairs in one group get 1, and equal `q` go by row. All these are ties.",
            later_won="Equal `q` go by row, and pairs in one group get 1. All these are ties.",
            earlier_lost="Pairs in one group get 0, and equal `q` go by row. All these are ties.",
            later_lost="Equal `q` go by row, and pairs in one group get 0. All these are ties.",
            own_twice="That gives full credit to the pairs within a group. They are ties.",
            ties_dropped="That leaves the tied pairs out. Keep them, at a half each.",
            observed="That ranks the groups by their shares of events. Rank them by `q`.",
            count="That is a count of pairs. Divide by how many there are.",
            trials_above="The pairs that you count use `trials`. Take the events out of those.",
            trials_below="The divisor should be the events times the non-events, not the `trials`.",
            all_pairs="That divides by all pairs of patients. Only those of unlike outcome count.",
            all_squared="That divides by the patients squared. Pair events with non-events only.",
            net="That is the share of pairs won less the share lost. Give the share won.",
            rank_sum="From the events' sum of ranks, subtract the least that it could be.",
            rank_start="The least sum of m ranks is m (m + 1) / 2, when ranks start at 1.",
        ),
    ),
    Function(
        "screening",
        3,
        screening,
        cases=printouts,
        rtol=1e-4,
        mistakes=slips(
            screening,
            by_rows="That divides by the rows' totals. Both rates condition on the true outcome.",
            study="That is the share in the study, which has extra cases. Use `prevalence`.",
            joint="That is the chance of being a flagged case. Divide by the chance of a flag.",
            all_healthy="Weight the false alarms by the share without the complication.",
            cleared="A patient without the complication is flagged with chance 1 - specificity.",
            missed="The chance of a false alarm comes from the specificity, not the sensitivity.",
            counts="Weight the two rates by the clinic's shares, and not the study's counts.",
            alarms_of_all="Divide the false alarms by the healthy patients, not by everyone.",
            alarms_of_flags="Divide the false alarms by the healthy patients, not by the flags.",
            turned="`prevalence` is the share with the complication. Its weights are swapped.",
            even="That takes the complication to be as common as not. Weight by `prevalence`.",
            study_scaled="The study's share cannot be scaled by `prevalence`. Use Bayes' rule.",
            study_flags="That divides by the study's share of flags. Find the clinic's.",
            flagged="That is the chance of a flag. What share of it comes from real cases?",
            no_prior="The numerator needs `prevalence` too.",
            bracket="Put brackets round the whole denominator.",
            inner_bracket="Put brackets round 1 - specificity.",
            unflagged="That is the chance that a patient with no flag is well. Take a flagged one.",
            of_all="That divides by all the patients. Divide by those with that true outcome.",
            diagonal="That divides by those classed rightly. Condition on the true outcome.",
        ),
    ),
]
