# The PyInstaller recipe: `python3 packaging/run.py bundle`. It makes one folder, so that a user can
# replace the Qt and FFmpeg libraries in it, as the LGPL asks.
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

HERE = Path(SPECPATH)
ROOT = HERE.parents[1]
sys.path[:0] = [str(HERE), str(ROOT / "app")]

from icon import write_icon
from notices import write_notices

icon = write_icon(ROOT / "resources" / "icons" / "kinebeat.svg", Path(workpath, "kinebeat.png"))
analysis = Analysis(
    [str(ROOT / "app" / "kinebeat" / "__main__.py")],
    pathex=[str(ROOT / "app")],
    datas=[(str(ROOT / "resources"), "kinebeat/resources"), *copy_metadata("kinebeat")],
    # Commands, pages and readers are imported by name when they are first needed.
    hiddenimports=collect_submodules("kinebeat", on_error="raise"),
    # Our libraries can use these, and Kinebeat never asks them to.
    excludes=["IPython", "PIL", "av", "hypothesis", "matplotlib", "mypy", "pytest", "tkinter"],
)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    name="kinebeat",
    exclude_binaries=True,
    icon=None if sys.platform == "linux" else str(icon),
    # As a console program, a macOS app has no menu bar or Dock icon. It still prints to a terminal.
    console=sys.platform != "darwin",
    argv_emulation=sys.platform == "darwin",
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="kinebeat")

bundle = Path(DISTPATH, "kinebeat")
write_notices([path for _, path, _ in (*analysis.pure, *analysis.binaries)], bundle / "licences")
shutil.copy(icon, bundle)
if sys.platform == "linux":
    for name in ("kinebeat.desktop", "add-to-menu.sh"):
        shutil.copy(HERE / name, bundle)
elif sys.platform == "darwin":
    BUNDLE(folder, name="Kinebeat.app", icon=str(icon), bundle_identifier="org.kinebeat.Kinebeat")
