// The field page: an entry is saved on the phone first, and sent whenever there is signal.
import { toast } from "../live.js";
import { language, t } from "../words.js";
import { lastClock } from "./clock.js";
import { makeContact } from "./contact.js";
import { showDrivers } from "./drivers.js";
import { byId } from "./elements.js";
import { mayChange, showEntries, showMoreSent } from "./entry-list.js";
import { listenToForms, openForm, refreshForm } from "./form.js";
import { listenToHandover, showHandover } from "./handover.js";
import { showClock, showStatus, showTrial } from "./home.js";
import { ask } from "./network.js";
import { knownPeople, recordAs, recorder } from "./people.js";
import { dependsOn, isMendable, sendPhotos } from "./queue.js";
import { standing } from "./standing.js";
import { changeEntry, entries, idOf, knownTrial, knownTrials } from "./store.js";
import { taskAt } from "./tasks.js";

const RETRY_MS = 5000;
const IDLE_MS = 10000;
const UNSEEN_MS = 60000;
// How long Save waits for the server's news when a label was just scanned, or the page has just come back.
const FRESH_WAIT_MS = 4000;
const YEAR_S = 365 * 24 * 3600;

let trialId = decodeURIComponent(location.pathname.split("/")[2]);
let facts; // the trial as the server last described it
let kept = [];
let who; // the `recorder`, among the phone's `people`
let afterSwap = "#home"; // where the next driver goes on
let contact = { link: "online" };
let scanned; // a label's address, until the phone knows the trial

const cookie = (name) => decodeURIComponent(document.cookie.match(`(?:^|; )${name}=([^;]*)`)?.[1] ?? "");
const isWaiting = () => kept.some(({ state }) => state === "waiting");

function obstacle() {
  if (contact.denial) return contact.denial;
  if (!facts) return contact.link === "offline" ? t("Open this page once with signal to begin.") : null;
  if (facts.closed) return t("This trial is closed and takes no more records.");
  if (!facts.machines.length) return t("No machine is on test. Ask the engineer to enrol one.");
  return null;
}

async function draw() {
  const clock = await lastClock();
  const before = who?.recorder.name;
  const now = await Promise.all([recorder(), knownPeople(), knownTrial(trialId), entries()]);
  [who, facts, kept] = [{ recorder: now[0], people: now[1] }, now[2], now[3]];
  const trial = facts && standing(facts, kept);
  showStatus(kept, contact.link);
  showDrivers(who.recorder, who.people, trialId);
  showClock(clock);
  byId("new-driver").hidden = contact.link === "offline";
  showTrial(trial, kept, obstacle(), who);
  showEntries(kept, trial, who);
  showHandover(kept, trialId);
  if (facts && scanned) [location.hash, scanned] = [scanned, undefined];
  // Another driver may have taken over in another tab, and must not get this one's form.
  const task = taskNow();
  if (task && before && before !== who.recorder.name) showView();
  else if (task) refreshForm(task);
}

function taskNow() {
  const task = facts && taskAt(location.hash, facts, kept);
  return task && { ...task, recorder: who.recorder };
}

let fresh = Promise.resolve();
const awaitingNews = [];

function lookAgain() {
  fresh = new Promise((resolve) => {
    awaitingNews.push(resolve);
    setTimeout(resolve, FRESH_WAIT_MS);
  });
  sync();
}

let syncing = false;
let syncAgain = false;
let uploading = false;
let timer;

// Beside the contacts, so that a slow photo holds up no record.
async function upload(session) {
  if (uploading) return;
  uploading = true;
  const { tried } = await sendPhotos(session, draw).finally(() => (uploading = false));
  if (tried) sync();
}

async function sync() {
  syncAgain = syncing;
  if (syncing) return;
  syncing = true;
  clearTimeout(timer);
  const waiters = awaitingNews.splice(0);
  const onProgress = () => draw().then(() => waiters.forEach((resolve) => resolve()));
  try {
    contact = await makeContact({ openTrial: trialId, language, onProgress });
    await onProgress();
  } finally {
    syncing = false;
    const pause = contact.link === "offline" || isWaiting() ? RETRY_MS : document.hidden ? UNSEEN_MS : IDLE_MS;
    timer = setTimeout(sync, syncAgain ? 0 : pause);
  }
  if (contact.link === "online") upload(contact.session);
  if (isWaiting()) sendEvenIfShut();
}

// Only some browsers can, and a person may have turned it off; the open page retries in any case.
function sendEvenIfShut() {
  if (contact.link !== "offline" && !document.hidden) return;
  navigator.serviceWorker?.ready.then((worker) => worker.sync?.register("queue")).catch(() => {});
}

