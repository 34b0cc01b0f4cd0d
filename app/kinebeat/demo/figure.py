"""The pictures of the demo video: an exercise room, and the figure in it."""

from kinebeat.demo.canvas import Canvas
from kinebeat.demo.pose import DECK_HEIGHT_M, TRUNK_M, Pose, Side

WALL, PANEL, FLOOR, SHADOW, WHITE = "edf1f4", "dce4ea", "d9c3a3", "c4ac8a", "ffffff"
STEEL, DARK, CUSHION, LEAF, SKY = "8d99a6", "36404c", "5d9ea6", "6aa57c", "c3e0f3"
HAIR, SHIRT = "3b2c27", "ea6a45"
# Skin, sleeve, trousers and shoe; the far side is in shade.
NEAR = ("dda47e", "f58560", "2f4670", "f2b632")
FAR = ("bf8763", "c4502f", "202f4d", "cc9420")


def draw_room() -> Canvas:
    room = Canvas()
    room.box(WALL, -1 - 1j, 5 + 3j)
    room.box(PANEL, -1 + 0j, 5 + 0.85j)
    room.box(WHITE, -1 + 0j, 5 + 0.17j)
    room.box(FLOOR, -1 - 1j, 5 + 0.1j)
    _window(room)
    _couch(room)
    _treadmill(room)
    return room


def draw_figure(room: Canvas, pose: Pose) -> Canvas:
    """A copy of the room with the subject in it."""
    canvas = Canvas(room)
    upward = (pose.shoulder - pose.hip) / TRUNK_M

    def trunk(forward_m: float, up_m: float) -> complex:
        return pose.hip + upward * complex(up_m, -forward_m)

    skin, _, trousers, _ = NEAR
    _arm(canvas, pose.shoulder, pose.far, FAR)
    _leg(canvas, pose.hip, pose.far, FAR)
    _leg(canvas, pose.hip, pose.near, NEAR)
    canvas.disc(trousers, trunk(0, 0.02), 0.108)
    canvas.limb(skin, trunk(0, 0.55), trunk(0.015, 0.68), 0.042)
    canvas.polygon(SHIRT, [trunk(-0.108, 0.07), trunk(0.11, 0.07), trunk(0.105, 0.4), trunk(-0.1, 0.4)])
    canvas.limb(SHIRT, trunk(0.005, 0.24), trunk(0.005, 0.465), 0.102, 0.12)
    canvas.limb(DARK, trunk(0.122, 0.37), trunk(0.127, 0.43), 0.024)  # the recorder
    canvas.disc(SKY, trunk(0.127, 0.42), 0.011)
    canvas.disc(HAIR, trunk(0.005, 0.75), 0.108)
    canvas.limb(skin, trunk(0.045, 0.725), trunk(0.058, 0.675), 0.078, 0.06)
    canvas.limb(skin, trunk(0.11, 0.73), trunk(0.128, 0.702), 0.013)
    canvas.limb(HAIR, trunk(0.0, 0.79), trunk(0.09, 0.812), 0.052, 0.034)
    canvas.disc(HAIR, trunk(0.088, 0.738), 0.009)
    _arm(canvas, pose.shoulder, pose.near, NEAR)
    return canvas


def _leg(canvas: Canvas, hip: complex, side: Side, colours: tuple[str, ...]) -> None:
    _, _, trousers, shoe = colours
    heel, toe = side.ankle + side.foot * (-0.012 - 0.015j), side.ankle + side.foot * (0.15 - 0.032j)
    canvas.limb(shoe, heel, toe, 0.046, 0.029)
    canvas.limb(DARK, side.ankle + side.foot * (-0.04 - 0.055j), toe + side.foot * (0.015 - 0.023j), 0.01)
    canvas.limb(trousers, side.knee, side.ankle + 0.12 * (side.knee - side.ankle), 0.063, 0.04)
    canvas.limb(trousers, hip, side.knee, 0.096, 0.063)


def _arm(canvas: Canvas, shoulder: complex, side: Side, colours: tuple[str, ...]) -> None:
    skin, sleeve, _, _ = colours
    canvas.limb(skin, shoulder, side.elbow, 0.048, 0.038)
    canvas.limb(skin, side.elbow, side.wrist, 0.038, 0.026)
    canvas.limb(skin, side.wrist, side.wrist + 0.14 * (side.wrist - side.elbow), 0.033, 0.03)
    canvas.limb(sleeve, shoulder, shoulder + 0.4 * (side.elbow - shoulder), 0.06, 0.053)


def _window(room: Canvas) -> None:
    room.box(WHITE, 0.45 + 1.08j, 1.55 + 1.88j)
    room.box(SKY, 0.5 + 1.12j, 1.5 + 1.83j)
    room.limb(WHITE, 1.12 + 1.62j, 1.38 + 1.62j, 0.04)
    room.disc(WHITE, 1.23 + 1.66j, 0.07)
    room.box(WHITE, 0.985 + 1.1j, 1.015 + 1.85j)
    room.limb(PANEL, 0.42 + 1.07j, 1.58 + 1.07j, 0.02)
    for tip in (0.58 + 1.36j, 0.69 + 1.44j, 0.8 + 1.37j):
        room.limb(LEAF, 0.69 + 1.2j, tip, 0.008, 0.036)
    room.polygon("c98b6b", [0.635 + 1.09j, 0.745 + 1.09j, 0.765 + 1.22j, 0.615 + 1.22j])


def _couch(room: Canvas) -> None:
    room.limb(SHADOW, 0.2 + 0j, 1.98 + 0j, 0.035)
    for x_m in (0.32, 1.86):
        room.limb(STEEL, x_m + 0.01j, x_m + 0.36j, 0.022)
    room.limb(STEEL, 0.32 + 0.34j, 1.86 + 0.34j, 0.022)
    room.limb(CUSHION, 0.2 + 0.42j, 1.98 + 0.42j, 0.065)
    room.limb(WHITE, 0.22 + 0.53j, 0.44 + 0.525j, 0.052, 0.042)


def _treadmill(room: Canvas) -> None:
    radius_m = DECK_HEIGHT_M / 2
    room.limb(SHADOW, 2.66 + 0j, 4.14 + 0j, 0.035)
    room.limb(STEEL, 4.02 + 0.06j, 4.14 + 1.15j, 0.03)
    room.limb(STEEL, 4.13 + 1.06j, 3.8 + 1.03j, 0.02)
    room.limb(DARK, 4.07 + 1.14j, 4.22 + 1.34j, 0.036)
    room.limb(DARK, complex(2.7, radius_m), complex(4.1, radius_m), radius_m)
    room.limb(STEEL, complex(2.7, radius_m), complex(4.1, radius_m), 0.014)
