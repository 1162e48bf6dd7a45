"""A deliberately naive calculation of the figures, straight from docs/method.md.

It shares no code with the service: it starts from the events as they were sent, works in fractions,
keeps nothing between calls, and counts repair time minute by minute.
"""

from datetime import datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from scipy.stats import chi2

SEVERITIES = ["fatal", "serious", "general", "minor"]
ZONE = ZoneInfo("Europe/Berlin")
MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)


def exact(number):
    return Fraction(str(number or 0))


def when(text):
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=ZONE)).astimezone(ZoneInfo("UTC"))


def day(record):
    return when(record["occurred_at"]).astimezone(ZONE).date()


class Naive:
    def __init__(self, rules, events):
        self.rules, self.production, self.closed, records = dict(rules), "batch", False, {}
        for event in events:
            match event["type"]:
                case "record_corrected":
                    merged = records[event["target"]] | event["changes"]
                    records[event["target"]] = {k: v for k, v in merged.items() if v is not None}
                case "record_voided":
                    records = {
                        id: r for id, r in records.items() if event["target"] not in (id, r.get("fault"))
                    }
                case "fault_ruled":
                    ruled = {name: event.get(name) for name in ("severity", "related", "unrelated_reason")}
                    ruled |= {"caused_by": event["caused_by"]} if "caused_by" in event else {}
                    merged = records[event["fault"]] | ruled
                    records[event["fault"]] = {k: v for k, v in merged.items() if v is not None}
                case "trial_amended":
                    self.rules |= event["changes"].get("rules", {})
                    self.production = event["changes"].get("production", self.production)
                case "trial_closed" | "trial_reopened":
                    self.closed = event["type"] == "trial_closed"
                case _:
                    records[event["id"]] = event
        self.records = sorted(records.values(), key=lambda r: when(r["occurred_at"]))
        self.cut = exact(self.rules["planned_hours"]) or None
        self.machines = [m for m in self.of("machine_enrolled") if m.get("role") != "spare"]

    def of(self, *types, machine=None):
        return [r for r in self.records if r["type"] in types and machine in (None, r.get("machine"))]

    def age_on_meter(self, machine, record, value):
        age, last = Fraction(0), exact(machine["meter_start"])
        for swap in self.of("meter_replaced", machine=machine["machine"]):
            if when(swap["occurred_at"]) < when(record["occurred_at"]):
                age, last = age + exact(swap["old_reading"]) - last, exact(swap["new_reading"])
        return age + exact(value) - last

    def engine_steps(self, machine):
        """(record, hours before it, hours after it), in time order."""
        steps, age = [], Fraction(0)
        metered = "meter_start" in machine
        for r in self.of(
            *(["meter_read", "meter_replaced"] if metered else ["hours_logged"]), machine=machine["machine"]
        ):
            after = (
                self.age_on_meter(machine, r, r.get("reading", r.get("old_reading")))
                if metered
                else age + exact(r["hours"])
            )
            assert after >= age, "the service took a meter that runs backwards"
            steps.append((r, age, after))
            age = after
        return steps

    def logged(self, machine):
        return sum(after - before for _, before, after in self.engine_steps(machine))

    def within_cut(self, hours):
        return hours if self.cut is None else min(hours, self.cut)

    def share(self, machine, shift):
        """How much of a shift lies within the cut."""
        steps = self.engine_steps(machine)
        crossing = next((s for s in steps if self.cut and s[2] >= self.cut), None)
        if crossing is None:
            return 1
        _, before, after = crossing
        at = steps.index(crossing)
        if "meter_start" in machine:
            own = self.reading_of(shift, [s[0] for s in steps])
        else:
            own = [s[0]["id"] for s in steps].index(shift["id"])
        return 1 if own < at else (self.cut - before) / (after - before) if own == at else 0

    def reading_of(self, shift, readings):
        """The position of the reading that shows a shift's engine hours."""
        time = when(shift["occurred_at"])
        at = sum(when(r["occurred_at"]) < time for r in readings)
        if at and time - (read := when(readings[at - 1]["occurred_at"])) < HOUR:
            lately = [r for r in readings if day(r) == day(readings[at - 1])] + self.of(
                "hours_logged", machine="M"
            )
            first = min(
                (r for r in lately if when(r["occurred_at"]) >= read - HOUR),
                key=lambda r: when(r["occurred_at"]),
            )
            return at - (first["type"] != "hours_logged")
        return at

    def amount(self, machine, name, inside=lambda _: True):
        shifts = self.of("hours_logged", machine=machine["machine"])
        return sum(
            exact(s.get(name)) * self.share(machine, s) for s in shifts if inside(when(s["occurred_at"]))
        )

    def unstated_work(self, machine):
        """The most that the shifts with blank work hours could add."""
        shifts = self.of("hours_logged", machine=machine["machine"])
        blank = [s for s in shifts if "work_hours" not in s and self.share(machine, s)]
        if "meter_start" in machine and blank:
            return max(0, self.within_cut(self.logged(machine)) - self.amount(machine, "work_hours"))
        return sum(exact(s["hours"]) * self.share(machine, s) for s in blank)

    def counted(self, machine):
        """(first cause, severity, all its faults and repairs) for each fault that counts."""
        faults = {f["id"]: f for f in self.of("fault_reported", machine=machine["machine"])}

        def lineage(f):
            return [f, *lineage(faults[f["caused_by"]])] if "caused_by" in f else [f]

        related = [f for f in faults.values() if all(each.get("related", True) for each in lineage(f))]
        for first in [f for f in related if "caused_by" not in f]:
            chain = [f for f in related if lineage(f)[-1] is first]
            severity = min((f["severity"] for f in chain), key=SEVERITIES.index)
            if "at_hours" in first or "meter_reading" in first:
                age = (
                    exact(first["at_hours"])
                    if "at_hours" in first
                    else self.age_on_meter(machine, first, first["meter_reading"])
                )
                past = self.cut and self.cut < age <= self.logged(machine)
            else:
                earlier = sum(b - a for r, a, b in self.engine_steps(machine) if day(r) < day(first))
                ran_on = any(
                    self.cut and self.cut <= a < b and day(r) <= day(first)
                    for r, a, b in self.engine_steps(machine)
                )
                past = ran_on and earlier >= self.cut
            if not past and (severity != "minor" or self.production == "prototype"):
                ids = [f["id"] for f in chain]
                yield first, severity, chain + [r for r in self.of("repair_logged") if r["fault"] in ids]

    def figures(self, only=None, start=None, end=None):
        def inside(time):
            return (start is None or start <= time) and (end is None or time < end)

        def is_repaired(parts):
            ends = [when(p["ended_at"]) - MINUTE / 2 for p in parts if "ended_at" in p]
            ends += [when(p["occurred_at"]) for p in parts if "repair_hours" in p or "hours" in p]
            for fault in {p["fault"] for p in parts if p.get("finished") is False}:
                own = [p for p in parts if p.get("fault") == fault]
                last = max(at for at, p in enumerate(own) if p.get("finished") is False)
                if not is_repaired(own[last + 1 : last + 2]):
                    return False
            return any(end is None or time < end for time in ends)

        hours = logged = work = repair = cost = repaired = still_open = finished = 0
        severities = []
        for machine in [m for m in self.machines if only in (None, m["machine"])]:
            steps = [s for s in self.engine_steps(machine) if inside(when(s[0]["occurred_at"]))]
            logged += sum(after - before for _, before, after in steps)
            hours += sum(self.within_cut(after) - self.within_cut(before) for _, before, after in steps)
            work += self.amount(machine, "work_hours", inside)
            minutes, finished_minutes = set(), set()
            for first, severity, parts in self.counted(machine):
                if inside(when(first["occurred_at"])):
                    severities.append(severity)
                    repaired += is_repaired(parts)
                still_open += (end is None or when(first["occurred_at"]) < end) and not is_repaired(parts)
                is_over = is_repaired(parts) and (end is None or when(first["occurred_at"]) < end)
                goes_on = any(p.get("finished") is False for p in parts) and not is_over
                for part in parts:
                    if inside(when(part["occurred_at"])):
                        time = exact(part.get("repair_hours", part.get("hours")))
                        repair, finished = repair + time, finished + (0 if goes_on else time)
                        cost += exact(part.get("parts_cost"))
                    if "ended_at" in part:
                        began = when(part["started_at"])
                        own = {began + n * MINUTE for n in range((when(part["ended_at"]) - began) // MINUTE)}
                        minutes |= own
                        finished_minutes |= set() if goes_on else own
            repair += Fraction(sum(map(inside, minutes)), 60)
            finished += Fraction(sum(map(inside, finished_minutes)), 60)
        total, r = work if self.rules["time_basis"] == "work" else hours, len(severities)
        return {
            "operating_hours": total,
            "logged_hours": logged,
            "work_hours": work,
            "faults": r,
            "repair_hours": repair,
            "open_repairs": still_open,
            "parts_cost": cost,
            "mtbf_hours": total / r if total and r else None,
            "mtbf_lower_hours": 2 * float(total) / chi2.ppf(0.9, 2 * r + 2) if total else None,
            "mttr_hours": finished / repaired if repaired else None,
            "availability_pct": 100 * total / (total + repair) if total else None,
            **{name: severities.count(name) for name in SEVERITIES},
        }

    def work_to_first_fault(self):
        work, failed = 0, 0
        for machine in self.machines:
            causes = [first for first, _, _ in self.counted(machine)]
            if causes and "at_area_hm2" not in causes[0]:
                return None
            areas = [exact(f["at_area_hm2"]) for f in causes if "at_area_hm2" in f]
            work += (min(areas) if causes else self.amount(machine, "area_hm2")) / exact(
                machine["working_width_m"]
            )
            failed += bool(causes)
        return work / failed if failed else None

    def verdict(self):
        f, rules = self.figures(), self.rules
        withdrawn = {w["machine"] for w in self.of("machine_withdrawn")}
        running = [m for m in self.machines if m["machine"] not in withdrawn]

        def criteria(total):
            limit, r = rules["min_mtbf_hours"], f["faults"]
            mtbf = total >= limit * r if r else total >= limit or None
            availability = 100 * total >= rules["min_availability_pct"] * (total + f["repair_hours"])
            return [mtbf, availability] if total else [None, None]

        if self.cut:
            run_out = running and all(self.logged(m) >= self.cut for m in running)
            left = sum(self.cut - self.within_cut(self.logged(m)) for m in running)
        else:
            run_out, left = self.closed, 10**9 if running else 0
        enough = all(self.amount(m, "work_hours") >= exact(rules["min_work_hours"]) for m in running)
        overworked = any(
            self.amount(m, "work_hours") > self.within_cut(self.logged(m))
            or sum(exact(s.get("work_hours")) for s in self.of("hours_logged", machine=m["machine"]))
            > self.logged(m)
            for m in self.machines
        )
        blank = sum(map(self.unstated_work, self.machines)) if rules["time_basis"] == "work" else 0
        now, at_best = criteria(f["operating_hours"]), criteria(f["operating_hours"] + blank + left)
        if (
            (run_out and False in now and False in criteria(f["operating_hours"] + blank))
            or (self.closed and False in at_best)
            or (rules["fatal_fails"] and f["fatal"])
        ):
            return "fail"
        if run_out and enough and all(now) and not f["open_repairs"] and not overworked:
            return "pass"
        return "incomplete" if self.closed or (run_out and not enough) else "in_progress"
