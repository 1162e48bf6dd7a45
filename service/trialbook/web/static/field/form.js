// The open form: its draft, its photos, and the questions before it is saved.
import { Refusal } from "../api.js";
import { attempt } from "../forms.js";
import { fillForm, showProblem } from "../values.js";
import { t } from "../words.js";
import { fitToMachine, showChoices } from "./choices.js";
import { timeNow } from "./clock.js";
import { checkNoneIsNegative, checkWorkLiesWithin, doubtsAbout } from "./doubts.js";
import { adoptDraft, draftOf, dropDraft, keepDraft, typedIn } from "./drafts.js";
import { byId, make, say } from "./elements.js";
import { KINDS_OF_RECORD } from "./events.js";
import { lastReading } from "./meters.js";
import { takeIn, thumbnail } from "./photos.js";
import { presentName } from "./standing.js";
import { dropPhoto, entries, idOf } from "./store.js";
import { noteMachine, saveTask } from "./tasks.js";
import { thresholdsOf } from "./thresholds.js";
import { inUsualUnits, readValues, rememberUnit } from "./units.js";
import { problemOf } from "./wording.js";

let open; // { task, form, draftName, draftMachine, chosen, offered, before, photos, asked, left }
let disowned; // the form in which "Not you?" was just tapped

function keep(kept = open) {
  const machine = kept.task.entry ? "" : (kept.chosen.machine ?? kept.task.atHand ?? "");
  keepDraft(kept.draftName, { machine, typed: typedIn(kept.form), photos: kept.photos }, kept.draftMachine);
  kept.draftMachine = machine;
  kept.form.querySelector("[data-left]").hidden = true; // taking it would replace this draft
}

function showPhotos() {
  const remover = (value) => make("button", { type: "button", value, className: "remove" }, t("Remove"));
  open.form.querySelector(".photos")?.replaceChildren(...open.photos.map((id) => thumbnail(id, remover(id))));
}

function showReason() {
  const group = open.form.querySelector("[data-reason]");
  if (group) group.hidden = group.disabled = !open.task.needsReason;
}

function showDoubts(doubts) {
  open.asked = doubts;
  const place = open.form.querySelector(".doubts");
  place.querySelector("div").replaceChildren(...doubts.map((text) => make("p", {}, text)));
  place.hidden = !doubts.length;
  open.form.querySelector(".finish").hidden = doubts.length > 0;
  if (doubts.length) place.focus();
}

// The latest records, without those of the entry that is being changed.
const otherRecords = ({ trial, entry }) => trial.recent.filter((record) => !entry || record.entry !== idOf(entry));

// When it happened, if not now. The form holds a record's own time only to the minute.
function timeOf({ entry, records, values, needsReason }, typed) {
  const isAsRecorded = entry && (typed ? typed === values.occurred_at : needsReason);
  const time = isAsRecorded ? records[0].occurred_at : typed || entry?.madeAt;
  return time ? new Date(time).getTime() : undefined;
}

// A reading is compared with the one before it.
function trialAt(task, time) {
  const earlier = (machine) => (machine.reading == null ? machine : { ...machine, ...lastReading(machine, otherRecords(task), time) });
  return time ? { ...task.trial, machines: task.trial.machines.map(earlier) } : task.trial;
}

const fit = () => fitToMachine(open.form, trialAt(open.task, timeOf(open.task, open.form.elements.occurred_at?.value)));

function fill(values) {
  fillForm(open.form, values);
  fit();
}

// Only when they differ: redrawing under a finger would swallow the tap.
function offerChoices() {
  const { task: { trial }, chosen, form } = open;
  chosen.machine = presentName(trial, chosen.machine);
  const offered = JSON.stringify([trial.machines.map(({ id }) => id), trial.off_test, trial.open_faults, trial.components, trial.needs, trial.judges_area]);
  if (offered !== open.offered) showChoices(form, trial, chosen);
  open.offered = offered;
}

// A driver may notice the wrong name only after filling the form in. The draft moves only if they say that it is theirs.
function offerWhatWasLeft(hasOwnDraft) {
  const { task, form, draftName } = open;
  const isAfterSwap = disowned?.form === form && disowned.draftName !== draftName && !disowned.task.entry && !task.entry && !task.target;
  open.left = isAfterSwap && !hasOwnDraft && disowned.draftMachine !== undefined ? disowned : undefined;
  disowned = undefined;
  form.querySelector("[data-left]").hidden = !open.left;
  say(form.querySelector("[data-left] p"), open.left && t("What was filled in stays with {name}.", { name: open.left.task.recorder.name }));
}

function takeWhatWasLeft() {
  const { draftName, draftMachine } = open.left;
  const draft = draftOf(draftName, draftMachine);
  if (draft) keepDraft(open.draftName, draft);
  dropDraft(draftName, draftMachine);
  openForm(open.task);
}

