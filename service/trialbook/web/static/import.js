// A sheet is previewed after every choice, and stored exactly as it was last previewed.
// The choices are one query. Each control adds to it, and the server answers with the query tidied.
import { call, Refusal } from "./api.js";
import { attempt } from "./forms.js";
import { t } from "./words.js";

const form = document.getElementById("import");
const preview = document.getElementById("preview");
const retry = document.getElementById("retry");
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
  // The server stops a preview whose request is aborted, so the next need not wait for it.
  latest?.abort();
  const asked = (latest = new AbortController());
  query += `&${more}`;
  retry.hidden = true;
  preview.setAttribute("aria-busy", "true");
  document.getElementById("store")?.remove();
  try {
    const answer = await call("POST", `${form.dataset.trial}/import-preview?${query}&${guesses}`, file, {}, asked.signal);
    if (asked !== latest) return;
    ({ query, guesses } = answer);
    form.elements.enrol.checked = new URLSearchParams(query).has("enrol");
    shown = answer;
    show(answer.html);
  } catch (refusal) {
    if (asked !== latest) return;
    retry.dataset.query = query;
    // Back to the last preview, with its Import button.
    if (shown) {
      ({ query } = shown);
      form.elements.enrol.checked = new URLSearchParams(query).has("enrol");
      show(shown.html);
    }
    await requireUnchanged();
    const status = refusal.problem?.status;
    retry.hidden = status < 500 && status !== 429;
    throw refusal;
  } finally {
    if (asked === latest) preview.removeAttribute("aria-busy");
  }
}

// A browser does not send a file that was saved again after it was chosen.
async function requireUnchanged() {
  try {
    await new Response(file.slice(0, 1)).text();
  } catch {
    throw new Refusal({ detail: t("The file was changed or moved after you chose it. Choose it again.") });
  }
}

function chooseAgain() {
  query = retry.dataset.query;
  return choose("");
}

function start() {
  file = form.elements.file.files[0];
  latest?.abort();
  retry.hidden = true;
  latest = shown = null;
  guesses = "";
  preview.replaceChildren();
  preview.removeAttribute("aria-busy");
  query = String(new URLSearchParams({ guess: true, file_name: file?.name.slice(0, 100) }));
  return choose(enrolling());
}

const enrolling = () => `enrol=${form.elements.enrol.checked}`;

async function store() {
  await requireUnchanged();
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
  if (button) attempt(form, { store, retry: chooseAgain }[button.id] ?? (() => choose(button.dataset.choose)));
});
// A browser tells of no change if the same file is chosen again, as it is after the sheet was mended.
form?.elements.file.addEventListener("click", ({ target }) => (target.value = ""));
form?.elements.file.addEventListener("cancel", ({ target }) => {
  const kept = new DataTransfer();
  if (file) kept.items.add(file);
  target.files = kept.files;
});
addEventListener("pagehide", () => latest?.abort());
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
