// Sends the waiting entries. Runs in the page and in the service worker, perhaps at once:
// every event carries its id, so the server stores it once however often it arrives.
import { failedLink, isRefusal, post } from "./network.js";
import { credentialsFor, dropKey } from "./people.js";
import { changeEntry, entries, idOf, knownTrial, photoBytes } from "./store.js";

// Until then the server may hold it, and a change on the phone would not reach it.
export const isMendable = (entry) => entry.state !== "sent" && !entry.unsure;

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

async function deliver({ key }, session, completion = {}) {
  const entry = await changeEntry(key, ({ state }) => (state === "waiting" ? { ...completion, unsure: true } : undefined));
  if (!entry) return "online";
  const answer = await postAs(entry, "events", entry.events, session);
  if (answer.status >= 300 || answer.body?.events?.[0]?.id !== idOf(entry)) return failed(entry, answer);
  const opened = (await knownTrial(entry.trial))?.opened;
  await changeEntry(key, () => ({ state: "sent", unsure: false, wasSent: true, opened }));
  return "online";
}

async function deliverPhoto(entry, session) {
  const bytes = await photoBytes(idOf(entry));
  if (!bytes) return failed(entry, { status: 404, body: { code: "photo_lost" } });
  const answer = await postAs(entry, "photos", bytes, session);
  if (answer.status >= 300 || !answer.body?.sha256) return failed(entry, answer);
  return deliver(entry, session, { events: [{ ...entry.events[0], sha256: answer.body.sha256 }] });
}

async function sendEach(isWanted, send, session, onProgress) {
  let tried = 0;
  for (const { key } of (await entries()).filter((entry) => entry.state === "waiting" && isWanted(entry))) {
    const all = await entries();
    const entry = all.find((each) => each.key === key);
    if (entry?.state !== "waiting" || isHeld(entry, all)) continue;
    const link = await send(entry, session);
    if (link !== "online") return { link, tried };
    tried += 1;
    await onProgress();
  }
  return { link: "online", tried };
}

// Each gives the `link`, which is "online", "offline" or "signed-out", and how many entries got an answer.
export const sendRecords = (session, onProgress) => sendEach(({ kind }) => kind !== "photo", deliver, session, onProgress);
export const sendPhotos = (session, onProgress) => sendEach(({ kind }) => kind === "photo", deliverPhoto, session, onProgress);
