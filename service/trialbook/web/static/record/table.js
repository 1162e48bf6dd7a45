// The record table: shows results as one types, and saves all that is complete in one request.
import { call, Refusal } from "../api.js";
import { clashAdvice } from "../clashes.js";
import { decide, isOvertaken, preview as previewEffect } from "../deciding.js";
import { attempt } from "../forms.js";
import { refresh, toast } from "../live.js";
import { withAdvice } from "../overtaken.js";
import { showProblem } from "../values.js";
import { t } from "../words.js";
import { downFrom, groupsOf, grow, inColumn, inputsOf, recordOf, saved, typed } from "./cells.js";
import { draftOf, isTouched, keep, kept, restore } from "./drafts.js";
import { blockOf, hasSummary, paste } from "./paste.js";

const PAUSE_MS = 200;
const table = () => document.getElementById("record");
const outcomes = () => [...table().querySelectorAll("[data-record]")];
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
// For each outcome: its record, the text that it was judged as, and the server's preview.
const judged = new WeakMap();
let pause;

function entryOf(outcome) {
  try {
    const record = recordOf(outcome, typed);
    if (record && outcome.querySelector("[data-check]") && record.conforming === undefined) {
      return { record, problem: t("Choose whether it conforms.") };
    }
    return { record, problem: record?.conforming === false && !record.note ? t("Say in the note what does not conform.") : null };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { record: null, problem: error.message, field: error.problem.field };
  }
}

// The event that stores what an outcome's cells now say. Null if they say what is stored.
function eventOf(outcome, record) {
  const target = outcome.dataset.record;
  if (!target || outcome.querySelector("[data-again]:checked")) return record;
  if (!record) return { type: "record_voided", target };
  const before = recordOf(outcome, saved);
  const changed = (old, now, names) => Object.fromEntries(names.filter((name) => !same(old[name], now[name])).map((name) => [name, now[name] ?? null]));
  const readings = changed(before.readings, record.readings, Object.keys({ ...before.readings, ...record.readings }));
  const changes = { ...changed(before, record, ["conforming", "note"]), ...(Object.keys(readings).length && { readings }) };
  return Object.keys(changes).length ? { type: "record_corrected", target, changes } : null;
}

function show(outcome, { problem, field, conforming = {}, figures = [], doubts = [] }) {
  const { items: item } = outcome.closest("td").dataset;
  const isOwn = (output) => [item, ...Object.keys(conforming)].includes((output.dataset.figure ?? output.dataset.result).split(".")[0]);
  const derived = inColumn(outcome, "[data-record]").length === 1;
  for (const output of inColumn(outcome, "output").filter((each) => derived || isOwn(each))) {
    const figure = figures.find((each) => `${each.item}.${each.name}` === output.dataset.figure);
    const met = figure ? figure.met : problem || !("judged" in output.dataset) ? null : conforming[output.dataset.result];
    const mark = { true: "✓", false: "✗" }[met] ?? "";
    const word = { true: t("Conforms"), false: t("Fails") }[met] ?? "";
    output.textContent = ("result" in output.dataset ? `${mark} ${word}` : "typed" in output.dataset ? mark : `${figure?.text ?? ""} ${mark}`).trim();
    output.className = { true: "good", false: "bad" }[met] ?? "";
  }
  const name = field?.replace("readings.", "");
  const plain = problem?.replace(new RegExp(` ?[(（]${name}[)）]`), "");
  const remarks = [...(problem ? [plain] : []), ...doubts].map((text) => Object.assign(document.createElement("p"), { textContent: text }));
  outcome.querySelector(".remarks").replaceChildren(...remarks);
  outcome.classList.toggle("unfinished", Boolean(problem));
  outcome.classList.toggle("failed", Boolean(outcome.querySelector("[value=false]:checked")));
}

// Judges each record that has changed since it was last judged. Returns every outcome with its event or problem.
async function review() {
  const entries = outcomes().map((outcome) => ({ outcome, ...entryOf(outcome) }));
  const asked = entries.filter(({ outcome, record }) => record && !same(record, judged.get(outcome)?.record));
  const previews = asked.length ? await call("POST", `${location.pathname}/preview`, asked.map(({ record }) => record)) : [];
  asked.forEach(({ outcome, record }, at) => judged.set(outcome, { record, preview: previews[at] }));
  for (const entry of entries) {
    const preview = entry.record ? judged.get(entry.outcome).preview : {};
    entry.problem ??= preview.problem;
    entry.event = entry.problem ? null : eventOf(entry.outcome, entry.record);
    // An answer may come after further typing.
    if (same(entry.record, entryOf(entry.outcome).record)) show(entry.outcome, { field: entry.field, ...preview, problem: entry.problem });
  }
  const count = entries.filter(({ event, problem }) => event || problem).length;
  table().querySelector("[data-unsaved]").textContent = count ? t("Not saved yet: {count}", { count }) : "";
  table().querySelector(".reason").hidden = !entries.some(({ event }) => event?.target);
  return entries;
}

const eventsOf = (entries, reason) => entries.filter(({ event }) => event).map(({ event }) => (event.target ? { ...event, reason } : event));

async function reviewWithEffect() {
  const form = table();
  const events = eventsOf(await review(), "…");
  await previewEffect(form, form.dataset.events, () => (events.length ? events : null));
}

function changed() {
  keep(draftOf(table()));
  clearTimeout(pause);
  pause = setTimeout(() => reviewWithEffect().catch((error) => toast(error.message)), PAUSE_MS);
}

function open(block, isOpen) {
  block.classList.toggle("open", isOpen);
  block.querySelector("[data-more]").setAttribute("aria-expanded", isOpen);
}

