"""The fields for one stream's offset and drift."""

from dataclasses import replace

from kinebeat.formats.limits import MAX_DURATION_S
from kinebeat.model.clock import Clock
from kinebeat.study.edits.clocks import MAX_DRIFT, clocks_edit
from kinebeat.ui.parts.widgets import number, plain_tip, set_quietly
from kinebeat.ui.state.session import Session


class ClockFields:
    def __init__(self, session: Session) -> None:
        self._session, self._name = session, ""
        self.offset = number(-MAX_DURATION_S, MAX_DURATION_S, 0.04, 3, self._set_offset, " s")
        self.drift = number(-MAX_DRIFT * 1e6, MAX_DRIFT * 1e6, 10, 1, self._set_drift, " ppm")
        self.offset.setToolTip(
            plain_tip("The ECG's time at the stream's start. Raising it moves the stream later.")
        )
        self.drift.setToolTip(
            plain_tip("Raising it stretches the stream: by 100 ppm, its end comes 0.36 s an hour later.")
        )

    def show(self, name: str) -> None:
        self._name = name
        set_quietly(self.offset, self._clock.offset_s)
        set_quietly(self.drift, self._clock.drift * 1e6)

    def nudge(self, by_s: float) -> None:
        self._set_offset(self._clock.offset_s + by_s)

    def store(self, title: str, clock: Clock) -> bool:
        return self._session.apply(clocks_edit(self._session.study, title, {self._name: clock}))

    @property
    def _clock(self) -> Clock:
        return self._session.view.clock(self._name)

    def _set_offset(self, offset_s: float) -> None:
        self.store(
            f"Set the offset of {self._name} to {offset_s:.3f} s", replace(self._clock, offset_s=offset_s)
        )

    def _set_drift(self, ppm: float) -> None:
        self.store(f"Set the drift of {self._name} to {ppm:g} ppm", replace(self._clock, drift=ppm / 1e6))
