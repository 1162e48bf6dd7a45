// What a form is opened for, and the entries that saving it makes.
//
// The address names the task: #shift, #fault or #repair, with /MACHINE from a label; #change/ENTRY, #void/ENTRY; #photo/RECORD.
import { Refusal } from "../api.js";
import { newId } from "../ids.js";
import { language, t } from "../words.js";
import { timeNow, timeOfChange } from "./clock.js";
import { correctionsOf, eventsOf, KINDS_OF_RECORD, valuesOf, voidsOf } from "./events.js";
import { storageFull } from "./photos.js";
import { isMendable } from "./queue.js";
import { decidedAt } from "./restore.js";
import { presentName, recordsOf, standing } from "./standing.js";
import { addEntries, changeEntry, entries, idOf } from "./store.js";
import { faultTitle, titleOf } from "./wording.js";

// The machine at hand is the one whose label was scanned, until another is chosen.
const machineKey = (trial) => `trialbook_machine ${trial.id}`;
export const noteMachine = (trial, machine) => sessionStorage.setItem(machineKey(trial), machine);

function newRecord(kind, trial, own, labelled) {
  if (labelled) noteMachine(trial, labelled);
  const atHand = presentName(trial, sessionStorage.getItem(machineKey(trial)) ?? undefined);
  const last = presentName(trial, own.filter(({ values }) => values.machine).pop()?.values.machine);
  const only = (list) => (list.length === 1 ? list[0] : undefined);
  const usual = trial.machines.find(({ id }) => id === last) ?? only(trial.machines);
  const fault = only(trial.open_faults);
  const chosen = kind === "repair" ? { fault: fault && (atHand ?? fault.machine) === fault.machine ? fault.id : undefined } : { machine: atHand ?? usual?.id };
  return { kind, trial, values: {}, atHand, chosen };
}

// The form must still offer the record's own machine or fault, even if that is withdrawn or repaired by now.
function offering(trial, { machine, reading, meter_reading, fault }, about) {
  const has = (list, id) => id === undefined || list.some((each) => each.id === id);
  const gone = { id: machine, isOffTest: true, hours: 0, reading: reading ?? meter_reading ?? null };
  return {
    ...trial,
    machines: has(trial.machines, machine) ? trial.machines : [...trial.machines, gone],
    open_faults: has(trial.open_faults, fault) ? trial.open_faults : [{ id: fault, title: about }, ...trial.open_faults],
  };
}

function change(entry, records, facts, own) {
  if (isMendable(entry)) {
    const trial = standing(facts, own.filter((each) => each !== entry));
    const values = { ...entry.values, ...(entry.values.machine && { machine: presentName(trial, entry.values.machine) }) };
    return { kind: entry.kind, entry, records, values, trial: offering(trial, values, entry.about) };
  }
  const values = valuesOf(records);
  return { kind: entry.kind, entry, records, values, trial: offering(standing(facts, own), values, entry.about), needsReason: true };
}

// Undefined if the address names nothing that can be done.
export function taskAt(hash, facts, kept) {
  const [verb, escaped] = hash.slice(1).split("/");
  const id = escaped && new URLSearchParams(`id=${escaped}`).get("id");
  const own = kept.filter((entry) => entry.trial === facts.id);
  const trial = standing(facts, own);
  if (KINDS_OF_RECORD.includes(verb)) return trial.machines.length || id ? newRecord(verb, trial, own, id) : undefined;
  const machine = verb === "photo" && trial.machines.find(({ record }) => record === id);
  if (machine) return { kind: verb, trial, values: {}, target: id, subject: machine.id };
  const entry = own.find((each) => idOf(each) === id && KINDS_OF_RECORD.includes(each.kind));
  const records = entry ? recordsOf(trial, entry) : [];
  if (!records.length) return undefined;
  if (verb === "change") return change(entry, records, facts, own);
  const subject = titleOf(entry.kind, valuesOf(records), entry.about);
  return ["void", "photo"].includes(verb) ? { kind: verb, trial, entry, records, values: {}, target: records[0].id, subject } : undefined;
}

// The maker's name is part of each event from the start, so a resend is the same whoever is signed in by then.
const signed = (events, name) => events.map((event) => (name ? { ...event, made_by: name } : event));

function recordEntry({ kind, trial }, values, id, { madeAt, maker }) {
  const fault = trial.open_faults.find((each) => each.id === values.fault);
  const about = fault && (fault.title ?? faultTitle(fault));
  return { kind, values, about, events: signed(eventsOf(kind, values, id, madeAt), maker) };
}

async function mend(task, values, now) {
  const { entry } = task;
  // With no time typed, an entry whose time was lost is of this moment.
  const time = entry.problem?.code === "time_unknown" ? now : { madeAt: entry.madeAt };
  const mended = recordEntry(task, values, idOf(entry), { ...time, maker: entry.events[0].made_by });
  const fields = { ...mended, ...time, language, state: "waiting", problem: undefined, resend: undefined };
  if (await changeEntry(entry.key, (kept) => (isMendable(kept) ? fields : undefined)).catch(storageFull)) return;
  task.needsReason = true;
  throw new Refusal({ field: "reason", detail: t("It has been sent meanwhile. Say why it is corrected, and save again.") });
}

function changeOf(task, values, before, reason, { madeAt, maker }) {
  const { kind, entry, records } = task;
  const events = kind === "void" ? voidsOf(records, reason, newId()) : correctionsOf(kind, records, before, values, reason, newId());
  const dated = events.map((event) => ({ occurred_at: new Date(madeAt).toISOString(), ...event }));
  const about = task.subject ?? titleOf(kind, values, entry.about);
  return events.length ? [{ kind: "change", of: idOf(entry), values: { reason }, about, events: signed(dated, maker) }] : [];
}

async function timesOfChangesTo(records) {
  const isAbout = ({ target }) => records.some(({ id }) => id === target);
  const changes = (await entries()).filter(({ kind }) => kind === "change");
  return changes.flatMap((entry) => entry.events.filter(isAbout).map((event) => decidedAt(event, entry)));
}

// `before` is what the form held when it was opened, and `photos` the ids of those that were added in it.
export async function saveTask(task, { reason, caption, ...values }, before, photos) {
  const isChange = task.kind === "void" || task.needsReason;
  const now = isChange ? await timeOfChange(await timesOfChangesTo(task.records)) : await timeNow();
  const made = { madeAt: now.madeAt, maker: task.recorder.name };
  const target = task.records?.[0].id ?? task.target ?? newId();
  const added = [];
  if (task.kind === "photo") {
    if (!photos.length) throw new Refusal({ detail: t("Take or choose a photo first.") });
  } else if (isChange) {
    added.push(...changeOf(task, values, before, reason, made));
    if (!added.length && !photos.length) throw new Refusal({ detail: t("Nothing is changed.") });
  } else if (task.entry) {
    await mend(task, values, now);
  } else {
    added.push(recordEntry(task, values, target, made));
    if (values.machine) noteMachine(task.trial, values.machine);
  }
  for (const id of photos) {
    const event = { type: "photo_attached", id, target, occurred_at: new Date(now.madeAt).toISOString(), ...(caption && { caption }) };
    const about = task.subject ?? titleOf(task.kind, values, added[0]?.about ?? task.entry?.about);
    added.push({ kind: "photo", values: {}, about, events: signed([event], made.maker) });
  }
  await addEntries(added.map((entry) => ({ ...entry, ...now, trial: task.trial.id, by: task.recorder.id, language, state: "waiting" }))).catch(storageFull);
}
