"""The guided path's bar: the next decision, how uncertain the counts are, and when to stop."""

from PySide6.QtWidgets import QFrame, QSizePolicy

from kinebeat.study.review.guide import Step, count_ranges, is_open
from kinebeat.ui.pages import Pages
from kinebeat.ui.parts.widgets import action_button, label, plain_tip, row, set_role
from kinebeat.ui.shell.review_menus import review_page
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_PAGES = ("Review", "Templates")
_RANGES_TIP = "The count now, and in brackets where the undecided templates are likely to take it"


class GuideBar(QFrame):
    def __init__(self, workspace: Workspace, pages: Pages) -> None:
        super().__init__()
        self._workspace, self._pages, self._guide = workspace, pages, workspace.guide
        self._has_started = False
        commands = workspace.commands
        commands.separate("Review")
        self.next = action_button(commands.add("Review", "guide", "Next Decision", self._go, "D"), "Next (D)")
        commands.add_switch("View", "guided", "Guided Path", True)
        self.report = action_button(commands["page/Report"], "To the report", "primary")
        self.text, self.counts = label(role="heading"), label()
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.counts.setToolTip(plain_tip(_RANGES_TIP))
        layout = row(self.next, (self.text, 1), self.counts, self.report, spacing=12)
        layout.setContentsMargins(8, 2, 10, 2)
        for widget in (self.next, self.report):
            widget.setStyleSheet("padding: 2px 10px")
        self.setLayout(layout)
        self.setProperty("role", "tour")
        self.hide()
        workspace.session.opened.connect(self._on_opened)
        workspace.session.changed.connect(self._start)
        for signal in (
            workspace.session.changed,
            workspace.timeline.selected,
            pages.turned,
            workspace.preferences.changed,
            self._guide.moved,
        ):
            signal.connect(self._refresh)
        self._guide.went_to.connect(self._show)

    @property
    def _is_wanted(self) -> bool:
        session = self._workspace.session
        is_on = self._workspace.preferences.get("guided", True)
        return is_on and session.is_open and session.view.analysed and not session.view.scope.blind

    def _on_opened(self) -> None:
        self._has_started = False
        self.hide()

    def _start(self) -> None:
        """Unless the user has gone somewhere already. A filmed study is labelled for its movement first."""
        workspace = self._workspace
        if self._has_started or not self._is_wanted or not workspace.session.view.is_current:
            return
        self._has_started, timeline = True, workspace.timeline
        if self._pages.title != "Review" or timeline.item or timeline.cursor_s or timeline.start_s:
            return
        step = self._guide.following
        if workspace.session.study.media.videos or workspace.session.recording.simulated:
            review_page(self._pages).queue.set_kind("Transitions")
        elif step and not step.optional:
            self._guide.go()

    def _go(self) -> None:
        self._guide.go()
        if self._guide.step is None:
            self._workspace.notices.say("There is nothing left to decide on the guided path")

    def _show(self, step: Step) -> None:
        if step.template is None:
            self._pages.turn_to("Review")
            review_page(self._pages).go_to(_item(step))
        else:
            self._pages.turn_to("Templates")
            self._pages.current.open_template(step.template)  # type: ignore[attr-defined]

    def _has_the_keys(self, step: Step) -> bool:
        """The reviewer may have gone elsewhere, where Enter would decide something else."""
        if step.template is None:
            return self._pages.title == "Review" and self._workspace.timeline.item == _item(step)
        return self._pages.title == "Templates" and self._guide.chosen_template == step.template

    def _refresh(self) -> None:
        self.setVisible(self._is_wanted and self._pages.title in _PAGES)
        if self.isHidden():
            return
        view, step, following = self._workspace.session.view, self._guide.step, self._guide.following
        is_done = following is None or following.optional
        if step and self._has_the_keys(step) and is_open(view, step):
            keys = "X rejects" if step.template is None else "N, A or V gives another class"
            self.text.setText(f"{step.title}: Enter confirms, {keys}")
        elif following is None:
            self.text.setText("Everything on the path is decided.")
        else:
            self.text.setText("More review would change little." if is_done else f"Next: {following.title}")
        ranges = count_ranges(view).items()
        self.counts.setText(
            "    ".join(
                f"{c.name} {n:,}" + f" ({low:,} to {high:,})" * (low < high) for c, (n, low, high) in ranges
            )
        )
        self.report.setVisible(is_done)
        self.next.setEnabled(following is not None)
        set_role(self.next, "" if is_done else "primary")


def _item(step: Step) -> Item:
    return Item("episode", step.start_s, step.kind)
