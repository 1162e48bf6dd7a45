// Times in hours or minutes, and areas in hm² or mu: by the list beside the field, or by a unit typed after the number.
import { readForm, readNumber } from "../values.js";
import { withDigits } from "./numerals.js";

const AREA_UNIT_KEY = "trialbook_area_unit";
const PER_STORED_UNIT = { h: 1, min: 60, hm2: 1, mu: 15 };
const TYPED_UNITS = {
  h: /^(h|hrs?|hours?|个?小时|时)$/i,
  min: /^(mins?|minutes?|分钟?)$/i,
  hm2: /^(hm2|ha|公顷)$/i,
  mu: /^(mu|亩)$/i,
};

const unitLists = (form) => [...form.querySelectorAll("select[data-unit-of]")];

// "1小时30分" and "1 h 30 min" are sums. What has no unit that fits the field must be a plain number.
function readAmount(text, control, list) {
  const plain = withDigits(text.normalize("NFKC"));
  const parts = [...plain.matchAll(/([\d.,。]+)\s*(hm2|[^\d\s.,。]+)\s*/gi)];
  const units = parts.map(([, , word]) => [...list.options].find(({ value }) => TYPED_UNITS[value].test(word))?.value);
  if (parts.map(([whole]) => whole).join("") !== plain || !units.every(Boolean)) {
    return readNumber(/^[\d.]+$/.test(plain) ? plain : text, control) / PER_STORED_UNIT[list.value];
  }
  return parts.reduce((sum, [, number], index) => sum + readNumber(number, control) / PER_STORED_UNIT[units[index]], 0);
}

// The form's values, with times in hours and areas in hm².
export function readValues(form) {
  const values = readForm(form);
  for (const list of unitLists(form)) {
    const name = list.dataset.unitOf;
    delete values[list.name];
    if (name in values) values[name] = readAmount(values[name], form.elements[name], list);
  }
  return values;
}

// Stored values as the form shows them: 1/3 h is 20 minutes, 0.75 h is 45, and an area is in the unit that was last chosen.
export function inUsualUnits(form, values) {
  const shown = { ...values };
  const isNeat = (value) => Math.abs(value * 100 - Math.round(value * 100)) < 1e-6;
  for (const list of unitLists(form)) {
    const [stored, other] = [...list.options].map(({ value }) => value);
    const value = values[list.dataset.unitOf];
    const isShort = other === "min" && value > 0 && value < 1;
    const isNeaterInOther = value !== undefined && (isShort || !isNeat(value)) && isNeat(value * PER_STORED_UNIT[other]);
    const unit = (shown[list.name] = isNeaterInOther || localStorage.getItem(AREA_UNIT_KEY) === other ? other : stored);
    if (value !== undefined) shown[list.dataset.unitOf] = Number((value * PER_STORED_UNIT[unit]).toFixed(6));
  }
  return shown;
}

// Minutes are not remembered: the next 1.5 would become a minute and a half.
export function rememberUnit(control) {
  if (control.dataset.unitOf && ["hm2", "mu"].includes(control.value)) localStorage.setItem(AREA_UNIT_KEY, control.value);
}
