// Two people have changed one cell of a form to different values.
import { t } from "./words.js";

/**
 * Marks the control if the colleague changed the same cell to something else.
 * @param {Element} control
 * @param {{was: string, now: string}} edit
 * @param {string} saved what the cell holds on the server
 * @param {string} [worded] the same, as people read it
 */
export function markClash(control, { was, now }, saved, worded = saved) {
  if (saved === was || saved === now) return false;
  control.classList.add("clashing");
  const textContent = t("Saved meanwhile: {value}", { value: worded || "—" });
  control.after(Object.assign(document.createElement("small"), { className: "clash", textContent }));
  return true;
}

export const clashAdvice = () =>
  t("Nothing was saved. The marked cells hold your entry, with what was saved meanwhile beside it. Keep the right one, then save again.");
