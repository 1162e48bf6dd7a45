// Dates, times of day and lengths of time, as people type them in a dialog.
import { t } from "./words.js";

const DAY = /^(?:(\d{4})\s*[-/.年]\s*(\d\d?)\s*[-/.月]\s*(\d\d?)|(\d{4})(\d\d)(\d\d)|(\d\d?)\s*月\s*(\d\d?))(?!\d)\s*[日号]?[\sT,]*/;
const CLOCK = /^(凌晨|早上|上午|中午|下午|晚上)?\s*(\d\d?)\s*(?::(\d\d)(:\d\d)?|[点时]\s*(?:(\d\d?)\s*分?|(半))?)\s*(am|pm)?$/i;
const DAY_LENGTH = "2026-06-01".length;

/** @param {string | number} number */
const padded = (number) => String(number).padStart(2, "0");

/** @param {string} text */
const plain = (text) => text.normalize("NFKC").trim();

/**
 * Like 09:30. Null for what is no time of day.
 * @param {string} text
 */
function clockOf(text) {
  const found = CLOCK.exec(text);
  if (!found) return null;
  const [, period, hours, minutes, seconds = "", spoken, half, suffix] = found;
  const part = period ?? suffix?.toLowerCase() ?? "";
  let hour = Number(hours);
  if (part === "晚上" && (hour === 12 || hour < 5)) return null; // it could be of either day
  if (hour < 12 && (["下午", "晚上", "pm"].includes(part) || (part === "中午" && hour < 3))) hour += 12;
  else if (hour === 12 && ["凌晨", "am"].includes(part)) hour = 0;
  return `${padded(hour)}:${padded(minutes ?? spoken ?? (half ? 30 : 0))}${seconds}`;
}

/**
 * The date that a text begins with, if any, and the rest of it.
 * @param {string} text
 * @param {string} year for a date that has none
 */
function split(text, year) {
  const found = DAY.exec(text);
  if (!found) return { day: null, rest: text };
  const parts = found.slice(1).filter(Boolean);
  return { day: [year, ...parts].slice(-3).map(padded).join("-"), rest: text.slice(found[0].length) };
}

/**
 * The day for a bare time: the one that the field had, or another in its form, or today where the trial runs.
 * @param {HTMLInputElement} control
 */
function dayMeant(control) {
  const today = new Date().toLocaleDateString("sv", { timeZone: control.dataset.zone });
  const others = [...(control.form?.querySelectorAll("input[data-kind=time]") ?? [])].filter((each) => each !== control);
  const texts = [control.dataset.was ?? "", ...others.map((each) => /** @type {HTMLInputElement} */ (each).value)];
  return texts.map((text) => split(plain(text), today.slice(0, 4)).day).find(Boolean) ?? today;
}

/**
 * As the API takes it. What cannot be read here goes as it is, and the server says what is wrong with it.
 * @param {string} text
 * @param {HTMLInputElement} control
 */
export function readMoment(text, control) {
  const meant = dayMeant(control);
  const { day, rest } = split(plain(text), meant.slice(0, 4));
  if (day && !rest) return day;
  const clock = clockOf(rest);
  return clock ? `${day ?? meant} ${clock}` : text;
}

/**
 * 9:30 as 9.5. Null for any other form.
 * @param {string} text
 */
export function readHoursAndMinutes(text) {
  const found = /^(\d+):([0-5]\d)$/.exec(plain(text));
  return found ? Number(found[1]) + Number(found[2]) / 60 : null;
}

/**
 * Says under each field which day was taken, where none was typed in full.
 * @param {HTMLFormElement} form
 */
export function showDaysTaken(form) {
  for (const control of form.querySelectorAll("input[data-kind=time]")) {
    if (!(control instanceof HTMLInputElement)) continue;
    const moment = readMoment(control.value, control);
    const isGuess = moment !== control.value && moment.length >= DAY_LENGTH && !/^\d{4}/.test(plain(control.value));
    control.parentElement?.querySelector("[data-taken]")?.replaceChildren(isGuess ? t("Taken as {moment}", { moment }) : "");
  }
}