function begin(draft) {
  if (!table()) return;
  const clashes = restore(table(), draft);
  if (clashes) showProblem(table(), { detail: clashAdvice() });
  for (const block of table().querySelectorAll("tbody")) {
    open(block, [...block.querySelectorAll(".extra input, textarea")].some(typed));
  }
  changed();
  return clashes;
}

async function showAnew(draft) {
  keep(draft);
  await refresh();
  return begin(draft);
}

// Cells that nobody else has changed are saved beside the colleague's. Otherwise the person looks first.
async function saveBeside(form, problem) {
  const isFurtherRun = form.querySelector("[data-again]:checked");
  const clashes = await showAnew(draftOf(form));
  if (!table()) return toast(problem.detail, { stay: true });
  table().elements.reason.value = form.elements.reason.value;
  const entries = await review();
  const needsReason = !form.elements.reason.value.trim() && entries.some(({ event }) => event?.target);
  if (clashes || isFurtherRun || needsReason) {
    const advice = t("Nothing was saved. This shows how it stands now, with your entries kept. Check it, then decide again.");
    return showProblem(table(), withAdvice(problem, clashes ? clashAdvice() : advice));
  }
  await attempt(table(), () => save(table()));
  const notes = problem.errors.map(({ detail }) => Object.assign(document.createElement("p"), { textContent: detail }));
  table()?.querySelector(".meanwhile").replaceChildren(...notes);
}

// A colleague has changed the samples, so the server knows a column by another number or not at all.
async function showNewSamples(form) {
  await showAnew(draftOf(form));
  if (!table()) return;
  table().elements.reason.value = form.elements.reason.value;
  showProblem(table(), { detail: t("The samples’ serial numbers were changed meanwhile. Nothing was saved. Check the columns, then save again.") });
}

async function save(form) {
  const entries = await review();
  const isOfNoSample = ({ outcome, record }) => record && judged.get(outcome).preview.field === "sample";
  if (entries.some(isOfNoSample)) return showNewSamples(form);
  const ready = entries.filter(({ event }) => event);
  const left = entries.filter(({ problem }) => problem).length;
  const reason = form.elements.reason.value.trim();
  if (!reason && ready.some(({ event }) => event.target)) {
    form.elements.reason.focus();
    throw new Refusal({ field: "reason", detail: t("Say why the saved values are changed. The report lists it.") });
  }
  if (ready.length) {
    clearTimeout(pause);
    try {
      if (!(await decide(form, form.dataset.events, eventsOf(ready, reason)))) return;
    } catch (error) {
      if (!isOvertaken(error)) throw error;
      return saveBeside(form, error.problem);
    }
    await showAnew(draftOf(form, ready.map(({ outcome }) => outcome)));
    await review();
  }
  if (!left) return toast(ready.length ? t("Saved.") : t("Nothing has changed."));
  const counts = { saved: ready.length, left };
  showProblem(table(), { detail: t("Saved: {saved}. Not saved, because incomplete or wrong: {left}. They are marked in the table.", counts) });
  table().querySelector(".unfinished")?.scrollIntoView({ block: "center" });
}

const within = (listener) => (event) => event.target.closest?.("#record") && listener(event);

document.addEventListener("input", within(changed));

document.addEventListener("submit", within((event) => {
  event.preventDefault();
  attempt(event.target, () => save(event.target));
}));

document.addEventListener("click", within(({ target }) => {
  const block = target.closest("tbody");
  if (target.matches("[data-more]")) open(block, !block.classList.contains("open"));
  if (target.matches("[data-grow]")) {
    const group = target.closest(".cells");
    const count = inputsOf(group).length;
    // Lists of one length are of the same plots or points, so they grow together.
    const alike = inColumn(group, ".cells[data-grows]").filter((each) => inputsOf(each).length === count);
    for (const each of block.closest(".checks") ? [group] : alike) grow(each, count + 1);
    inputsOf(group)[count].focus();
  }
  if (target.matches("[data-all-conform]")) {
    for (const choice of table().querySelectorAll(".checks [data-check]")) {
      if (!choice.querySelector(":checked")) choice.querySelector("[value=true]").checked = true;
    }
    changed();
  }
}));

// A second click takes a choice back. The browser has chosen it before "click", so its state is noted earlier.
let wasChosen = null;
document.addEventListener("pointerdown", within(({ target }) => (wasChosen = target.closest(".choice label")?.querySelector(":checked"))));
document.addEventListener("click", within(({ target }) => {
  if (target !== wasChosen) return;
  wasChosen = null;
  target.checked = false;
  changed();
}));

document.addEventListener("keydown", within((event) => {
  const group = event.target.closest(".cells");
  if (event.key !== "Enter" || event.isComposing || !event.target.matches("td input")) return;
  event.preventDefault();
  const inputs = group ? downFrom(group, group.closest("table")).flatMap(inputsOf) : [];
  const next = inputs[inputs.indexOf(event.target) + 1];
  next?.focus();
  next?.select();
}));

document.addEventListener("paste", within((event) => {
  const text = event.clipboardData.getData("text/plain");
  const rows = blockOf(text);
  if (!event.target.matches(".cells input") || rows.flat().length < 2) return;
  event.preventDefault();
  const refusal = paste(event.target, rows);
  if (refusal) toast(refusal);
  else if (hasSummary(text)) toast(t("Only the readings were pasted. An average or a total is left out."));
  changed();
}));

addEventListener("beforeunload", (event) => {
  if (table() && outcomes().some((outcome) => [outcome, ...groupsOf(outcome)].some(isTouched))) event.preventDefault();
});

begin(kept());
