// Makes a restore good as things last stood. The phone keeps every change to its records, whoever made it, as an
// entry that was sent. Whatever the server then lacks is sent again, unless it has lost its point.
//
// `resend` holds those of an entry's events that are to go, and `sender` the person who has the right to send them.
import { addMissingEntries, changeEntry } from "./store.js";

/**
 * @typedef {{ type: string, id: string, target?: string, fault?: string, sha256?: string, made_by?: string,
 *   occurred_at?: string, changes?: Record<string, unknown> }} LogEvent
 *
 * @typedef {object} Entry
 * @property {number} key
 * @property {string} kind
 * @property {string} state
 * @property {LogEvent[]} events
 * @property {LogEvent[]} [resend]
 * @property {string[]} [givenUp] Voided records that the server would not take again.
 * @property {{ code?: string }} [problem] Its last refusal.
 * @property {string} [by]
 * @property {string} [sender]
 * @property {string} [opened] When its trial was opened.
 * @property {number} madeAt
 * @property {number} [storedAt] When the server first stored it.
 * @property {number} [handedOverAt]
 * @property {boolean} [wasSent]
 * @property {boolean} [isResent]
 *
 * @typedef {{ id: string, opened: string, holds?: string[], lacking_photos?: string[],
 *   revised?: Record<string, object | null>, owners?: Record<string, string> }} Facts
 */

/** @type {(entry: Entry) => LogEvent[]} */
export const eventsToSend = (entry) => entry.resend ?? entry.events;

/** @type {(entry: Entry) => boolean} */
const wasStored = ({ state, wasSent }) => state === "sent" || Boolean(wasSent);

/**
 * A change that left in a file counts as new until the phone hears that it was stored.
 * @param {Entry} entry
 */
function placeInLog(entry) {
  const mayBeNew = !wasStored(entry) || (entry.handedOverAt && entry.kind === "change");
  return entry.storedAt ?? (mayBeNew ? Infinity : entry.madeAt);
}

/**
 * Sorts as the log had them, with those that it never had last.
 * @type {(one: Entry, other: Entry) => number}
 */
export const inLogOrder = (one, other) => placeInLog(one) - placeInLog(other) || one.key - other.key;

/**
 * When a change was made, which decides between two of them, as in logbook/later_decisions.py.
 * @type {(event: LogEvent, entry: Entry) => number}
 */
export const decidedAt = ({ occurred_at = "" }, { madeAt }) => Date.parse(occurred_at) || madeAt;

/**
 * Keeps the changes that were made elsewhere, and notes when each was first stored: an old file may store it again.
 * @param {{ by: string, stored_at: number, event: LogEvent }[]} changes From web/field_changes.py.
 * @param {Entry[]} own
 * @param {Facts} facts
 * @param {string} [language]
 */
export async function learnChanges(changes, own, { id: trial, opened }, language) {
  const known = new Map(own.flatMap((entry) => entry.events.map(({ id }) => [id, entry])));
  const learned = [];
  for (const { by, stored_at: storedAt, event } of changes) {
    const entry = known.get(event.id);
    if (!entry) {
      learned.push({ kind: "change", state: "sent", wasSent: true, trial, opened, by, storedAt, madeAt: storedAt, language, values: {}, events: [event] });
    } else if (storedAt < (entry.storedAt ?? Infinity)) {
      await changeEntry(entry.key, () => ({ storedAt }));
    }
  }
  if (learned.length) await addMissingEntries(learned);
}

/**
 * For each entry that the server once had: the events that it lacks, and should get.
 * @param {Entry[]} own
 * @param {Facts} facts
 */
export function whatIsLacking(own, { holds, lacking_photos = [], revised = {} }) {
  const held = new Set(holds);
  const made = new Map(own.flatMap((entry) => entry.events.map((event) => [event.id, { event, entry }])));
  /** @type {(entry: Entry) => boolean} */
  const counts = ({ state, wasSent, problem }) => state !== "refused" || (Boolean(wasSent) && problem?.code !== "overtaken");
  const changes = [...made.values()].filter(({ entry }) => entry.kind === "change" && counts(entry));
  /** @type {(type: string, target?: string) => typeof changes} */
  const changesOf = (type, target) => changes.filter(({ event }) => event.type === type && event.target === target);

  /** @type {(id?: string) => boolean} */
  const isComing = (id = "") => {
    const record = made.get(id);
    return !held.has(id) && record !== undefined && lacking(record.event, record.entry).length > 0;
  };
  /** @type {(id?: string) => boolean} */
  const willStand = (id = "") => (held.has(id) ? revised[id] !== null : isComing(id));

  /**
   * A correction loses its point if its maker has made a later one, or anyone has since it was refused for another
   * cause. Otherwise the server decides, and its refusal tells the engineer.
   * @type {(event: LogEvent, entry: Entry) => LogEvent[]}
   */
  function notOvertaken(event, entry) {
    const wasRefused = entry.problem && entry.problem.code !== "overtaken";
    const later = changesOf(event.type, event.target).filter(
      (other) => held.has(other.event.id) && (wasRefused || other.entry.by === entry.by) && decidedAt(other.event, other.entry) > decidedAt(event, entry),
    );
    const left = Object.entries(event.changes ?? {}).filter(([name]) => !later.some((other) => name in (other.event.changes ?? {})));
    return left.length ? [{ ...event, changes: Object.fromEntries(left) }] : [];
  }

  /** @type {(event: LogEvent, entry: Entry) => LogEvent[]} */
  function lacking(event, entry) {
    const { type, id, target, fault, sha256 = "" } = event;
    if (held.has(id)) return type === "photo_attached" && lacking_photos.includes(sha256) ? [event] : [];
    // An old file may have brought a void that was made before this correction. The refusal tells the engineer.
    const isEarlier = (/** @type {typeof changes[0]} */ other) => held.has(other.event.id) && decidedAt(other.event, other.entry) < decidedAt(event, entry);
    if (type === "record_corrected" && changesOf("record_voided", target).some(isEarlier)) return [event];
    if (entry.givenUp?.includes(id) || (target && !willStand(target))) return [];
    if (type === "record_corrected") return notOvertaken(event, entry);
    // A voided fault's repair comes back only together with that fault and its void.
    if (fault && (revised[fault] === null || (changesOf("record_voided", fault).length && !isComing(fault)))) return [];
    if (!sha256) return [event];
    const removals = changesOf("photo_removed", target).filter((other) => other.event.sha256 === sha256);
    if (type === "photo_attached") return removals.some((other) => inLogOrder(entry, other.entry) < 0) ? [] : [event];
    const isOn = [...made.values()].some((other) => isPhotoOf(event, other.event) && held.has(other.event.id) && inLogOrder(other.entry, entry) < 0);
    return isOn && !removals.some((other) => held.has(other.event.id) && inLogOrder(entry, other.entry) < 0) ? [event] : [];
  }

  return own.filter(wasStored).map((entry) => ({ entry, events: entry.events.flatMap((event) => lacking(event, entry)) }));
}

