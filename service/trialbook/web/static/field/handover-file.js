// Writes what waits into one sealed file. logbook/handover_file.py describes it, and has the same limits.
import { sha256 } from "../sha256.js";
import { knownPeople, makerOf } from "./people.js";
import { dependsOn, isOnHold } from "./queue.js";
import { eventsToSend, inLogOrder } from "./restore.js";
import { changeEntry, entries, idOf, photoBytes } from "./store.js";

// Each leaves room for what was sent before and goes along.
const MOST = { bytes: 22 * 2 ** 20, textBytes: 3 * 2 ** 20, entries: 1000, photos: 200 };

/**
 * `handedOverAt` is when it last went into a file.
 * @typedef {import("./restore.js").Entry & { trial: string, problem: object, wasSent: boolean, handedOverAt?: number }} Entry
 * @typedef {import("./people.js").Person} Person
 * @typedef {import("./people.js").People} People
 */

/** @type {(text: string) => Uint8Array} */
const utf8 = (text) => new TextEncoder().encode(text);

/**
 * HMAC-SHA256 (RFC 2104), for a key of 64 characters, which is just one block.
 * @type {(key: string, message: string) => string}
 */
function hmac(key, message) {
  /** @type {(pad: number, bytes: Iterable<number>) => string} */
  const keyed = (pad, bytes) => sha256(Uint8Array.from([...utf8(key).map((byte) => byte ^ pad), ...bytes]));
  const inner = keyed(0x36, utf8(message));
  return keyed(0x5c, (inner.match(/../g) ?? []).map((pair) => parseInt(pair, 16)));
}

/** @param {Uint8Array} bytes */
function base64(bytes) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += 8190) pieces.push(btoa(String.fromCharCode(...bytes.subarray(at, at + 8190))));
  return pieces.join("");
}

/**
 * As whose it would be sent. If all their sign-ins have ended, it is still sealed, so that the engineer is told so.
 * @type {(entry: Entry, people: People, owner?: string) => Person | undefined}
 */
function sealerOf(entry, people, owner = entry.sender) {
  const [sender, recording] = [owner, people.recording].map((id) => people.all.find((person) => person.id === id));
  const able = [sender, makerOf(entry, people), recording].filter((person) => person?.seal);
  return able.find((person) => person?.key) ?? able[0];
}

/**
 * An entry that needs mending stays on the phone, and so does all that is about it.
 * @param {Entry[]} all
 * @param {string} trial
 */
export function toHandOver(all, trial) {
  const unsent = all.filter((entry) => entry.trial === trial && entry.state !== "sent").sort(inLogOrder);
  const stuck = unsent.filter((entry) => entry.state === "refused" && !isOnHold(entry));
  for (const entry of unsent) if (stuck.some((other) => dependsOn(entry, other))) stuck.push(entry);
  return unsent.filter((entry) => !stuck.includes(entry));
}

/**
 * As many as fit. Those that have been in no file come first, so the next file has the rest.
 * @param {Entry[]} wanted
 * @returns {Promise<Map<number, Uint8Array | undefined>>} By its key, each with its photo.
 */
async function fitting(wanted) {
  const [chosen, used] = [new Map(), { bytes: 0, textBytes: 0, photos: 0 }];
  /** @type {(entry: Entry) => number} */
  const isPhoto = ({ kind }) => Number(kind === "photo");
  const byNeed = [...wanted].sort((a, b) => isPhoto(a) - isPhoto(b) || (a.handedOverAt ?? 0) - (b.handedOverAt ?? 0));
  const fresh = byNeed.filter((entry) => !entry.handedOverAt);
  // Records go before photos, unless there are so many that a photo's turn would never come.
  for (const entry of wanted.length > MOST.entries ? new Set([...fresh, ...byNeed]) : byNeed) {
    const stored = isPhoto(entry) ? await photoBytes(idOf(entry)) : undefined;
    if (isPhoto(entry) && !stored) continue;
    const text = utf8(JSON.stringify(entry.events)).length + 200;
    used.textBytes += text;
    used.bytes += text + ((stored?.byteLength ?? 0) * 4) / 3;
    used.photos += isPhoto(entry);
    if (chosen.size === MOST.entries || used.bytes > MOST.bytes || used.textBytes > MOST.textBytes || used.photos > MOST.photos) break;
    chosen.set(entry.key, stored && new Uint8Array(stored));
  }
  return chosen;
}

