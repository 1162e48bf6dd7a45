// Sends the forms of templates/forms.html to the API, and opens their dialogs.
import { call, Refusal } from "./api.js";
import { decide, isOvertaken, pageVersion, preview, showEffect } from "./deciding.js";
import { refresh, toast } from "./live.js";
import { noteOpening, showOvertaken } from "./overtaken.js";
import { fillForm, readForm, showProblem, showWhatApplies } from "./values.js";
import { t } from "./words.js";

const PAUSE_MS = 300;
const MOST_WAIT_MS = 2000;
let pause;

// Runs `work` with the form's buttons off, and shows a refusal in the form.
export async function attempt(form, work) {
  const buttons = form.querySelectorAll("button");
  clearTimeout(pause);
  showProblem(form, null);
  for (const button of buttons) button.disabled = true;
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (isOvertaken(error)) await showOvertaken(form, error.problem);
    else showProblem(form, error.problem);
  } finally {
    for (const button of buttons) button.disabled = false;
  }
}

const filled = (pattern, values) => pattern.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values[name]));

const sendsEvents = (form) => form?.dataset.url?.endsWith("/events");

// A page's own script may change `detail.body` on "api:send", which also comes for a dry run.
function shaped(form, body) {
  const detail = { body };
  form.dispatchEvent(new CustomEvent("api:send", { bubbles: true, detail }));
  return detail;
}

// A reason that is still to be written does not change the effect.
function previewOf(form) {
  const reasons = Object.fromEntries([...form.querySelectorAll("textarea[required]:enabled")].map(({ name }) => [name, "…"]));
  return preview(form, form.dataset.url, () => shaped(form, { ...reasons, ...readForm(form) }).body);
}

// The button waits for the effect, so that even the quickest click comes after it.
async function begin(form) {
  const button = form.querySelector("button:not([type=button])");
  button.disabled = true;
  showEffect(form, []);
  await new Promise((resolve) => setTimeout(resolve)); // until the page's own scripts have filled it in
  await Promise.race([previewOf(form), new Promise((resolve) => setTimeout(resolve, MOST_WAIT_MS))]);
  button.disabled = false;
}

// A page's own script may take over after "api:done" with preventDefault.
async function send(form) {
  const { url, method, then } = form.dataset;
  const detail = shaped(form, readForm(form));
  const answer = sendsEvents(form)
    ? await decide(form, url, detail.body, { isLoneButton: !form.closest("dialog") })
    : await call(method, filled(url, detail.body), method === "DELETE" ? undefined : detail.body);
  if (sendsEvents(form) && !answer) return;
  const done = new CustomEvent("api:done", { bubbles: true, cancelable: true, detail: { ...detail, answer } });
  if (!form.dispatchEvent(done)) return;
  if (then) return location.assign(filled(then, { ...detail.body, ...answer }));
  form.closest("dialog")?.close();
  fillForm(form, {});
  await refresh();
  toast(form.dataset.done ?? t("Saved."));
}

document.addEventListener("submit", (event) => {
  if (!event.target.dataset.url) return;
  event.preventDefault();
  attempt(event.target, () => send(event.target));
});

document.addEventListener("input", ({ target }) => {
  const form = target.closest("form");
  if (!sendsEvents(form)) return;
  clearTimeout(pause);
  pause = setTimeout(previewOf, PAUSE_MS, form);
});

document.addEventListener("change", ({ target }) => target.form && showWhatApplies(target.form));

document.addEventListener("click", ({ target }) => {
  target.closest("[data-close]")?.closest("dialog").close();
  const opener = target.closest("[data-open]");
  if (!opener) return;
  const dialog = document.getElementById(opener.dataset.open);
  const form = dialog.querySelector("form");
  if (form) {
    fillForm(form, JSON.parse(opener.dataset.fill ?? "{}"));
    form.dataset.seen = pageVersion();
    noteOpening(form);
    if (sendsEvents(form)) begin(form);
    else if (form.querySelector(".effect")) showEffect(form, []);
  }
  for (const subject of dialog.querySelectorAll("[data-subject]")) subject.textContent = opener.dataset.about ?? "";
  dialog.showModal();
});
