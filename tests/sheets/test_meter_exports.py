"""Exports of an hour meter, and other columns that only rise."""

import pytest

from tests.sheets.files import by_first_button, by_first_remedy, imported, previewed, warnings

LAST_READING = (
    b"nickname,last_known_engine_hrs,date\nT1,1200,2025-06-01\nT1,1208,2025-06-02\nT1,1215,2025-06-03"
)
TELEMETRY = b"Data,Hora,Equipamento,Operador,Contador\n" + b"".join(
    b"17/08/2025,0%d:00:00,7001,DRIVER NUMBER %d OF THE NIGHT,10%d.5\n" % (at, at // 5, at)
    for at in range(1, 9)
)


def daily(heading, amounts):
    return f"Machine,Date,{heading}\n" + "".join(
        f"A,2025-06-{7 * at + 1:02},{it}\n" for at, it in enumerate(amounts)
    )


@pytest.mark.parametrize(
    ("content", "meter", "more", "hours"),
    [(LAST_READING, "last_known_engine_hrs", [], 15), (TELEMETRY, "Contador", ["column=Hora=time"], 7)],
    ids=["last reading", "telemetry"],
)
def test_an_unknown_column_that_only_rises_is_offered_as_a_meter(trial, content, meter, more, hours):
    assert (by_first_button(trial, content), by_first_remedy(trial, content)) == (False, False)
    shown = previewed(trial, content, starting=True)
    [way] = [it.remedies[-1] for it in shown.causes if "only ever rise" in it.examples[0][1].en]
    assert way == (f"column={meter}=reading",)
    figures = previewed(trial, content, [*shown.options.written(), *way, *more, "enrol=true"]).result.metrics
    assert (figures.operating_hours, figures.faults, figures.open_questions) == (hours, 0, 0)


def test_readings_that_a_person_calls_shifts_are_pointed_out(trial):
    named = ["nickname=machine", "last_known_engine_hrs=hours"]
    assert warnings(imported(trial, LAST_READING, column=named, dry_run=True)) == ["column_rises"]


def test_an_export_may_be_newest_first_in_seconds_and_overlap_the_last(trial):
    def export(hours):
        rows = (
            f"{name},2025-06-01T{at:02}:00:00Z,{3600 * (start + min(at, 9))}\n"
            for at in reversed(hours)
            for name, start in (("A", 500), ("B", 20))
        )
        return "Asset ID,Timestamp,Hour meter (s)\n" + "".join(rows)

    assert imported(trial, export(range(6)))["metrics"]["operating_hours"] == 10
    later = imported(trial, export(range(4, 12)))
    assert (later["added"], later["duplicates"], warnings(later)) == (12, 4, [])
    assert later["metrics"]["operating_hours"] == 18


@pytest.mark.parametrize(
    ("heading", "amounts", "rises", "waits"),
    [
        ("Hours", [40, 85, 130], True, True),
        ("Hours", [2, 5, 9, 12, 15], True, False),
        ("Hours,Area (ha)", ["8,2", "8,5", "8,9", "8,12", "8,15"], True, False),
        ("Hours", [6, 7, 8], False, False),
        ("Hours", [40, 85, 60, 90, 95], False, False),
        ("Hours", [40, 40, 40, 40, 40], False, False),
    ],
)
def test_amounts_that_only_rise_are_pointed_out(trial, heading, amounts, rises, waits):
    sheet = daily(heading, amounts)
    assert ("column_rises" in warnings(imported(trial, sheet, dry_run=True))) == rises
    assert (previewed(trial, sheet.encode(), ["enrol=true"]).result is None) == waits
