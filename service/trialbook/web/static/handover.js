// Takes in the files that drivers have sent: chosen or pasted in the dialog, or dropped anywhere on a trial's page.
import { call } from "./api.js";
import { make } from "./field/elements.js";
import { refresh } from "./live.js";
import { t } from "./words.js";

// A page that refreshes itself gets a new dialog each time.
const dialog = () => /** @type {HTMLDialogElement} */ (document.getElementById("handover"));
/** @type {(selector: string) => HTMLElement} */
const part = (selector) => /** @type {HTMLElement} */ (dialog().querySelector(selector));

/** @param {File[]} files */
async function takeIn(files) {
  const { address } = part("[data-address]").dataset;
  const places = files.map(() => make("div", { className: "stack" }, t("Checking…")));
  part("[data-outcomes]").replaceChildren(...files.flatMap(({ name }, at) => [make("p", { className: "muted prose" }, name), places[at]]));
  if (!dialog().open) dialog().showModal();
  for (const [at, file] of files.entries()) {
    try {
      const { html } = await call("POST", address, file);
      places[at].replaceChildren(...new DOMParser().parseFromString(html, "text/html").body.childNodes);
    } catch (refusal) {
      places[at].replaceChildren(make("p", { className: "problem" }, /** @type {Error} */ (refusal).message));
    }
  }
  // If the dialog was closed meanwhile, the outcome must still be seen.
  if (!places[0].isConnected) part("[data-outcomes]").replaceChildren(...places);
  if (!dialog().open) dialog().showModal();
  dialog().addEventListener("close", refresh, { once: true });
}

/** @type {(file: File) => Promise<boolean>} */
const isFromPhone = async (file) => (await file.slice(0, 100).text()).includes("Trialbook hand-over");

// An engineer may well take it for a sheet, and choose it on the Import page.
document.addEventListener("change", async ({ target }) => {
  if (!(target instanceof HTMLInputElement && target.files?.length)) return;
  const files = [...target.files];
  if (!dialog().contains(target) && !(await isFromPhone(files[0]))) return;
  takeIn(files);
  target.value = "";
  target.dispatchEvent(new Event("change", { bubbles: true }));
});

document.addEventListener("paste", (event) => {
  if (!dialog().open || !event.clipboardData) return;
  event.preventDefault();
  const { files } = event.clipboardData;
  takeIn(files.length ? [...files] : [new File([event.clipboardData.getData("text")], "")]);
});

// Another file field, or another dialog, keeps its own drops.
/** @param {DragEvent} event */
function isOurs({ dataTransfer, target }) {
  const isOnField = target instanceof HTMLInputElement && target.type === "file";
  return dataTransfer?.types.includes("Files") && !isOnField && !document.querySelector("dialog[open]:not(#handover)");
}

document.addEventListener("dragover", (event) => isOurs(event) && event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!isOurs(event) || !event.dataTransfer?.files.length) return;
  event.preventDefault();
  takeIn([...event.dataTransfer.files]);
});
