// What was changed in the form of particulars, cell by cell, so that it can be put into another state of that form.
import { markClash } from "../clashes.js";

/** @typedef {{name: string, was: string, now: string}} Cell */
/** @typedef {{list: string, key: string, cells: Cell[]}} Row `key` is empty for a row that is new. */

/** @param {ParentNode} within @param {string} selector */
const inputs = (within, selector) => /** @type {HTMLInputElement[]} */ ([...within.querySelectorAll(selector)]);
/** @param {HTMLInputElement} control */
const nameOf = (control) => control.dataset.field ?? control.name;

/** @param {HTMLInputElement | HTMLSelectElement} control */
const saved = (control) =>
  ("options" in control ? ([...control.options].find((each) => each.defaultSelected)?.value ?? "") : control.defaultValue).trim();

/** The fields outside the lists count as one row. @param {ParentNode} form */
function rowsIn(form) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  const listed = inputs(form, "[data-list] tbody tr").map((row) => {
    const list = row.closest("table")?.dataset.list ?? "";
    const name = ["machine", "key", "name"].flatMap((field) => inputs(row, `[data-field=${field}]`).map(saved)).find(Boolean);
    const count = (counts.get(`${list} ${name}`) ?? 0) + 1;
    counts.set(`${list} ${name}`, count);
    return { list, key: name ? `${name} ${count}` : "", controls: inputs(row, "input:not([type=hidden])") };
  });
  return [{ list: "", key: "fields", controls: inputs(form, "[name^='particulars.']:not([data-field])") }, ...listed];
}

/** @param {ParentNode} form @returns {Row[]} */
export const editsIn = (form) =>
  rowsIn(form)
    .map(({ list, key, controls }) => ({
      list,
      key,
      cells: controls.map((control) => ({ name: nameOf(control), was: saved(control), now: control.value.trim() })),
    }))
    .filter(({ cells }) => cells.some(({ was, now }) => was !== now));

/** The particulars that have changed, such as "client" or "instruments". @param {ParentNode} form */
export const changedFields = (form) =>
  new Set(
    editsIn(form).flatMap(({ list, cells }) =>
      cells.filter(({ was, now }) => was !== now).map(({ name }) => list || name.split(".")[1]),
    ),
  );

/** @param {ParentNode} form @param {string} list */
export function addRow(form, list) {
  const last = form.querySelector(`[data-list=${list}] tbody tr:last-child`);
  const row = /** @type {Element} */ (last?.cloneNode(true));
  last?.after(row);
  for (const mark of row.querySelectorAll(".clash")) mark.remove();
  const controls = inputs(row, "input");
  for (const control of controls) Object.assign(control, { value: "", className: "" });
  return controls;
}

/** @param {ParentNode} form @param {{list: string, key: string}} wanted */
const rowLike = (form, { list, key }) => rowsIn(form).find((row) => key && row.list === list && row.key === key)?.controls;

/** @param {ParentNode} form @param {string} list */
const blankRow = (form, list) =>
  rowsIn(form).find((row) => row.list === list && !row.key && row.controls.every(({ value }) => !value))?.controls ??
  (form.querySelector(`[data-add=${list}]`) ? addRow(form, list) : []);

/** Returns whether a cell clashes, or has no place left. @param {ParentNode} form @param {Row[]} edits */
export function restore(form, edits) {
  let clashes = false;
  for (const row of edits) {
    const same = rowLike(form, row);
    const controls = same ?? blankRow(form, row.list);
    // A row that a colleague has removed comes back whole.
    for (const cell of row.cells.filter(({ was, now }) => (same ? was !== now : now))) {
      const control = controls.find((each) => nameOf(each) === cell.name);
      if (!control || markClash(control, cell, saved(control))) clashes = true;
      if (control) control.value = cell.now;
    }
  }
  return clashes;
}

/** Gives `form` the values of `other`, but for the cells that were typed in. @param {ParentNode} form @param {ParentNode} other */
export function copy(form, other) {
  for (const control of inputs(form, ".copied")) control.value = saved(control);
  /** @param {HTMLInputElement} control @param {string} value */
  const fill = (control, value) => {
    if (control.value.trim() !== saved(control) || value === saved(control)) return;
    control.value = value;
    control.classList.add("copied");
  };
  for (const row of rowsIn(form).filter((each) => each.key && !rowLike(other, each))) {
    for (const control of row.controls) fill(control, "");
  }
  for (const row of rowsIn(other).filter(({ key }) => key)) {
    for (const control of rowLike(form, row) ?? blankRow(form, row.list)) {
      const source = row.controls.find((each) => nameOf(each) === nameOf(control));
      if (source) fill(control, saved(source));
    }
  }
}
