"""Take the pictures that the docs show. Usage: python -m tests.editors.vscode.screenshots FOLDER"""

import sys
from pathlib import Path

from playwright.sync_api import Browser, expect

from tests.editors.vscode import launch

ORACLE = """\
// Flip the sign where x and y are both 1.
input x, y
ancilla a do
  CCX(x, y, a)
  Z(a)
od
"""

PAIRS = """\
qubit a, b, c, d
H(a); CX(a, b)
H(c); CX(c, d)
CX(b, c); H(b)
meas(b); meas(c)
discard(b, c)
assert separable(a)
"""

PLAIN = {
    "breadcrumbs.enabled": False,
    "editor.fontSize": 15,
    "window.commandCenter": False,
    "workbench.activityBar.location": "hidden",
    "workbench.colorTheme": "Dark Modern",
}


def editor_picture(browser: Browser, file: Path) -> None:
    settings = PLAIN | {"editor.hover.above": False}
    with launch.vscode(
        browser, {"oracle.qil": ORACLE}, settings=settings, size=(860, 700), scale=1.5
    ) as editor:
        editor.expect_problems(errors=0, warnings=1)
        editor.run("View: Toggle Primary Side Bar Visibility")
        expect(editor.lens("{x y a}")).to_be_visible()
        editor.hover("od", "is entangled with")
        editor.page.locator(".part.editor").screenshot(path=file, animations="disabled")


def timeline_picture(browser: Browser, file: Path) -> None:
    with launch.vscode(
        browser, {"swap.qil": PAIRS}, settings=PLAIN, size=(1240, 480), scale=1.5
    ) as editor:
        editor.run("View: Toggle Primary Side Bar Visibility")
        editor.open_timeline()
        editor.go_to(4)
        expect(editor.timeline.locator(".current")).to_have_attribute("data-start", "4:1")
        editor.page.mouse.move(0, 0)
        editor.page.locator(".part.editor").screenshot(path=file, animations="disabled")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    with launch.chromium() as browser:
        editor_picture(browser, folder / "editor.png")
        timeline_picture(browser, folder / "timeline.png")
