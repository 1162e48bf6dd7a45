// Keeps what is typed but not saved, so that it outlives a save of the rest, a reload or a new sign-in.
import { markClash } from "../clashes.js";
import { groupsOf, grow, placeOf, saved, typed } from "./cells.js";

const KEY = `record-cells ${location.pathname}`;

const partsIn = (form) => [...form.querySelectorAll(".cells, [data-record]")];
const controlsOf = (part) => [...part.querySelectorAll("input:not([data-again]), textarea")];
const nameOf = (part, sample = placeOf(part).sample) => JSON.stringify([sample, placeOf(part).items, part.dataset.reading, part.dataset.row]);
const samplesIn = (form) => [...new Set(partsIn(form).map((part) => placeOf(part).sample))];

// The number that a sample had in a draft. Entries follow a corrected serial number by the same rule as saved records.
function earlierNumber(sample, before, now) {
  const old = before[now.indexOf(sample)];
  return old && now.length >= before.length && !before.includes(sample) && !now.includes(old) ? old : sample;
}

// A cell is one control, or the radio buttons of one check.
function cellsOf(part) {
  const radios = controlsOf(part).filter(({ type }) => type === "radio");
  return [...(radios.length ? [radios] : []), ...controlsOf(part).filter(({ type }) => type !== "radio").map((control) => [control])];
}

const editOf = (cell) => ({ was: cell.map(saved).join(""), now: cell.map(typed).join("") });

export const isTouched = (part) => controlsOf(part).some((control) => typed(control) !== saved(control));

// But for the records of the outcomes in `stored`.
export function draftOf(form, stored = []) {
  const done = new Set(stored.flatMap((outcome) => [outcome, ...groupsOf(outcome)]));
  const open = partsIn(form).filter((part) => !done.has(part) && isTouched(part));
  return { samples: samplesIn(form), ...Object.fromEntries(open.map((part) => [nameOf(part), cellsOf(part).map(editOf)])) };
}

// Only the cells that were changed, so a colleague's other cells stay. Returns whether any of them clashes.
export function restore(form, draft) {
  let clashes = false;
  const samples = samplesIn(form);
  for (const part of partsIn(form)) {
    const sample = earlierNumber(placeOf(part).sample, draft.samples ?? [], samples);
    (draft[nameOf(part, sample)] ?? []).forEach((edit, at) => {
      if (edit.was === edit.now) return;
      if (part.matches(".cells")) grow(part, at + 1);
      const cell = cellsOf(part)[at];
      if (!cell) return;
      const [first] = cell;
      const chosen = cell.find((control) => control.defaultChecked)?.parentElement.textContent;
      if (markClash(first.closest(".choice") ?? first, edit, editOf(cell).was, chosen)) clashes = true;
      for (const control of cell) {
        if (control.type === "radio") control.checked = control.value === edit.now;
        else control.value = edit.now;
      }
    });
  }
  return clashes;
}

// Where storage is blocked, a draft lasts as long as the page.
export function keep(draft) {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(draft));
  } catch {}
}

export function kept() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? {};
  } catch {
    return {};
  }
}
