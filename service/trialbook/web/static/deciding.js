// Sends events as decisions: with the version that the person saw, and only once their effect has been shown.
import { call, Refusal } from "./api.js";
import { t } from "./words.js";

/** @typedef {{text: string, weighty: boolean}} Line */
/** @typedef {{version: number, lines: Line[]}} Effect */

// So that the second half of a double click does not agree to what the first has only just brought up.
const READING_MS = 600;
const TRIES = 3;

/** @type {WeakMap<HTMLFormElement, string[]>} The lines that each form shows. */
const shown = new WeakMap();
/** @type {WeakMap<HTMLFormElement, object>} Each form's latest dry run, since answers may overtake each other. */
const latest = new WeakMap();

export const pageVersion = () => document.querySelector("main")?.dataset.version ?? "";

/** @param {unknown} error @returns {error is Refusal} */
export const isOvertaken = (error) => error instanceof Refusal && error.problem.code === "changed_since";

/** @param {HTMLFormElement} form */
const seenBy = (form) => form.dataset.seen ?? pageVersion();

/** @param {HTMLFormElement} form @param {string} url @param {unknown} events @returns {Promise<Effect>} */
const dryRun = (form, url, events) =>
  call("POST", `${url.replace(/^\/v1(.*)\/events$/, "$1/effect")}?seen=${seenBy(form)}`, events);

/** Beside the form's button, which is always in sight. @param {HTMLFormElement} form @param {Line[]} lines */
export function showEffect(form, lines) {
  let place = form.querySelector(".effect");
  if (!place) {
    place = Object.assign(document.createElement("div"), { className: "effect" });
    place.setAttribute("aria-live", "polite");
    form.querySelector("button:not([type=button])")?.before(place);
  }
  place.replaceChildren(
    ...lines.map(({ text, weighty }) =>
      Object.assign(document.createElement("p"), { textContent: text, className: weighty ? "weighty" : "" }),
    ),
  );
  // In a dialog the effect lies over the end of the form, where a refusal may be.
  form.querySelector("dialog .problem:not(:empty)")?.scrollIntoView({ block: "nearest" });
  shown.set(
    form,
    lines.map(({ text }) => text),
  );
}

/**
 * Shows what the form's entries would do. Entries that would be refused show nothing: saving them says why.
 * @param {HTMLFormElement} form @param {string} url @param {() => unknown} eventsOf gives null if there are none
 */
export async function preview(form, url, eventsOf) {
  const own = {};
  latest.set(form, own);
  /** @type {Line[]} */
  let lines = [];
  try {
    const events = eventsOf();
    if (events) ({ lines } = await dryRun(form, url, events));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  if (latest.get(form) === own) showEffect(form, lines);
}

/**
 * Returns the receipt, or null if an effect had to be shown first: the person then presses the button again.
 * A lone button shows nothing beforehand, so for it every effect counts, and not only a weighty one.
 * @param {HTMLFormElement} form @param {string} url @param {unknown} events
 */
export async function decide(form, url, events, { isLoneButton = false } = {}) {
  for (let tries = 1; ; tries += 1) {
    latest.delete(form);
    const { version, lines } = await dryRun(form, url, events);
    if (lines.some(({ text, weighty }) => (weighty || isLoneButton) && !shown.get(form)?.includes(text))) {
      showEffect(form, [...lines, { text: t("Nothing is saved yet. To go ahead, press the button again."), weighty: false }]);
      await new Promise((resolve) => setTimeout(resolve, READING_MS));
      return null;
    }
    // The effect holds for that version. Where records pour in, `seen` alone must do in the end.
    const exactly = tries < TRIES ? `&expected_version=${version}` : "";
    try {
      return await call("POST", `${url}?seen=${seenBy(form)}${exactly}`, events);
    } catch (error) {
      if (!(error instanceof Refusal && error.problem.code === "version_conflict")) throw error;
    }
  }
}
