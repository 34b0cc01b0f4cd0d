"""What a user should know, though the work goes on. A script gets it as a warning."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class KinebeatWarning(UserWarning):
    """Its message is meant for the user."""


def notify(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        warnings.warn(message, KinebeatWarning, stacklevel=3)


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """Gather the notices given inside, once each. Other warnings take their usual course."""
    messages: list[str] = []
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: object) -> None:
            if category is not KinebeatWarning:
                usual(message, category, *where)  # type: ignore[arg-type]
            elif str(message) not in messages:
                messages.append(str(message))

        warnings.simplefilter("always", KinebeatWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield messages
