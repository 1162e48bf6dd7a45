// A sheet is previewed after every choice, and stored exactly as it was last previewed.
// The choices are one query. Each control adds to it, and the server answers with the query tidied.
import { call, Refusal } from "./api.js";
import { attempt } from "./forms.js";
import { t } from "./words.js";

const form = document.getElementById("import");
const preview = document.getElementById("preview");
let file, query, guesses, latest, shown;

function show(html) {
  const fresh = new DOMParser().parseFromString(html, "text/html");
  for (const { id, open } of preview.querySelectorAll("details")) fresh.getElementById(id)?.toggleAttribute("open", open);
  const scrolled = [...preview.querySelectorAll(".scroll")].map(({ id, scrollLeft }) => [id, scrollLeft]);
  const focused = document.activeElement.id;
  preview.replaceChildren(...fresh.body.childNodes);
  for (const [id, left] of scrolled) document.getElementById(id)?.scrollTo(left, 0);
  document.getElementById(focused)?.focus({ preventScroll: true });
}

async function choose(more) {
  if (!file) return;
  const asked = (latest = {});
  query += `&${more}`;
  preview.setAttribute("aria-busy", "true");
  document.getElementById("store")?.remove();
  try {
    const answer = await call("POST", `${form.dataset.trial}/import-preview?${query}&${guesses}`, file);
    if (asked !== latest) return;
    ({ query, guesses } = answer);
    form.elements.enrol.checked = new URLSearchParams(query).has("enrol");
    shown = answer;
    show(answer.html);
  } catch (refusal) {
    if (asked !== latest) return;
    // Back to the last preview, with its Import button. If there is none, the same file can be chosen again.
    if (shown) {
      ({ query } = shown);
      form.elements.enrol.checked = new URLSearchParams(query).has("enrol");
      show(shown.html);
    } else {
      file = null;
      form.elements.file.value = "";
    }
    throw refusal;
  } finally {
    if (asked === latest) preview.removeAttribute("aria-busy");
  }
}

function start() {
  file = form.elements.file.files[0];
  latest = shown = null;
  guesses = "";
  preview.replaceChildren();
  preview.removeAttribute("aria-busy");
  query = String(new URLSearchParams({ guess: true, file_name: file?.name.slice(0, 100) }));
  return choose(enrolling());
}

const enrolling = () => `enrol=${form.elements.enrol.checked}`;

async function store() {
  await call("POST", `/v1${form.dataset.trial}/imports?${query}`, file);
  location.assign(form.dataset.trial);
}

form?.addEventListener("change", ({ target }) => {
  if (target.name === "file") attempt(form, start);
  else if (target.name === "enrol") attempt(form, () => choose(enrolling()));
  else if (target.dataset.choose) attempt(form, () => choose(target.dataset.choose + encodeURIComponent(target.value)));
  else attempt(form, () => choose(target.value));
});
form?.addEventListener("click", ({ target }) => {
  const button = target.closest("button, a[data-choose]");
  if (button) attempt(form, button.id === "store" ? store : () => choose(button.dataset.choose));
});
// A file may have been chosen before this script had loaded.
if (form?.elements.file.files.length) attempt(form, start);

form?.addEventListener("submit", (event) => event.preventDefault());

// An undo first shows what it would do, and is sent with the version that this held for.
const undoForm = document.querySelector("#undo form");
let undoUrl, seen;

async function previewUndo() {
  const answer = await call("POST", `${undoUrl}-preview`);
  seen = answer.seen;
  document.getElementById("undo-effect").innerHTML = answer.html;
  undoForm.querySelector(".danger").hidden = !answer.voided;
}

document.getElementById("imports")?.addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(event.target, async () => {
    undoUrl = event.target.dataset.undo;
    await previewUndo();
    undoForm.reset();
    undoForm.querySelector(".problem").replaceChildren();
    undoForm.querySelector("[data-subject]").textContent = event.target.dataset.file;
    undoForm.closest("dialog").showModal();
  });
});
undoForm?.addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(undoForm, async () => {
    try {
      await call("POST", `/v1${undoUrl}?seen=${seen}`, { reason: undoForm.elements.reason.value.trim() || t("None was given.") });
      location.reload();
    } catch (refusal) {
      if (refusal.problem?.code !== "changed_since") throw refusal;
      await previewUndo();
      throw new Refusal({ detail: refusal.message });
    }
  });
});
