// The open form: its draft, its photos, and the questions before it is saved.
import { attempt } from "../forms.js";
import { fillForm, showProblem } from "../values.js";
import { t } from "../words.js";
import { fitToMachine, showChoices } from "./choices.js";
import { timeNow } from "./clock.js";
import { checkWorkLiesWithin, doubtsAbout } from "./doubts.js";
import { draftOf, dropDraft, keepDraft } from "./drafts.js";
import { byId, make } from "./elements.js";
import { KINDS_OF_RECORD } from "./events.js";
import { takeIn, thumbnail } from "./photos.js";
import { dropPhoto, entries, idOf } from "./store.js";
import { saveTask } from "./tasks.js";
import { thresholdsOf } from "./thresholds.js";
import { inUsualUnits, readValues, rememberUnit } from "./units.js";
import { problemOf } from "./wording.js";

let open; // { task, form, draftName, before, photos }

const keep = () => keepDraft(open.draftName, open.form, open.photos);

function showPhotos() {
  const remover = (value) => make("button", { type: "button", value, className: "remove" }, t("Remove"));
  open.form.querySelector(".photos")?.replaceChildren(...open.photos.map((id) => thumbnail(id, remover(id))));
}

function showReason() {
  const group = open.form.querySelector("[data-reason]");
  if (group) group.hidden = group.disabled = !open.task.needsReason;
}

function showDoubts(doubts) {
  const place = open.form.querySelector(".doubts");
  place.querySelector("div").replaceChildren(...doubts.map((text) => make("p", {}, text)));
  place.hidden = !doubts.length;
  open.form.querySelector(".finish").hidden = doubts.length > 0;
  if (doubts.length) place.focus();
}

function fill(values) {
  fillForm(open.form, values);
  fitToMachine(open.form, open.task.trial);
}

// Gives the form, for the caller to show.
export function openForm(task) {
  const form = byId(`${task.kind}-form`);
  const draftName = JSON.stringify([task.recorder.id, task.trial.id, task.kind, task.entry ? idOf(task.entry) : task.target]);
  const draft = draftOf(draftName);
  open = { task, form, draftName, photos: draft?.photos ?? [] };
  showChoices(form, task.trial, task.usualMachine);
  showReason();
  fill(inUsualUnits(form, task.values));
  open.before = readValues(form);
  // The label that was just scanned says more than a draft.
  if (draft) fill({ ...draft.typed, ...(task.isLabelled && { machine: task.usualMachine }) });
  showPhotos();
  showDoubts([]);
  form.querySelector("[data-subject]").textContent = task.subject ?? (task.entry ? t("You are changing an entry.") : "");
  form.querySelector("[data-restored]").hidden = !draft;
  form.querySelector("details")?.toggleAttribute("open", Boolean(draft?.typed.occurred_at) && !task.entry);
  if (task.entry?.state === "refused" && task.kind === task.entry.kind) showProblem(form, problemOf(task.entry));
  return form;
}

// In a correction, only what the change brings about is asked.
async function doubtsOf(values) {
  const { kind, trial, entry, needsReason } = open.task;
  if (!KINDS_OF_RECORD.includes(kind)) return [];
  checkWorkLiesWithin(values);
  const { madeAt: now } = await timeNow();
  const others = trial.recent.filter((record) => !entry || record.entry !== idOf(entry));
  const about = (each) => {
    const machine = trial.machines.find(({ id }) => id === each.machine);
    return doubtsAbout(kind, each, { machine, time: each.occurred_at ?? entry?.madeAt ?? now, now, others, thresholds: thresholdsOf(trial) });
  };
  const settled = needsReason ? about(open.before) : [];
  return about(values).filter((doubt) => !settled.includes(doubt));
}

async function save(isSure, onSaved) {
  showDoubts([]);
  const values = readValues(open.form);
  const doubts = isSure ? [] : await doubtsOf(values);
  if (doubts.length) return showDoubts(doubts);
  await saveTask(open.task, values, open.before, open.photos).finally(showReason);
  dropDraft(open.draftName);
  navigator.storage?.persist?.();
  return onSaved();
}

async function addPhotos(input) {
  const [files, into] = [[...input.files], open];
  input.value = "";
  const target = into.task.records?.[0].id ?? into.task.target;
  const there = (await entries()).filter(({ kind, events }) => kind === "photo" && events[0].target === target).length;
  for (const file of files) {
    into.photos.push(await takeIn(file, there + into.photos.length, thresholdsOf(into.task.trial).photos_on_a_record));
    keepDraft(into.draftName, into.form, into.photos);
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
  dropDraft(open.draftName);
  return open.photos.forEach(dropPhoto);
}

function takeChip(chip) {
  const name = chip.parentElement.dataset.for;
  chip.form.elements[name].value = chip.value;
  if (chip.dataset.unit) chip.form.elements[`${name}_unit`].value = chip.dataset.unit;
  edited();
}

function edited() {
  showDoubts([]);
  fitToMachine(open.form, open.task.trial);
  keep();
}

export function listenToForms(onSaved) {
  for (const form of document.querySelectorAll("form[data-view]")) {
    form.addEventListener("input", ({ target }) => target.type === "file" || edited());
    form.addEventListener("change", ({ target }) => (target.type === "file" ? attempt(form, () => addPhotos(target)) : rememberUnit(target)));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      attempt(form, () => save(false, onSaved));
    });
    form.addEventListener("click", (event) => {
      const control = event.target.closest("button, a");
      if (control?.matches(".chips button")) takeChip(control);
      else if (control?.matches(".remove")) removePhoto(control.value);
      else if (control?.matches("[data-sure]")) attempt(form, () => save(true, onSaved));
      else if (control?.matches("[data-unsure]")) showDoubts([]);
      else if (control?.matches("[data-leave]")) leave(event);
    });
  }
}
