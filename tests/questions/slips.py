"""One slip in each clean season: does the verdict move, and is the record then named?

`python -m tests.questions.slips 3000` prints the table in docs/questions.md. The slips are made as people make
them, with no regard to what the checks can see.
"""

import sys
from collections import Counter, defaultdict
from datetime import timedelta
from random import Random

from tests.questions.desk import DRIVER, MECHANIC
from tests.questions.seasons import STANDARDS, Sent, season
from tests.support import events as e
from trialbook.core.errors import Refusal

SLIPS_A_SEASON = 6
AWAITING_A_RULING = {"fault_minor", "fault_past_cut"}  # clean seasons have such faults
SHIFT, READING, FAULT, REPAIR = "hours_logged", "meter_read", "fault_reported", "repair_logged"


def pick(random, records, *kinds):
    """A record of one of the kinds, each a type and a field that it states, with that field."""
    return random.choice(
        [
            (each, field)
            for each in records
            for type, field in kinds
            if each.event["type"] == type and each.event.get(field)
        ]
    )


def changed(*kinds, to):
    """The slip of one wrong value. `to` gives its new fields."""

    def slip(random, records):
        old, field = pick(random, records, *kinds)
        new = old._replace(event=old.event | to(random, old.event, field))
        return [new if each is old else each for each in records], [], old.event["id"]

    return slip


def scaled(factor, *kinds):
    return changed(*kinds, to=lambda _, event, field: {field: round(event[field] * factor, 3)})


def misdated(date):
    def to(random, event, _):
        return {"occurred_at": date(event["occurred_at"][:10]) + event["occurred_at"][10:]}

    return changed((SHIFT, "id"), (FAULT, "id"), to=to)


def month_before(day):
    return f"{day[:5]}{int(day[5:7]) - 1:02}-{min(int(day[8:]), 28):02}"


def sent_again(type, *, next_morning=False, own_words=False):
    def slip(random, records):
        old, _ = pick(random, records, (type, "id"))
        at = old.at + timedelta(minutes=random.randrange(1, 120))
        event, other = old.event | {"id": "slip"}, DRIVER if old.by is MECHANIC else MECHANIC
        if next_morning:
            at = (old.at + timedelta(1)).replace(hour=6)
        stamps = (
            [at.isoformat()] if next_morning else [at.isoformat(), str(old.at.date()), event["occurred_at"]]
        )
        event["occurred_at"] = random.choice(stamps)
        if own_words:
            event |= {
                "description": "stopped working",
                "component": random.choice([event["component"], "drive", None]),
            }
            event |= {"severity": random.choice([event["severity"], "general"]), "at_hours": None}
            if "repair_hours" in event:
                event["repair_hours"] = round(event["repair_hours"] * 2) / 2
        return (
            records,
            [Sent(event, at, random.choice([other] if own_words else [other, old.by]))],
            "slip",
        )

    return slip


def days_later(type):
    def slip(random, records):
        old, _ = pick(random, records, (type, "id"))
        at = old.at + timedelta(random.randint(2, 7))
        event = old.event | {"id": "slip", "occurred_at": at.isoformat()}
        if type == FAULT:
            event["at_hours"] = None
        elif "hours" in event:
            event["hours"] = round(event["hours"] * random.uniform(0.4, 1.8), 1)
        return records, [Sent(event, at, random.choice([DRIVER, MECHANIC]))], "slip"

    return slip


def after_withdrawal(random, records):
    withdrawal, _ = pick(random, records, ("machine_withdrawn", "id"))
    like, _ = pick(random, [each for each in records if each.event.get("machine") == "B"], (SHIFT, "hours"))
    times = [withdrawal.at + timedelta(days) for days in range(1, random.randint(2, 5))]
    shifts = [like.event | {"id": f"slip{n}", "occurred_at": at.isoformat()} for n, at in enumerate(times)]
    return records, [Sent(event, at, DRIVER) for event, at in zip(shifts, times, strict=True)], "slip0"


def consequence(random, records):
    fault, _ = pick(random, records, (FAULT, "id"))
    earlier = [
        each for each in records if each.at < fault.at and each.event.get("machine") == fault.event["machine"]
    ]
    cause, _ = pick(random, earlier, (FAULT, "id"))
    new = fault._replace(event=fault.event | {"caused_by": cause.event["id"]})
    return [new if each is fault else each for each in records], [], fault.event["id"]


def taken_back(change):
    def slip(random, records):
        fault, _ = pick(random, [each for each in records if each.by is DRIVER], (FAULT, "id"))
        return records, [Sent(change(fault.event["id"]), records[-1].at, DRIVER)], fault.event["id"]

    return slip


def reported_late(random, records):
    """At the end of the season, with that day's date and no age."""
    fault, _ = pick(random, records, (FAULT, "repair_hours"))
    at = records[-1].at + timedelta(1)
    late = Sent(fault.event | {"occurred_at": at.isoformat(), "at_hours": None}, at, fault.by)
    return [each for each in records if each is not fault], [late], fault.event["id"]