// The browser's Back button, or another tab, can lead to the form of an entry that is not this driver's.
const mayOpen = (task) => !task.entry || task.kind === "photo" || mayChange(task.trial, task.entry, task.records, who);

function showView() {
  const task = [taskNow()].find((each) => each && mayOpen(each));
  const form = location.hash === "#drivers" ? byId("drivers-view") : task && openForm(task);
  document.body.classList.toggle("in-form", Boolean(task));
  for (const view of document.querySelectorAll("[data-view]")) view.hidden = form ? view !== form : view.dataset.view !== "home";
  scrollTo(0, 0);
  // A form that could not be shown must leave the address, or its button would change nothing.
  if (!form) return location.hash && history.replaceState(null, "", "#home");
  toast("");
  form.querySelector("h2").focus({ preventScroll: true });
  return form.querySelector(".problem:not(:empty)")?.scrollIntoView({ block: "nearest" });
}

async function saved() {
  await draw();
  location.replace("#home");
  showView(); // at once, so that a second tap finds no form
  toast(t("Saved on this phone."));
  sync();
}

async function swapTo(id) {
  await recordAs(id);
  await draw();
  location.replace(afterSwap);
  sync();
}

// Its photos, repairs and corrections could never be sent, so they go with it.
async function discard(entry) {
  if ((await changeEntry(entry.key, (now) => (isMendable(now) ? null : undefined))) !== null) return;
  for (const other of kept.filter((each) => dependsOn(each, entry))) await discard(other);
}

async function act(name, entry) {
  if (name === "retry") {
    await changeEntry(entry.key, ({ state }) => (state === "refused" ? { state: "waiting", language } : undefined));
  } else if (name === "discard") {
    const question = kept.some((each) => dependsOn(each, entry))
      ? t("Discard this entry, with its photos and repairs? They will never be recorded.")
      : t("Discard this entry? It will never be recorded.");
    if (confirm(question)) await discard(entry);
  } else {
    location.hash = `${name}/${idOf(entry)}`;
    return;
  }
  await draw().then(sync);
}

function listen() {
  listenToForms({ onSaved: saved, whenFresh: () => fresh });
  listenToHandover(draw);
  document.addEventListener("click", (event) => {
    if (event.target.closest("[aria-disabled=true]")) {
      event.preventDefault();
      toast(t("No fault is waiting for repair."));
    }
    // Only the field log is kept on the phone, and an installed app has no way back from the browser's error page.
    if (contact.link === "offline" && event.target.closest("a[href^='/']:not([href^='/field/'])")) {
      event.preventDefault();
      toast(t("That page needs signal."));
    }
    const driver = event.target.closest("#drivers button");
    if (driver) swapTo(driver.value);
    const button = event.target.closest(".entries button");
    if (button) act(button.name, kept.find(({ key }) => key === Number(button.value)));
  });
  byId("more-sent").addEventListener("click", () => {
    showMoreSent();
    draw();
  });
  addEventListener("hashchange", ({ oldURL }) => {
    const [left, isNewRecord] = [new URL(oldURL).hash, /^#(shift|fault|repair)\b/];
    afterSwap = isNewRecord.test(left) ? left : "#home";
    showView();
    if (isNewRecord.test(location.hash) && location.hash.includes("/")) lookAgain();
  });
  addEventListener("online", sync);
  addEventListener("offline", sync);
  document.addEventListener("visibilitychange", () => (document.hidden ? isWaiting() && sendEvenIfShut() : lookAgain()));
}

// The installed app starts at /field/, which stands for the trial that was last open.
// On an iPhone it starts with nothing but a copy of the cookies.
async function usualTrial() {
  const [last] = (await knownTrials()).sort((a, b) => b.heardAt - a.heardAt);
  const home = async () => decodeURIComponent((await ask("/session")).body?.home?.split("/")[2] ?? "");
  return cookie("trialbook_field") || last?.id || (await home());
}

async function start() {
  // A page that was kept on the phone is in the language of that time.
  const chosen = cookie("trialbook_language") || language;
  if (chosen !== language && !location.search.includes("lang=")) return location.replace(`?lang=${chosen}${location.hash}`);

  trialId ||= await usualTrial();
  if (!trialId) return location.replace("/");
  document.cookie = `trialbook_field=${encodeURIComponent(trialId)}; path=/field/; max-age=${YEAR_S}; samesite=lax`;
  const next = new URLSearchParams({ next: location.pathname + location.hash });
  for (const link of document.querySelectorAll("a[href='/sign-in']")) link.search = next;

  await draw();
  if (!facts && location.hash.includes("/")) scanned = location.hash;
  showView();
  listen();
  lookAgain();
}

start().catch(() =>
  showTrial(null, [], t("This browser blocks storage, so entries cannot be kept. Allow site data, or use another browser.")),
);
