// Reads the cells of the record table as records, and moves about in them.
import { Refusal } from "../api.js";
import { readNumber, readNumbers } from "../values.js";
import { t } from "../words.js";

export const inputsOf = (group) => [...group.querySelectorAll("input")];
export const placeOf = (element) => element.closest("td").dataset;
const itemsOf = (element) => placeOf(element).items.split(" ");

// What matches in this element's block and in its sample's column.
export const inColumn = (element, selector) =>
  [...element.closest("tbody").querySelectorAll(selector)].filter((each) => placeOf(each).sample === placeOf(element).sample);

// The groups of cells that an outcome's item reads.
export const groupsOf = (outcome) => inColumn(outcome, ".cells").filter((group) => itemsOf(group).includes(placeOf(outcome).items));

// `textOf` gives a control's text as it is now, or as it was saved.
export const typed = (control) => (control.type === "radio" ? (control.checked ? control.value : "") : control.value.trim());
export const saved = (control) => (control.type === "radio" ? (control.defaultChecked ? control.value : "") : control.defaultValue.trim());

function hasOwnText(outcome, textOf) {
  const own = groupsOf(outcome).filter((group) => itemsOf(group).length === 1);
  return [...own.flatMap(inputsOf), ...outcome.querySelectorAll("[type=radio], [data-note]")].some(textOf);
}

// A shared reading begins no record, unless it would otherwise belong to none.
function isBegun(outcome, textOf) {
  const isLeftTo = (group) =>
    itemsOf(group)[0] === placeOf(outcome).items &&
    inputsOf(group).some(textOf) &&
    !inColumn(group, "[data-record]").some((each) => itemsOf(group).includes(placeOf(each).items) && hasOwnText(each, textOf));
  return hasOwnText(outcome, textOf) || groupsOf(outcome).some(isLeftTo);
}

function numbersIn(group, textOf) {
  const texts = inputsOf(group).map(textOf);
  while (texts.length && !texts[texts.length - 1]) texts.pop();
  const control = { name: `readings.${group.dataset.reading}` };
  if (texts.includes("")) throw new Refusal({ field: control.name, detail: t("A cell is blank between others. Fill it in, with 0 if there was none.") });
  const { per, shape } = group.dataset;
  const read = shape === "number" ? readNumber : readNumbers;
  return texts.flatMap((text) => read(text, control)).map((value) => (per ? Number((value / per).toPrecision(15)) : value));
}

// The item_recorded that an outcome's cells make, or null if they are blank. Throws a Refusal for what is no number.
export function recordOf(outcome, textOf) {
  if (!isBegun(outcome, textOf)) return null;
  const { sample, items: item } = placeOf(outcome);
  const check = [...outcome.querySelectorAll("[type=radio]")].map(textOf).find(Boolean);
  const readings = {};
  for (const group of groupsOf(outcome)) {
    const { reading, shape, row, mayBeEmpty } = group.dataset;
    const numbers = numbersIn(group, textOf);
    if (!numbers.length && (mayBeEmpty === undefined || check === "false")) continue;
    if (shape === "table") readings[reading] = Array.from(Object.assign(readings[reading] ?? [], { [row]: numbers }), (each) => each ?? []);
    else readings[reading] = shape === "number" ? numbers[0] : numbers;
  }
  const note = textOf(outcome.querySelector("[data-note]")) || undefined;
  return { type: "item_recorded", sample, item, readings, conforming: check && check === "true", note };
}

// Adds blank cells until the group has `count`.
export function grow(group, count) {
  for (let inputs = inputsOf(group); inputs.length < count; inputs = inputsOf(group)) {
    const last = inputs[inputs.length - 1].parentElement;
    const cell = last.cloneNode(true);
    const input = cell.firstElementChild;
    input.value = input.defaultValue = input.className = "";
    cell.replaceChildren(input);
    input.setAttribute("aria-label", input.getAttribute("aria-label").replace(/\d+$/, inputs.length + 1));
    last.after(cell);
  }
}

// The groups that are in sight in this group's column, from it downwards.
export function downFrom(group, within) {
  const column = [...within.querySelectorAll(".cells")].filter((each) => each.offsetParent && placeOf(each).sample === placeOf(group).sample);
  return column.slice(column.indexOf(group));
}