REPAIR_TIMES = ((FAULT, "repair_hours"), (REPAIR, "hours"))
SLIPS = {
    "a shift or reading sent twice": [sent_again(SHIFT), sent_again(SHIFT), sent_again(READING)],
    "a shift sent again next morning, with that date": [sent_again(SHIFT, next_morning=True)],
    "a fault sent twice": [sent_again(FAULT), sent_again(FAULT, next_morning=True)],
    "a fault sent again in other words": [sent_again(FAULT, own_words=True)],
    "a repair sent twice": [sent_again(REPAIR), sent_again(REPAIR, next_morning=True)],
    "a fault sent again days later": [days_later(FAULT)],
    "a repair logged again with another time": [days_later(REPAIR)],
    "hours or work hours, × 10 or ÷ 10": [
        scaled(by, (SHIFT, "hours"), (SHIFT, "work_hours")) for by in (10, 0.1)
    ],
    "a meter reading or start, × 10 or ÷ 10": [
        scaled(10, (READING, "reading")),
        scaled(0.1, (READING, "reading"), ("machine_enrolled", "meter_start")),
    ],
    "repair minutes as hours": [scaled(60, *REPAIR_TIMES)],
    "repair time × 10": [scaled(10, *REPAIR_TIMES)],
    "repair time ÷ 10": [scaled(0.1, *REPAIR_TIMES)],
    "area in mu; area or width, × 10 or ÷ 10": [
        *(scaled(by, (SHIFT, "area_hm2")) for by in (15, 10, 0.1)),
        *(scaled(by, ("machine_enrolled", "working_width_m")) for by in (10, 0.1)),
    ],
    "a fault's age or area, × 10 or ÷ 10": [
        scaled(by, (FAULT, "at_hours"), (FAULT, "at_area_hm2")) for by in (10, 0.1)
    ],
    "parts cost × 10 or × 100": [
        scaled(by, (FAULT, "parts_cost"), (REPAIR, "parts_cost")) for by in (10, 100)
    ],
    "a reset clock, or the wrong year": [
        misdated(lambda _: "2016-01-01"),
        misdated(lambda day: "2025" + day[4:]),
    ],
    "the wrong month": [misdated(month_before)],
    "shifts after a withdrawal": [after_withdrawal],
    "work hours left blank": [changed((SHIFT, "work_hours"), to=lambda *_: {"work_hours": None})],
    "a fault as unrelated, minor or a consequence": [
        changed((FAULT, "id"), to=lambda *_: {"related": False, "unrelated_reason": "operator_error"}),
        changed((FAULT, "id"), to=lambda *_: {"severity": "minor"}),
        consequence,
    ],
    "a fault voided or downgraded": [
        taken_back(e.void),
        taken_back(lambda id: e.correct(id, severity="minor")),
    ],
    "a fault reported late, with no age": [reported_late],
}


def run(season, further=()):
    """The verdict and the open questions. A record that the trial refuses is left out, and told."""
    desk, refused = season.opened(), []
    for request in (*season.requests(), *([each] for each in further)):
        try:
            season.send(desk, request)
        except Refusal:
            refused += request
    return desk.outcome[0], [(each.code, each.records) for each in desk.trial._doubts()], refused


def simulate(slips, seed=1):
    """Counts for each kind of slip, and for the clean seasons."""
    random, tally, clean = Random(seed), defaultdict(Counter), Counter()
    while sum(each["slips"] for each in tally.values()) < slips:
        made = season(random, STANDARDS[clean["seasons"] % 3])
        verdict, asked, refused = run(made)
        assert not refused
        clean.update({"seasons": 1, "records": len(made.records), f"verdict {verdict}": 1})
        clean.update(f"needless {code}" for code, _ in asked if code not in AWAITING_A_RULING)
        already = {(code, id) for code, records in asked for id in records}
        for kind in random.sample(list(SLIPS), SLIPS_A_SEASON):
            try:
                records, further, id = random.choice(SLIPS[kind])(random, made.records)
            except IndexError:
                continue  # the season has no such record
            after, questions, refused = run(made._replace(records=records), further)
            if any(each.event.get("id") == id for each in refused):
                continue  # it was never stored
            moved = after != verdict
            named = any(id in records and (code, id) not in already for code, records in questions)
            tally[kind].update(slips=1, named=named, moved=moved, caught=moved and named)
            tally[kind]["missed pass"] += moved and not named and after == "pass"
    return {kind: tally[kind] for kind in SLIPS}, clean


def needless(clean):
    return sum(count for name, count in clean.items() if name.startswith("needless"))


def main(slips, seed=1):
    tally, clean = simulate(slips, seed)
    print(
        "| slip | made | named | moved the verdict | of those, named | missed, and a pass |\n|---|---|---|---|---|---|"
    )
    for kind, counts in {**tally, "**all**": sum(tally.values(), Counter())}.items():
        cells = (counts[name] for name in ("slips", "named", "moved", "caught", "missed pass"))
        print(f"| {kind} | {' | '.join(map(str, cells))} |")
    print(f"\nNeedless questions in 100 clean records: {100 * needless(clean) / clean['records']:.2f}")
    print(dict(clean))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