/** @type {(removal: LogEvent, event: LogEvent) => boolean} */
const isPhotoOf = ({ target, sha256 }, event) => event.type === "photo_attached" && event.target === target && event.sha256 === sha256;

/**
 * Only a record's owner may change it, and only whoever added a photo may take it off.
 * @param {LogEvent} change
 * @param {Entry[]} own
 * @param {Facts} facts
 */
function ownerOf(change, own, { owners = {} }) {
  if (change.sha256) return own.find(({ events }) => isPhotoOf(change, events[0]))?.by;
  return owners[change.target ?? ""] ?? own.find(({ events }) => events.some(({ id }) => id === change.target))?.by;
}

/**
 * A trial that was opened anew under the same id may be another trial altogether, so there the operator decides.
 * @param {Entry[]} own As they were before the server gave the facts.
 * @param {Facts} facts
 */
export async function queueAgain(own, facts) {
  const held = new Set(facts.holds);
  for (const { entry, events } of whatIsLacking(own, facts)) {
    const isWhole = !events.length && entry.events.every(({ id }) => held.has(id));
    /** @type {Record<string, unknown>} */
    const fields = { resend: isWhole ? undefined : events };
    if (!events.length) {
      fields.state = "sent";
    } else {
      if (entry.kind === "change") fields.sender = ownerOf(events[0], own, facts);
      if (entry.state === "sent") Object.assign(fields, { state: "waiting", wasSent: true, isResent: true });
      const isOtherLog = entry.state === "sent" && entry.opened && entry.opened !== facts.opened;
      const waitsForItsRecord = events[0].target && !held.has(events[0].target);
      if (isOtherLog && !waitsForItsRecord) Object.assign(fields, { state: "refused", problem: { code: "other_log" } });
    }
    if (JSON.stringify({ ...entry, ...fields }) === JSON.stringify(entry)) continue;
    await changeEntry(entry.key, (/** @type {Entry} */ now) => (now.state === entry.state ? fields : undefined));
  }
}

/**
 * A record's entry and the waiting ones that go in one request with it, so that the server never has the record
 * as it no longer stood. The repairs and photos of a voided record must come before the void.
 * @param {Entry} entry
 * @param {Entry[]} all
 */
export function withItsHistory(entry, all) {
  if (["change", "photo"].includes(entry.kind)) return [entry];
  const waiting = all.filter(({ state }) => state === "waiting").sort(inLogOrder);
  /** @type {(kind: string, records: Entry[]) => Entry[]} */
  const about = (kind, records) => {
    const ids = records.flatMap(({ events }) => events.map(({ id }) => id));
    // Only an engineer may correct a maker's name, so that would have the whole request refused.
    const isAbout = (/** @type {LogEvent} */ { fault, target, changes = {} }) => ids.includes(fault ?? target ?? "") && !("made_by" in changes);
    return waiting.filter((other) => other.kind === kind && eventsToSend(other).some(isAbout));
  };
  const changes = about("change", [entry]);
  if (asLastStood(entry, changes).length) return [entry, ...changes];
  const records = [entry, ...about("repair", [entry])];
  return [...records, ...about("photo", records), ...about("change", records)];
}

/**
 * An entry's records with these changes made, and without those that they void.
 * @param {Entry} entry
 * @param {Entry[]} changes
 * @returns {LogEvent[]}
 */
export function asLastStood(entry, changes) {
  return eventsToSend(entry).flatMap((record) => {
    const own = changes.flatMap(eventsToSend).filter(({ target }) => target === record.id);
    if (own.some(({ type }) => type === "record_voided")) return [];
    const fields = Object.entries(Object.assign({}, record, ...own.map((change) => change.changes)));
    return [/** @type {LogEvent} */ (Object.fromEntries(fields.filter(([, value]) => value !== null)))];
  });
}
