"""Stored runs are reused only on evidence that today's code gives them.

One of a case's runs is made again in full, and all its stored points are evaluated again. A case
that does not repeat, as with noise, can give no such evidence, so its source must be unchanged.
"""

import math
from collections import defaultdict

import numpy as np

from psga import Problem
from psga.callables.confirm import FIVE_DIGITS
from psga_study.experiment.outline import CaseFacts, ProblemFacts
from psga_study.experiment.store import Store
from psga_study.experiment.tables import COURSES, RUNS, TUNING, Row, key_of
from psga_study.experiment.workers import Outcome, outcomes
from psga_study.judging.order import DIGITS, resolution
from psga_study.running.one_run import Case, Job, Name


def stale_cases(
    store: Store,
    cases: list[Case],
    facts: dict[Name, CaseFacts],
    problems: dict[str, ProblemFacts],
    workers: int,
) -> dict[Name, str]:
    """The cases whose stored runs today's code may not give, each with the reason."""
    stored: dict[Name, list[Row]] = defaultdict(list)
    for file in RUNS, TUNING:
        for key, row in store.rows[file].items():
            stored[key[:2]].append(row)

    reasons = {}
    witnesses = []
    for case in cases:
        if case.name not in stored:
            continue
        rows = stored[case.name]
        before, now = store.cases[case.name], facts[case.name]
        if (before.evaluations, before.epsilon) != (now.evaluations, now.epsilon):
            reasons[case.name] = "its budget or its ε has changed"
        elif not now.repeats:
            if before.source != now.source:
                reasons[case.name] = "its runs do not repeat, and its code may have changed"
        elif not all(holds(case.problem, row, problems[case.problem.name]) for row in rows):
            reasons[case.name] = "a stored point now has other values"
        else:
            epsilon = rows[0]["epsilon"]
            at_epsilon = case if math.isnan(epsilon) else case.with_settings(epsilon=epsilon)
            witnesses.append(Job(at_epsilon, rows[0]["seed"]))

    for (case, _), outcome in outcomes(witnesses, workers, lambda *_: True):
        if not _is_the_same(store, stored[case.name][0], outcome):
            reasons[case.name] = "one of its runs now goes another way"

    # An edit that has moved one case's run may have moved any run that shares the edited code.
    edited = [name for name in stored.keys() & facts.keys() if _is_edited(store, facts[name])]
    for problem, label in reasons.keys() & edited:
        for name in sorted(edited):
            if name[0] == problem or name[1] == label:
                reasons.setdefault(name, "an edit of its code has moved other runs")
    return reasons


def _is_edited(store: Store, now: CaseFacts) -> bool:
    return store.cases[now.problem, now.method].source not in ("", now.source)


def holds(problem: Problem, row: Row, facts: ProblemFacts) -> bool:
    """Whether a run's point has its f and violation, to five digits, in this process."""
    try:
        with np.errstate(all="ignore"):
            point = problem.evaluate(np.array(row["x"].split(), float))
    except Exception:
        return False
    for name, variation in ("f", facts.variation), ("violation", None):
        now = getattr(point, name).item()
        allowed = resolution(row[name], variation) * (FIVE_DIGITS / DIGITS)
        if now != row[name] and not abs(now - row[name]) <= allowed < math.inf:
            return False
    return True


def _is_the_same(store: Store, row: Row, outcome: Outcome) -> bool:
    if outcome.course is None or repr(outcome.row) != repr(row):
        return False
    course = store.rows[COURSES].get(key_of(COURSES, row))
    if course is None or store.cases[row["problem"], row["method"]].is_of_version_2:
        return True
    return all(outcome.course[column] == course[column] for column in course)
