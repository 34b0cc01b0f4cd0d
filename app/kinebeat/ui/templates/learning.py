"""The switch for learning from corrected beats, and word of what it has done."""

from kinebeat.study.content.settings import LEARNS
from kinebeat.study.review.summary_text import counted
from kinebeat.study.views.view import View
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.workspace import Workspace

TIP = (
    "When you correct beats or a template, the unreviewed beats that are like them in shape and timing are "
    "proposed in the same class. They stay unreviewed, and no label is changed."
)


def reproposed(view: View) -> int:
    return int(view.hints.proposed.sum())


def add_learning_switch(workspace: Workspace) -> None:
    """It is a setting of the study, since the counts depend on it."""
    session, known = workspace.session, None

    def switch() -> None:
        is_on = not session.view.learns
        title = "Learn from corrected beats" if is_on else "Stop learning from corrected beats"
        session.apply(session.study.setting_edit(title, LEARNS.to(is_on)))

    def forget() -> None:
        nonlocal known
        known = None

    def follow() -> None:
        nonlocal known
        action.setChecked(session.view.learns)
        count = reproposed(session.view)
        if known is not None and count > known:
            more = counted(count - known, "similar beat")
            workspace.notices.say(f"Learned from your corrections: {more} re-proposed")
        known = count

    action = workspace.commands.add("Analysis", "learn", "Learn from Corrected Beats", switch)
    action.setCheckable(True)
    action.setToolTip(plain_tip(TIP))
    session.opened.connect(forget)
    session.changed.connect(follow)
