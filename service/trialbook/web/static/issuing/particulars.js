// The form of a report's particulars. It sends only the fields that were changed, each of which replaces the one before.
import { Refusal } from "../api.js";
import { clashAdvice } from "../clashes.js";
import { decide, isOvertaken, preview } from "../deciding.js";
import { attempt } from "../forms.js";
import { refresh, toast } from "../live.js";
import { withAdvice } from "../overtaken.js";
import { readForm, showProblem } from "../values.js";
import { t } from "../words.js";
import { addRow, changedFields, copy, editsIn, restore } from "./edits.js";

const PAUSE_MS = 300;
const theForm = () => document.getElementById("particulars");
const datesIn = (form) => [...form.querySelectorAll("[name$=_on], [data-field$=_on], [data-field$=_due]")];
let pause;
let isSaved = false;

// 2026/6/1, 2026.6 and 2026年6月1日 are read too.
function tidyDate(control) {
  const parts = /^(\d{4})\s*[-/.年]\s*(\d\d?)(?:\s*[-/.月]\s*(\d\d?)\s*日?|\s*月)?$/.exec(control.value.normalize("NFKC").trim());
  if (parts) control.value = parts.slice(1).filter(Boolean).map((part) => part.padStart(2, "0")).join("-");
}

// A blank row has no names and so is not sent. The others are numbered as the server will name them in a refusal.
function nameRows(table) {
  let index = 0;
  for (const row of table.tBodies[0].rows) {
    const controls = [...row.querySelectorAll("[data-field]")];
    const isUsed = controls.some((control) => !("preset" in control.dataset) && control.value.trim());
    for (const control of controls) control.name = isUsed ? `particulars.${table.dataset.list}.${index}.${control.dataset.field}` : "";
    if (isUsed) index += 1;
  }
}

// Null if nothing was changed.
function eventOf(form) {
  const tables = [...form.querySelectorAll("[data-list]")];
  tables.forEach(nameRows);
  const whole = { sampling: {}, ...readForm(form).particulars };
  for (const { dataset } of tables) whole[dataset.list] = Object.values(whole[dataset.list] ?? {});
  const changed = [...changedFields(form)].map((name) => [name, whole[name] ?? ""]);
  return changed.length ? { type: "particulars_stated", particulars: Object.fromEntries(changed) } : null;
}

// Cells that nobody else has changed are saved beside the colleague's. Otherwise the person looks first.
async function saveBeside(form, problem) {
  const edits = editsIn(form);
  await refresh();
  if (restore(theForm(), edits)) return showProblem(theForm(), withAdvice(problem, clashAdvice()));
  await attempt(theForm(), () => save(theForm()));
}

async function save(form) {
  clearTimeout(pause);
  datesIn(form).forEach(tidyDate);
  const event = eventOf(form);
  try {
    if (event && !(await decide(form, form.dataset.events, event))) return;
  } catch (error) {
    if (!isOvertaken(error)) throw error;
    return saveBeside(form, error.problem);
  }
  isSaved = true;
  location.assign(form.dataset.then);
}

function changed() {
  clearTimeout(pause);
  pause = setTimeout(() => preview(theForm(), theForm().dataset.events, () => eventOf(theForm())), PAUSE_MS);
}

async function copyFrom(query) {
  const response = await fetch(`${location.pathname}?${query}`, { cache: "no-store" }).catch(() => null);
  const other = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html").getElementById("particulars");
  if (!other) return toast(t("The server did not answer. Check the connection and try again."));
  copy(theForm(), other);
  changed();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("#particulars, .copying")) return;
  event.preventDefault();
  if (form === theForm()) attempt(form, () => save(form));
  else copyFrom(new URLSearchParams(new FormData(form)));
});

document.addEventListener("input", ({ target }) => {
  if (target.form !== theForm()) return;
  target.classList.remove("copied");
  changed();
});

document.addEventListener("click", ({ target }) => {
  const list = target.closest("[data-add]")?.dataset.add;
  if (list) addRow(theForm(), list)[0].focus();
});

addEventListener("beforeunload", (event) => {
  if (!isSaved && editsIn(theForm()).length) event.preventDefault();
});

// An address with `from` shows copied values as if they were saved. They must count as changes.
const query = new URLSearchParams(location.search);
if (query.has("from")) {
  history.replaceState(null, "", location.pathname);
  refresh().then(() => copyFrom(query));
}
