"""Runs the release build in tmux, and saves its screen as assets/explorer.svg."""

from __future__ import annotations

import html
import re
import subprocess
import tempfile
import time
from pathlib import Path

ASSETS = Path(__file__).resolve().parent
COLUMNS, ROWS = 112, 28
CELL_WIDTH, CELL_HEIGHT, MARGIN = 8.4, 17, 12
BACKGROUND, FOREGROUND = "#16181d", "#d8dee9"
PALETTE = {1: "#f2777a", 2: "#99cc99", 5: "#cc99cc", 6: "#66cccc"}
ENDS = {22: {1, 2}, 23: {3}, 24: {4}, 27: {7}}
# Each key, and what must be on the screen before the next.
SCRIPT = [("", "Minepump"), ("Enter", "What broke"), ("r", "Done"), ("4", "[original]"), ("m", "Mark one more"),
          ("j", "S2: "), ("m", "S1 forbids it")]


def record_screen() -> str:
    with tempfile.TemporaryDirectory() as folder:
        def tmux(*arguments: str) -> str:
            command = ["tmux", "-u", "-S", f"{folder}/socket", "-f", "/dev/null", *arguments]
            return subprocess.run(command, check=True, capture_output=True, text=True).stdout

        binary = str(ASSETS.parent / "target/release/relent")
        tmux("new-session", "-d", "-x", str(COLUMNS), "-y", str(ROWS), "-c", folder, "env", "-u", "NO_COLOR",
             f"XDG_STATE_HOME={folder}", binary)
        try:
            for key, awaited in SCRIPT:
                tmux("send-keys", key)
                deadline = time.monotonic() + 10
                while awaited not in tmux("capture-pane", "-p"):
                    if time.monotonic() > deadline:
                        raise TimeoutError(f"{awaited!r} never showed")
                    time.sleep(0.05)
            return tmux("capture-pane", "-p", "-e", "-N")
        finally:
            tmux("kill-server")


def restyled(codes: list[int], colour: str, effects: set[int]) -> tuple[str, set[int]]:
    """The colour and effects after one escape sequence."""
    while codes:
        code = codes.pop(0)
        if code == 0:
            colour, effects = FOREGROUND, set()
        elif code == 38:
            colour, codes = PALETTE.get(codes[1], FOREGROUND), codes[2:]
        elif 30 <= code <= 39:
            colour = PALETTE.get(code - 30, FOREGROUND)
        else:
            effects = effects - ENDS[code] if code in ENDS else effects | {code}
    return colour, effects


def shapes(text: str, column: int, row: int, colour: str, effects: set[int]) -> str:
    left, top = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
    backdrop = ""
    if 7 in effects:
        backdrop = f'<rect x="{left:.1f}" y="{top}" width="{len(text) * CELL_WIDTH:.1f}" height="{CELL_HEIGHT}" fill="{colour}"/>'
        colour = BACKGROUND
    looks = {1: ' font-weight="bold"', 2: ' opacity="0.55"', 3: ' font-style="italic"', 4: ' text-decoration="underline"'}
    look = "".join(attribute for code, attribute in looks.items() if code in effects)
    # Each character is placed on its own, so the grid holds in any font.
    placed = [(f"{left + at * CELL_WIDTH:.1f}", character) for at, character in enumerate(text) if character != " "]
    places, characters = " ".join(place for place, _ in placed), html.escape("".join(c for _, c in placed))
    return backdrop + (f'<text x="{places}" y="{top + 13}" fill="{colour}"{look}>{characters}</text>' if placed else "")


def to_svg(screen: str) -> str:
    width, height = round(COLUMNS * CELL_WIDTH) + 2 * MARGIN, ROWS * CELL_HEIGHT + 2 * MARGIN
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
             'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">',
             f'<rect width="100%" height="100%" rx="8" fill="{BACKGROUND}"/>']
    colour = FOREGROUND
    effects: set[int] = set()
    for row, line in enumerate(screen.splitlines()):
        column, drawn = 0, ""
        for codes, text in re.findall(r"\x1b\[([\d;]*)m|([^\x1b]+)", line):
            if text:
                drawn += shapes(text, column, row, colour, effects)
                column += len(text)
            else:
                colour, effects = restyled([int(code or 0) for code in codes.split(";")], colour, effects)
        lines.append(drawn)
    return "\n".join([*lines, "</svg>\n"])


if __name__ == "__main__":
    (ASSETS / "explorer.svg").write_text(to_svg(record_screen()), encoding="utf-8")
