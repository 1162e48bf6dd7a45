"""The live records of a trial, filed by machine, and the totals over them."""

from trialbook.core.serials import plain_name
from trialbook.trial.indexes.flags import Flags
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.indexes.sorted_lists import add_or_remove
from trialbook.trial.model.records import (
    Enrolment,
    Fault,
    Maintenance,
    Reading,
    Record,
    Repair,
    Shift,
    Withdrawal,
)
from trialbook.trial.model.rules import Terms
from trialbook.trial.model.totals import Totals


class Ledger:
    """`swap` only files a record. The arithmetic waits for `recompute`, so a replay does it once."""

    def __init__(self) -> None:
        self.records: dict[str, Record] = {}
        self.machines: dict[str, Machine] = {}
        self.repairs: dict[str, list[Repair]] = {}  # by fault
        self.flags = Flags()
        self.totals = Totals()
        self._by_plain_name: dict[str, list[str]] = {}
        self._changed: dict[Machine, None] = {}
        self._judged_by: Terms | None = None

    def swap(self, old: Record | None, new: Record | None) -> None:
        """Add, remove or replace a record. Swapping the two again takes the step back."""
        if new is not None:
            self.records[new.id] = new
            if old is None:
                self._add_or_remove(new, 1)
                return
        elif old is not None:
            del self.records[old.id]
        if isinstance(old, (Enrolment, Reading)) and type(new) is type(old) and new.machine == old.machine:
            # In one step: the machine stays, and its meter never lacks a replacement in between.
            self._replace(old, new)
            return
        if old is not None:
            self._add_or_remove(old, -1)
        if new is not None:
            self._add_or_remove(new, 1)

    def _replace(self, old: Enrolment | Reading, new: Enrolment | Reading) -> None:
        machine = self.machines[old.machine]
        if isinstance(new, Enrolment):
            machine.enrolment = new
            if isinstance(old, Enrolment) and (old.meter_start, old.day) != (new.meter_start, new.day):
                machine.usage.enrol(new)
                machine.faults.touch(machine.faults.live)
        elif isinstance(old, Reading):
            self._swap_reading(machine, old, new)
        self._changed[machine] = None

    def _add_or_remove(self, record: Record, sign: int) -> None:
        if isinstance(record, Shift):
            machine = self.machines[record.machine]
            machine.usage.add_or_remove_shift(record, sign)
        elif isinstance(record, Repair):
            add_or_remove(self.repairs.setdefault(record.fault, []), record, sign)
            if not self.repairs[record.fault]:
                del self.repairs[record.fault]
            machine = self.machines[self.fault(record.fault).machine]
            machine.faults.touch((record.fault,))
        elif isinstance(record, Enrolment):
            if sign > 0:
                machine = self._enrol(record)
            else:
                machine = self.machines.pop(record.machine)
                machine.enrolled = False
            self._note_name(record.machine, sign)
        else:
            machine = self.machines[record.machine]
            if isinstance(record, Fault):
                machine.faults.add_or_remove(record, sign)
            elif isinstance(record, Maintenance):
                add_or_remove(machine.maintenance, record, sign)
            elif isinstance(record, Withdrawal):
                machine.withdrawal = record if sign > 0 else None
            else:
                self._swap_reading(machine, *((None, record) if sign > 0 else (record, None)))
        self._changed[machine] = None

    def _enrol(self, enrolment: Enrolment) -> Machine:
        last = next(reversed(self.machines.values()), None)
        machine = self.machines[enrolment.machine] = Machine(enrolment, self.repairs, self.flags)
        if last and last.enrolment.sequence > enrolment.sequence:
            self.machines = dict(sorted(self.machines.items(), key=lambda each: each[1].enrolment.sequence))
        return machine

    def _note_name(self, name: str, sign: int) -> None:
        """Flag names that differ only in how they are typed, as M1 and m1 do."""
        plain = plain_name(name)
        alike = self._by_plain_name.setdefault(plain, [])
        add_or_remove(alike, name, sign)
        for each in {name, *alike[:2]}:
            self.flags.set("similar_machines", each, each, len(alike) > 1 and each in self.machines)
        if not alike:
            del self._by_plain_name[plain]

    @staticmethod
    def _swap_reading(machine: Machine, old: Reading | None, new: Reading | None) -> None:
        meter = machine.usage.meter
        machine.usage.swap_reading(old, new)
        if machine.usage.meter is not meter:  # a replacement moves the ages that were read off the meter
            machine.faults.touch(machine.faults.live)

    def fault(self, id: str) -> Fault:
        record = self.records[id]
        assert isinstance(record, Fault)
        return record

    def recompute(self, terms: Terms) -> None:
        if terms is not self._judged_by:
            self._judged_by = terms
            for machine in self.machines.values():
                machine.faults.touch(machine.faults.live)
                self._changed[machine] = None
        if not self._changed:
            return
        # Machines that are gone come first: one of the same name may have taken their place.
        for machine in sorted(self._changed, key=lambda each: each.enrolled):
            before = machine.totals
            machine.recompute(terms)
            self.totals = self.totals.swapped(before, machine.totals)
        self._changed.clear()
