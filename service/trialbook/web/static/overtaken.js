// After a decision was refused with changed_since: shows the page as it now stands, who changed what, and what was typed.
import { refresh } from "./live.js";
import { showProblem, showWhatApplies } from "./values.js";
import { t } from "./words.js";

/** @typedef {{detail: string, errors: {detail: string}[]}} Problem */

/** @type {WeakMap<HTMLFormElement, Map<string, string>>} What each form held when its dialog was opened. */
const openings = new WeakMap();

/** @param {ParentNode} within @param {string} selector */
const inputs = (within, selector) => /** @type {HTMLInputElement[]} */ ([...within.querySelectorAll(selector)]);
/** @param {HTMLInputElement} control */
const isTicked = (control) => control.type === "radio" || control.type === "checkbox";
/** @param {HTMLInputElement} control */
const keyOf = (control) => (isTicked(control) ? `${control.name}=${control.value}` : control.name);
/** @param {HTMLInputElement} control */
const entryOf = (control) => String(isTicked(control) ? control.checked : control.value);
/** @param {HTMLFormElement} form */
const controlsOf = (form) => inputs(form, "input:not([type=hidden]), select, textarea");
/** A selected item, with all that the page says of it. @param {HTMLInputElement} box */
const pickOf = (box) => `${box.dataset.pick} ${box.closest("article")?.textContent}`;

/** Call it once a dialog's form is filled in. @param {HTMLFormElement} form */
export function noteOpening(form) {
  openings.set(form, new Map(controlsOf(form).map((each) => [keyOf(each), entryOf(each)])));
}

/** Who changed what, and then what to do, as `showProblem` takes them. @param {Problem} problem @param {string} advice */
export const withAdvice = (problem, advice) => ({
  errors: [...problem.errors.map(({ detail }) => ({ detail })), { detail: advice }].map((each) => ({ ...each, isWorded: true })),
});

/**
 * The button on the fresh page for the same decision: its dialog's hidden fields say what is decided, and about what.
 * @param {HTMLFormElement} old @param {HTMLFormElement} fresh @param {string} dialog
 */
function openerLike(old, fresh, dialog) {
  const naming = inputs(old, "[type=hidden]:not([data-kind=id], [name=confirming], [name=context])");
  return inputs(document, `[data-open="${CSS.escape(dialog)}"]:enabled`).find((opener) => {
    const fill = JSON.parse(opener.dataset.fill ?? "{}");
    return naming.every(({ name, value }) => String(fill[name] ?? inputs(fresh, `[name="${name}"]`)[0]?.value) === value);
  });
}

/** @param {HTMLFormElement} old @param {HTMLFormElement} fresh */
function carryEntries(old, fresh) {
  const filled = openings.get(old);
  const places = new Map(controlsOf(fresh).map((each) => [keyOf(each), each]));
  for (const control of controlsOf(old)) {
    const place = places.get(keyOf(control));
    if (!place || filled?.get(keyOf(control)) === entryOf(control)) continue;
    if (control.type === "file") place.files = control.files;
    else if (isTicked(control)) place.checked = control.checked;
    else place.value = control.value;
  }
  showWhatApplies(fresh);
  fresh.dispatchEvent(new Event("input", { bubbles: true }));
}

/** For a lone button, which has no place of its own to say it. */
function notice() {
  const template = /** @type {HTMLTemplateElement} */ (document.getElementById("overtaken"));
  return /** @type {HTMLDialogElement} */ (document.importNode(template.content, true).firstElementChild);
}

/** @param {HTMLFormElement} form @param {Problem} problem */
export async function showOvertaken(form, problem) {
  const own = form.closest("dialog");
  const picks = new Set(inputs(document, "[data-pick]:checked").map(pickOf));
  await refresh();
  // What has changed is no longer selected.
  for (const box of inputs(document, "[data-pick]").filter((each) => picks.has(pickOf(each)))) box.click();

  const fresh = own && document.getElementById(own.id)?.querySelector("form");
  const opener = own && fresh && openerLike(form, fresh, own.id);
  if (fresh && opener) {
    opener.click();
    carryEntries(form, fresh);
    showProblem(fresh, withAdvice(problem, t("Nothing was saved. This shows how it stands now, with your entries kept. Check it, then decide again.")));
    return;
  }
  // That decision is no longer offered. The old dialog stays for what was typed, but cannot be sent.
  const dialog = own ?? notice();
  dialog.close();
  dialog.removeAttribute("id");
  for (const each of dialog.querySelectorAll("button:not([type=button]), .effect")) each.remove();
  dialog.addEventListener("close", () => dialog.open || dialog.remove());
  document.querySelector("main")?.append(dialog);
  dialog.showModal();
  showProblem(dialog, withAdvice(problem, t("Nothing was saved. Close this to see how it stands now.")));
}