// Gives the form, for the caller to show.
export function openForm(task) {
  const form = byId(`${task.kind}-form`);
  const subject = [task.trial.id, task.kind, task.entry ? idOf(task.entry) : task.target];
  const draftName = JSON.stringify([task.recorder.name, ...subject]);
  adoptDraft(JSON.stringify(subject), draftName);
  const draft = draftOf(draftName, task.atHand);
  const chosen = task.chosen ?? { machine: task.values.machine, fault: task.values.fault };
  open = { task, form, draftName, draftMachine: draft?.machine, chosen, photos: draft?.photos ?? [] };
  offerChoices();
  showReason();
  fill(inUsualUnits(form, task.values));
  open.before = readValues(form);
  if (draft) {
    const { machine, fault, ...typed } = draft.typed;
    Object.assign(open, { offered: undefined, chosen: { machine: machine || chosen.machine, fault: fault ?? chosen.fault } });
    offerChoices();
    fill(typed);
  }
  showPhotos();
  showDoubts([]);
  offerWhatWasLeft(Boolean(draft));
  form.querySelector("[data-subject]").textContent = task.subject ?? (task.entry ? t("You are changing an entry.") : "");
  form.querySelector("[data-restored]").hidden = !draft;
  const hasMore = [...form.querySelectorAll("details input")].some(({ name, value }) => value && !(task.entry && name === "occurred_at"));
  form.querySelector("details")?.toggleAttribute("open", hasMore);
  if (task.entry?.state === "refused" && task.kind === task.entry.kind) showProblem(form, problemOf(task.entry));
  return form;
}

// Takes in what the server has said since the form was opened, and keeps all that was typed.
export function refreshForm({ kind, trial, recorder }) {
  if (open?.task.kind !== kind || open.form.hidden) return;
  Object.assign(open.task, { trial, recorder });
  offerChoices();
  fit();
}

// In a correction, only what the change brings about is asked.
async function doubtsOf(values) {
  const { task } = open;
  if (!KINDS_OF_RECORD.includes(task.kind)) return [];
  checkNoneIsNegative(values);
  checkWorkLiesWithin(values);
  const { madeAt: now } = await timeNow();
  const about = (each) => {
    const time = timeOf(task, each.occurred_at);
    const machine = trialAt(task, time).machines.find(({ id }) => id === each.machine);
    return doubtsAbout(task.kind, each, { machine, time: time ?? now, now, others: otherRecords(task), thresholds: thresholdsOf(task.trial) });
  };
  const settled = task.needsReason ? about(open.before) : [];
  return about(values).filter((doubt) => !settled.includes(doubt));
}

// Fresh data may have taken away what was chosen, or there may be no choice left.
function checkIsChosen({ machine, fault }) {
  const { kind } = open.task;
  if (kind === "repair" && !fault) throw new Refusal({ detail: t("Choose the fault first.") });
  if (["shift", "fault"].includes(kind) && !machine) throw new Refusal({ detail: t("Choose the machine first.") });
}

// `confirmed` are the questions to which the operator has said yes.
async function save(confirmed, page) {
  const saving = open;
  await page.whenFresh();
  if (open !== saving || open.form.hidden || !open.form.reportValidity()) return undefined;
  showDoubts([]);
  const values = readValues(open.form);
  checkIsChosen(values);
  const doubts = await doubtsOf(values);
  if (doubts.some((doubt) => !confirmed.includes(doubt))) return showDoubts(doubts);
  await saveTask(open.task, values, open.before, open.photos).finally(showReason);
  dropDraft(saving.draftName, saving.draftMachine);
  navigator.storage?.persist?.();
  return page.onSaved();
}

async function addPhotos(input) {
  const [files, into] = [[...input.files], open];
  input.value = "";
  const target = into.task.records?.[0].id ?? into.task.target;
  const there = (await entries()).filter(({ kind, events }) => kind === "photo" && events[0].target === target).length;
  for (const file of files) {
    into.photos.push(await takeIn(file, there + into.photos.length, thresholdsOf(into.task.trial).photos_on_a_record));
    keep(into);
    showPhotos();
  }
}

function removePhoto(id) {
  open.photos = open.photos.filter((each) => each !== id);
  keep();
  showPhotos();
  dropPhoto(id);
}

function leave(event) {
  if (open.photos.length && !confirm(t("Leave without saving? The photos will be lost."))) return event.preventDefault();
  dropDraft(open.draftName, open.draftMachine);
  return open.photos.forEach(dropPhoto);
}

function takeChip(chip) {
  const name = chip.parentElement.dataset.for;
  chip.form.elements[name].value = chip.value;
  if (chip.dataset.unit) chip.form.elements[`${name}_unit`].value = chip.dataset.unit;
  edited();
}

function choose({ name, value }) {
  open.chosen[name] = value || undefined;
  open.form.querySelector("[data-missing]").hidden = true;
  if (name !== "machine" || !value || open.task.entry) return;
  noteMachine(open.task.trial, value);
  history.replaceState(null, "", `#${open.task.kind}`); // or a reload would go back to the label's machine
}

function edited(control) {
  if (["machine", "fault"].includes(control?.name)) choose(control);
  showDoubts([]);
  fit();
  keep();
}

// `page` has `onSaved`, and `whenFresh`, which resolves once the server has had its chance to speak.
export function listenToForms(page) {
  for (const form of document.querySelectorAll("form[data-view]")) {
    form.addEventListener("input", ({ target }) => target.type === "file" || edited(target));
    form.addEventListener("change", ({ target }) => (target.type === "file" ? attempt(form, () => addPhotos(target)) : rememberUnit(target)));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      attempt(form, () => save([], page));
    });
    form.addEventListener("click", (event) => {
      const control = event.target.closest("button, a");
      if (control?.matches(".chips button")) takeChip(control);
      else if (control?.matches(".remove")) removePhoto(control.value);
      else if (control?.matches("[data-sure]")) attempt(form, () => save(open.asked, page));
      else if (control?.matches("[data-unsure]")) showDoubts([]);
      else if (control?.matches(".recorder a")) disowned = open;
      else if (control?.matches("[data-left] button")) takeWhatWasLeft();
      else if (control?.matches("[data-leave]")) leave(event);
    });
  }
}
