"""Where the real recordings are. They are read in place and are no part of the project."""

import os
from pathlib import Path

DATA = Path(os.environ.get("KINEBEAT_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))
