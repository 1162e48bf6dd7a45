// Sends the waiting entries. Runs in the page and in the service worker, perhaps at once:
// every event carries its id, so the server stores it once however often it arrives.
import { failedLink, isRefusal, post } from "./network.js";
import { credentialsFor, dropKey } from "./people.js";
import { asLastStood, eventsToSend, inLogOrder, withItsHistory } from "./restore.js";
import { changeEntry, entries, idOf, knownTrial, photoBytes } from "./store.js";

// Until then the server may hold it, and a change on the phone would not reach it.
// One that goes again after a restore is corrected like a sent one, so that its history stays in order.
export const isMendable = (entry) => entry.state !== "sent" && !entry.unsure && !(entry.wasSent && entry.state === "waiting");

// These are no fault of the entry. They end with a reopening, another phone's resending, or another sign-in.
const PASSING_REFUSALS = [
  "trial_closed", "trial_not_found", "unknown_machine", "unknown_fault", "unknown_record", "unknown_photo",
  "not_your_record", "role_too_low",
];

// Worth another try when the log has changed. The reading in the way of another may be the wrong one.
export const mayPass = ({ problem: { code }, wasSent }) =>
  !["other_log", "overtaken"].includes(code) && (wasSent || code === "meter_backwards" || PASSING_REFUSALS.includes(code));

// Refused, with nothing in it for the operator to mend.
export const isOnHold = (entry) =>
  entry.state === "refused" &&
  (["trial_closed", "trial_not_found", "not_your_record", "role_too_low", "overtaken"].includes(entry.problem.code) || (entry.kind === "change" && Boolean(entry.wasSent)));

// Whether `entry` repairs, corrects, voids or shows a record that `other` makes.
export const dependsOn = (entry, other) =>
  entry !== other && entry.events.some(({ fault, target }) => other.events.some(({ id }) => id === (fault ?? target)));

// A voided record takes no photos, and a fault takes its repairs along.
function wouldShutOut(entry, photo, all) {
  const shown = all.find((other) => dependsOn(photo, other));
  const ids = [photo.events[0].target, shown?.events[0].fault];
  return entry.events.some(({ type, target }) => type === "record_voided" && ids.includes(target));
}

// An entry waits for the record that it is about, and a void for that record's photos. Nothing else waits.
export const isHeld = (entry, all) =>
  all.some(
    (other) =>
      (other.state !== "sent" && dependsOn(entry, other)) ||
      (other.state === "waiting" && other.kind === "photo" && wouldShutOut(entry, other, all)),
  );

const addressOf = (entry, what) => `/v1/trials/${encodeURIComponent(entry.trial)}/${what}`;

// If the maker's key has ended, the entry goes with the next sender's.
async function postAs(entry, what, body, session) {
  const credentials = credentialsFor(entry, session);
  if (!credentials) return { status: 401 };
  const answer = await post(addressOf(entry, what), body, { ...credentials, language: entry.language });
  if (answer.status !== 401 || !credentials.key) return answer;
  session.people = { ...session.people, all: (await dropKey(credentials.key)).all };
  return postAs(entry, what, body, session);
}

async function failed(entry, answer) {
  if (!isRefusal(answer)) return failedLink(answer);
  const refusal = { state: "refused", unsure: false, problem: answer.body, refusedAt: (await knownTrial(entry.trial))?.standing };
  const isSame = (now) => now.state === "waiting" && JSON.stringify(now.events) === JSON.stringify(entry.events);
  await changeEntry(entry.key, (now) => (isSame(now) ? refusal : undefined));
  return "online";
}

// Gives the answer if it is not an acknowledgement.
async function postEvents(entry, events, session) {
  const answer = await postAs(entry, "events?yield_to_later=true", events, session);
  return answer.status >= 300 || answer.body?.events?.[0]?.id !== events[0].id ? answer : undefined;
}

async function markSent(sent, session, fields = {}) {
  const opened = (await knownTrial(sent[0].trial))?.opened;
  for (const { key } of sent) {
    await changeEntry(key, ({ storedAt = session.now }) => ({ state: "sent", unsure: false, wasSent: true, opened, storedAt, ...fields }));
  }
  return "online";
}

// A record's first values may no longer fit, as when a mistyped reading is above one that came since. It then goes
// as it last stood, and its corrections follow. A voided one stays out.
async function deliverAsLastStood([entry, ...history], session) {
  const records = asLastStood(entry, history);
  const givenUp = eventsToSend(entry).filter(({ id }) => !records.some((record) => record.id === id)).map(({ id }) => id);
  if (!records.length) {
    await markSent([entry], session, { givenUp, resend: [] });
    return markSent(history, session, { resend: [] });
  }
  const failure = await postEvents(entry, records, session);
  return failure ? failed(entry, failure) : markSent([entry], session, { givenUp });
}

// Gives the link if the bytes did not get there.
async function postPhoto(entry, session) {
  const bytes = await photoBytes(idOf(entry));
  if (!bytes) return failed(entry, { status: 404, body: { code: "photo_lost" } });
  const answer = await postAs(entry, "photos", bytes, session);
  if (answer.status >= 300 || !answer.body?.sha256) return failed(entry, answer);
  await changeEntry(entry.key, ({ events }) => ({ events: [{ ...events[0], sha256: answer.body.sha256 }] }));
  return undefined;
}

const isPhotoEntry = ({ kind }) => kind === "photo";

// The entries go in one request, so all of them land or none does.
async function deliver(together, session) {
  for (const photo of together.filter(isPhotoEntry)) {
    const link = await postPhoto(photo, session);
    if (link) return link;
  }
  const leaving = [];
  for (const { key } of together) {
    const entry = await changeEntry(key, ({ state }) => (state === "waiting" ? { unsure: true } : undefined));
    if (entry) leaving.push(entry);
    else if (!leaving.length) return "online";
  }
  const [entry, ...history] = leaving;
  const failure = await postEvents(entry, leaving.flatMap(eventsToSend), session);
  if (!failure) return markSent(leaving, session);
  if (!history.length || !isRefusal(failure)) return failed(entry, failure);
  for (const { key } of history) await changeEntry(key, () => ({ unsure: false }));
  if (PASSING_REFUSALS.includes(failure.body.code)) return failed(entry, failure);
  // A void that came too late must not keep the record out. Each change then goes alone, and gets its own answer.
  const isCounted = (each) => failure.body.code !== "overtaken" || !each.events.some(({ type }) => type === "record_voided");
  return deliverAsLastStood([entry, ...history.filter(isCounted)], session);
}

async function sendEach(withPhotos, session, onProgress) {
  let tried = 0;
  for (const { key } of (await entries()).filter(({ state }) => state === "waiting").sort(inLogOrder)) {
    const all = await entries();
    const entry = all.find((each) => each.key === key);
    if (entry?.state !== "waiting" || isHeld(entry, all)) continue;
    const together = withItsHistory(entry, all);
    if (together.some(isPhotoEntry) !== withPhotos) continue;
    const link = await deliver(together, session);
    if (link !== "online") return { link, tried };
    tried += 1;
    await onProgress();
  }
  return { link: "online", tried };
}

// Each gives the `link`, which is "online", "offline" or "signed-out", and how many entries got an answer.
export const sendRecords = (session, onProgress) => sendEach(false, session, onProgress);
export const sendPhotos = (session, onProgress) => sendEach(true, session, onProgress);