/**
 * A restore may have lost the sent records that these entries are about. So they go along, each with its changes.
 * @param {Entry[]} leaving
 * @param {Entry[]} all
 */
function sentBefore(leaving, all) {
  const sent = all.filter(({ state, givenUp }) => state === "sent" && !givenUp?.length);
  /** @type {(about: Entry[]) => Entry[]} */
  const recordsIn = (about) => sent.filter((record) => about.some((entry) => dependsOn(entry, record)));
  const records = recordsIn(leaving);
  return [...new Set([...recordsIn(records), ...records])]
    .flatMap((record) => [record, ...sent.filter((entry) => entry.kind === "change" && dependsOn(entry, record))].map((entry) => ({ entry, record })))
    .sort((one, other) => inLogOrder(one.entry, other.entry))
    .slice(0, MOST.entries);
}

/**
 * From here on the server may have them. So, like sent ones, they are changed only by a correction, and the next
 * contact finds out whether they must still be sent.
 * @param {Map<number, Uint8Array | undefined>} chosen
 * @returns {Promise<Entry[]>}
 */
async function markHandedOver(chosen) {
  const handedOverAt = Date.now();
  /** @type {any[]} */
  const marked = [];
  for (const [key, photo] of chosen) {
    /** @type {(entry: Entry) => object} */
    const named = ({ events: [event] }) => (photo && !event.sha256 ? { events: [{ ...event, sha256: sha256(photo) }] } : {});
    marked.push(await changeEntry(key, (/** @type {Entry} */ now) => (now.state === "sent" ? undefined : { ...named(now), wasSent: true, handedOverAt })));
  }
  return marked.filter(Boolean).sort(inLogOrder);
}

/**
 * @param {string} trial
 * @param {string} note One line for whoever opens the file.
 * @param {{ by?: Person, events: object[], if_lost?: string }[]} listed
 * @param {People} people
 */
function sealedText(trial, note, listed, { signedIn }) {
  const sealers = /** @type {Person[]} */ ([...new Set(listed.map(({ by }) => by))]);
  const heading = { trial, people: sealers.map(({ id, name, trials }) => ({ id, name, trials, as_operator: id !== signedIn })) };
  const lines = [heading, ...listed.map((each) => ({ ...each, by: each.by?.id }))].map((each) => JSON.stringify(each));
  const text = ["Trialbook hand-over 1", note.replace(/\s+/g, " ").trim(), ...lines].join("\n");
  const digest = sha256(text);
  return `${text}\nseal ${digest} ${sealers.map(({ seal = "" }) => hmac(seal, digest)).join(" ")}\n`;
}

/**
 * Gives nothing if no entry can be sealed. `message` is the same without the photos, and `left` how many did not fit.
 * @param {string} trial
 * @param {string} note
 */
export async function makeHandover(trial, note) {
  const [all, people] = [/** @type {Entry[]} */ (await entries()), await knownPeople()];
  const wanted = toHandOver(all, trial);
  const chosen = await fitting(wanted.filter((entry) => sealerOf(entry, people)));
  const leaving = await markHandedOver(chosen);
  if (!leaving.length) return undefined;

  const earlier = sentBefore(leaving, all)
    .map(({ entry, record }) => ({ by: sealerOf(entry, people, record.by), events: entry.events, if_lost: idOf(record) }))
    .filter(({ by }) => by);
  const listed = leaving.map((entry) => ({ by: sealerOf(entry, people), events: eventsToSend(entry) }));
  const photos = leaving.flatMap(({ key }) => chosen.get(key) ?? []);
  const records = listed.filter((_, at) => !chosen.get(leaving[at].key));
  return {
    // The byte order mark tells a messenger's preview that it is UTF-8.
    parts: ["\ufeff", sealedText(trial, note, [...earlier, ...listed], people), ...photos.map((photo) => `photo ${base64(photo)}\n`)],
    message: records.length ? sealedText(trial, note, [...earlier, ...records], people) : "",
    keys: wanted.map(({ key }) => key),
    entries: records.length,
    photos: photos.length,
    left: wanted.filter(({ key, handedOverAt }) => !chosen.has(key) && !handedOverAt).length,
  };
}
