// One contact with the server: tell it what the phone holds, learn how the trial stands, and send what it lacks.
import { newId } from "../ids.js";
import { setByServer } from "./clock.js";
import { post } from "./network.js";
import { credentialsIn, greet } from "./people.js";
import { dependsOn, mayPass, sendRecords } from "./queue.js";
import { eventsToSend, learnChanges, queueAgain, whatIsLacking } from "./restore.js";
import { changeEntry, entries, keepTrial, knownTrial, note, noted } from "./store.js";
import { thresholdsOf } from "./thresholds.js";

const HOUR_MS = 3600000;
const SENT_KEPT_MS = 400 * 24 * HOUR_MS;
// Of one trial. The ids of their events must fit into one request.
const MOST_SENT_KEPT = 2000;

async function phoneId() {
  if (!(await noted("phone"))) await note("phone", newId());
  return noted("phone");
}

function unsentAmong(own, { refusals_shown }) {
  const [waiting, refused] = ["waiting", "refused"].map((state) => own.filter((entry) => entry.state === state));
  const photos = waiting.filter(({ kind }) => kind === "photo").length;
  // Each comes after the entry that it waits for.
  const stuck = [...refused];
  for (const entry of waiting) if (stuck.some((other) => dependsOn(entry, other))) stuck.push(entry);
  const told = (entry) => ({
    code: entry.state === "refused" ? entry.problem.code : "held_behind",
    detail: (entry.state === "refused" && entry.problem.detail) || "",
    events: eventsToSend(entry),
    was_stored: Boolean(entry.handedOverAt ? entry.isResent : entry.wasSent),
  });
  return {
    waiting: waiting.length - photos,
    waiting_photos: photos,
    refused: refused.length,
    refusals: stuck.slice(0, refusals_shown).map(told),
  };
}

async function retryPassingRefusals(own, trial) {
  const isDue = (entry) => entry.state === "refused" && mayPass(entry) && !trial.closed && entry.refusedAt !== trial.standing;
  for (const { key } of own.filter(isDue)) await changeEntry(key, (now) => (isDue(now) ? { state: "waiting" } : undefined));
}

// Gives the server's reason if it will not speak of this trial. No failure here holds up an entry.
async function hearOf(id, session, isOpen) {
  const asker = { ...credentialsIn(id, session, isOpen), language: session.language };
  const address = `/trials/${encodeURIComponent(id)}`;
  const own = (await entries()).filter(({ trial }) => trial === id);
  const told = await post(`${address}/field-contact`, { phone: await phoneId(), held: unsentAmong(own, thresholdsOf(await knownTrial(id))) }, asker);
  if ([403, 404].includes(told.status)) return told.body.detail;
  if (!told.status) return undefined;
  let trial = await knownTrial(id);
  const isCurrent = trial && trial.standing === told.body.standing && Math.abs(session.now - trial.heardAt) < HOUR_MS;
  if (!isCurrent || whatIsLacking(own, trial).some(({ entry, events }) => entry.state === "sent" && events.length)) {
    const events = own.flatMap((entry) => entry.events);
    const ids = new Set(events.map((event) => event.id));
    const about = new Set(events.map(({ fault, target }) => fault ?? target).filter((each) => each && !ids.has(each)));
    const asked = { ids: [...ids], about: [...about], photos: events.map(({ sha256 }) => sha256).filter(Boolean) };
    const { status, body } = await post(`${address}/field-facts`, asked, asker);
    if (status !== 200 || !body.holds) return undefined;
    const { changes, ...facts } = body;
    await learnChanges(changes, own, facts, session.language);
    // The facts speak only of what was asked about, and of the changes that came with them.
    const [sent, heard] = [new Set(own.filter(({ state }) => state === "sent").map(({ key }) => key)), new Set(facts.holds)];
    const isCovered = (entry) => sent.has(entry.key) || heard.has(entry.events[0].id) || (entry.state !== "sent" && ids.has(entry.events[0].id));
    await queueAgain((await entries()).filter((entry) => entry.trial === id && isCovered(entry)), facts);
    await keepTrial((trial = { ...facts, heardAt: session.now }));
  }
  await retryPassingRefusals(own, trial);
  return undefined;
}

const askedAt = new Map();

// The open trial and those with unsent entries every time, and the others each hour.
async function trialsToAskOf(openTrial, now) {
  const isDue = ({ trial, state }) => state !== "sent" || now - (askedAt.get(trial) ?? 0) > HOUR_MS;
  const ids = new Set([openTrial, ...(await entries()).filter(isDue).map(({ trial }) => trial)].filter(Boolean));
  for (const id of ids) askedAt.set(id, now);
  return ids;
}

async function forgetOldSeasons(now) {
  const counts = new Map();
  for (const { key, trial, madeAt } of (await entries()).filter(({ state }) => state === "sent").reverse()) {
    counts.set(trial, (counts.get(trial) ?? 0) + 1);
    if (now - madeAt > SENT_KEPT_MS || counts.get(trial) > MOST_SENT_KEPT) {
      await changeEntry(key, ({ state }) => (state === "sent" ? null : undefined));
    }
  }
}

// Gives the `link`, the `session` if there is one, and the `denial` of the open trial if there is one.
// Photos are left to the caller, so that no record ever waits behind one.
export async function makeContact({ openTrial, language, onProgress = () => {} } = {}) {
  const greeting = await greet();
  if (greeting.link) return greeting;
  const { now } = greeting;
  const session = { ...greeting, language, now: now ?? Date.now() };
  // A server that doubts its own clock gives no time.
  if (now) await setByServer(now).then(() => forgetOldSeasons(now));
  const trials = await trialsToAskOf(openTrial, session.now);
  const denials = new Map();
  for (;;) {
    for (const id of trials) denials.set(id, await hearOf(id, session, id === openTrial));
    await onProgress();
    const { link, tried } = await sendRecords(session, onProgress);
    if (link !== "online" || !tried) return { link, session, denial: denials.get(openTrial) };
  }
}
