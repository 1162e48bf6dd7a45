// A trial as it now stands: what the server last said of it, and the phone's own entries on top.
import { lastReading } from "./meters.js";
import { idOf } from "./store.js";

// What release 0.1 heard of a trial lacks these, until the next contact.
const UNHEARD = { holds: [], revised: {}, locked: [], owners: {}, off_test: [], ruled: [], renamed: {}, recent: [], needs: [] };
const RECORD_TYPES = ["hours_logged", "meter_read", "fault_reported", "repair_logged"];

const lookUp = (table, key, otherwise) => (Object.keys(table).includes(key) ? table[key] : otherwise);

export const presentName = (trial, machine) => lookUp(trial.renamed, machine, machine);

function apply(records, { type, target, changes }) {
  if (type === "record_voided") {
    for (const { id, fault } of records.values()) if (id === target || fault === target) records.delete(id);
  } else if (type === "record_corrected" && records.has(target)) {
    const fields = Object.entries({ ...records.get(target), ...changes, isCorrected: true });
    records.set(target, Object.fromEntries(fields.filter(([, value]) => value !== null)));
  }
}

// The records that this phone made, by id: as the server has them, and as they will be once it has all entries.
// A record that is the same in both is the same object. `entry` is the id of the entry under which it is shown.
function ownRecords(trial, entries) {
  const [heard, own, holds] = [new Map(), new Map(), new Set(trial.holds)];
  for (const entry of entries.filter((each) => each.trial === trial.id)) {
    const isRefused = entry.state === "refused";
    for (const made of entry.events) {
      const isHeard = holds.has(made.id);
      // After a restore, not all that the server lacks goes again.
      const event = isHeard || !entry.resend ? made : entry.resend.find(({ id }) => id === made.id);
      if (!event) continue;
      if (!RECORD_TYPES.includes(event.type)) {
        if (!isHeard && !isRefused) apply(own, event);
        continue;
      }
      const fields = isHeard ? lookUp(trial.revised, event.id, event) : event;
      if (!fields || (isRefused && entry.of)) continue;
      const record = { ...fields, entry: entry.of ?? idOf(entry), isRefused, isCorrected: fields !== event || Boolean(entry.of) };
      if (record.machine) record.machine = presentName(trial, record.machine);
      if (trial.ruled.includes(event.id)) delete record.severity_unsure;
      own.set(event.id, record);
      if (isHeard) heard.set(event.id, record);
    }
  }
  return { heard, own };
}

function withUnheard(machine, added, replaced, recent) {
  const [plus, minus] = [added, replaced].map((records) => records.filter((each) => each.machine === machine.id && !each.isRefused));
  const change = (name) => [plus, minus].map((list) => list.reduce((sum, each) => sum + (each[name] ?? 0), 0)).reduce((a, b) => a - b);
  const last = [...plus, ...minus].some(({ reading }) => reading !== undefined) && lastReading(machine, recent);
  return {
    ...machine,
    ...last,
    hours: machine.hours + (last ? last.reading - machine.reading : change("hours")),
    area: machine.area + change("area_hm2"),
  };
}

// A refused fault still stands here, so that its repair can be entered.
function openFaults(trial, own, touched) {
  const isTouched = (id) => touched.some((record) => record.id === id || record.fault === id);
  const records = [...own.values()];
  const faults = records.filter(({ type, id }) => type === "fault_reported" && isTouched(id)).reverse();
  const others = trial.open_faults.filter(({ id }) => !touched.some((record) => record.id === id) && !faults.some((fault) => fault.id === id));
  return [...faults, ...others].filter(({ id, repair_hours }) => {
    if (!isTouched(id)) return true;
    const last = records.filter(({ fault }) => fault === id).pop();
    return last ? last.finished === false : repair_hours === undefined;
  });
}

export function standing(facts, entries) {
  const trial = { ...UNHEARD, ...facts };
  const { heard, own } = ownRecords(trial, entries);
  const added = [...own.values()].filter((record) => heard.get(record.id) !== record);
  const replaced = [...heard.values()].filter((record) => own.get(record.id) !== record);
  const recent = [...trial.recent.filter(({ id }) => !heard.has(id) && !own.has(id)), ...own.values()];
  return {
    ...trial,
    own: [...own.values()],
    recent,
    machines: trial.machines.map((machine) => withUnheard(machine, added, replaced, recent)),
    open_faults: openFaults(trial, own, [...added, ...replaced]),
    components: [...new Set([...added.map(({ component }) => component).reverse(), ...trial.components])].filter(Boolean),
  };
}

// None if the entry is voided.
export const recordsOf = (trial, entry) => trial.own.filter((record) => record.entry === idOf(entry));
