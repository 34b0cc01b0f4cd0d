"""One run of the search, and whether its result still holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Recording
from kinebeat.study.content.settings import LEAD
from kinebeat.study.recordings.media import load_media
from kinebeat.study.study import Study
from kinebeat.tuning.goal import Goal
from kinebeat.tuning.result import TuningResult
from kinebeat.tuning.truth import Truth, person_of
from kinebeat.ui.tuning.chosen import Member

_READING_SHARE = 0.03


@dataclass(frozen=True)
class Request:
    members: Sequence[Member]
    start: Parameters
    goal: Goal
    free_error_form: bool


@dataclass(frozen=True)
class Run:
    request: Request
    result: TuningResult

    def path_of(self, name: str) -> Path:
        return next(member.path for member in self.request.members if member.name == name)

    def staleness(self, now: Request) -> str:
        """Why the result is not that of `now`, or nothing. Applying it does not make it stale."""
        then = self.request
        old, new = ({member.path: _basis(member) for member in each.members} for each in (then, now))
        if old.keys() != new.keys():
            return f"This result is for other studies ({', '.join(member.name for member in then.members)})."
        for number, what in enumerate(("The labels have", "The lead has", "The person has")):
            if any(old[path][number] != new[path][number] for path in old):
                return f"{what} changed since this search."
        if (then.goal, then.free_error_form) != (now.goal, now.free_error_form):
            return "The goal has changed since this search."
        is_same_start = now.start in (then.start, self.result.parameters)
        if not is_same_start and now.members[0].path == then.members[0].path:
            return "The starting values have changed since this search."
        return ""


def search(request: Request, recording: Recording, progress: Progress) -> tuple[Run, list[Study]]:
    """Tune on the open study, whose signals are given, and on the others as they are on disk now."""
    from kinebeat.tuning.cases import Case
    from kinebeat.tuning.search import tune

    first, *others = request.members
    studies = [Study.open(member.path) for member in others]
    members, recordings = [first], [recording]
    for number, (member, study) in enumerate(zip(others, studies, strict=True)):
        step = part(progress, *(_READING_SHARE * done / len(others) for done in (number, number + 1)))
        members.append(replace(member, view=study.scoped(first.view.scope)))
        recordings.append(load_media(study, step).recording)
    cases = [Case(member.name, member.view, each) for member, each in zip(members, recordings, strict=True)]
    result = tune(
        cases, request.start, request.goal, request.free_error_form, part(progress, _READING_SHARE, 1)
    )
    return Run(replace(request, members=members), result), studies


def _basis(member: Member) -> tuple[Any, ...]:
    """What a score depends on. A note or an activity's name is no part of it."""
    truth = Truth(member.view)
    marks = [(mark.time_s, mark.start_s, mark.end_s, mark.status) for mark in truth.marks]
    spans = (truth.spans.start_s.tolist(), truth.spans.end_s.tolist())
    return (marks, spans), LEAD.of(member.view.content.settings), person_of(member.view)
