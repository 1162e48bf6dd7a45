// What is asked before an entry is saved. Each is only a question: the operator may know better.
import { Refusal } from "../api.js";
import { t } from "../words.js";
import { isSameLength, isTooFast } from "./thresholds.js";
import { dayOf, duration, faultTitle, rounded, when } from "./wording.js";

const HOUR_MS = 3600000;
const SHORTEST_H = 0.05;
const LONG_AGO_H = 30 * 24;
const USUAL_WIDTH_M = 2;

const hoursBetween = (earlier, later) => (new Date(later) - new Date(earlier)) / HOUR_MS;
const isSameAmount = (a, b) => a !== undefined && Math.abs(a - b) < 0.001;

function* meterDoubts(reading, machine, time, thresholds) {
  if (machine.isOffTest) return;
  const [last, run] = [rounded(machine.reading), rounded(reading - machine.reading)];
  const since = hoursBetween(machine.read_at, time);
  if (run < 0 && !(since < 0)) yield t("The meter last showed {last} h. Is it now only {reading} h?", { last, reading });
  if (run > thresholds.hard_day_hours * Math.max(1, since / 24 || 1)) yield t("{hours} h since the last reading, of {last} h?", { hours: run, last });
}

function* shiftDoubts(values, machine, time, others, thresholds) {
  const { hours, work_hours, shift_hours, reading, area_hm2 } = values;
  const sameDay = others.filter((other) => other.machine === machine.id && dayOf(other.occurred_at) === dayOf(time));
  const [longest, dayTotal] = [Math.max(hours ?? 0, shift_hours ?? 0), sameDay.reduce((sum, other) => sum + (other.hours ?? 0), hours)];
  if (longest > thresholds.hard_day_hours || hours < SHORTEST_H) yield t("{time} in one shift?", { time: duration(hours < SHORTEST_H ? hours : longest) });
  else if (dayTotal > thresholds.day_hours) yield t("That makes {time} for {machine} in one day. Is that right?", { time: duration(dayTotal), machine: machine.id });
  if (reading !== undefined) yield* meterDoubts(reading, machine, time, thresholds);

  const run = hours ?? (reading > machine.reading ? reading - machine.reading : undefined);
  if (reading !== undefined && work_hours > Math.max(run ?? thresholds.hard_day_hours, 0) + SHORTEST_H) {
    yield t("{time} of work, which is more than the meter has run?", { time: duration(work_hours) });
  }
  if (isTooFast(area_hm2, machine.width ?? USUAL_WIDTH_M, hours || work_hours || run || thresholds.hard_day_hours, thresholds)) {
    yield t("{hm2} hm² is {mu} mu. So much in one shift?", { hm2: rounded(area_hm2), mu: rounded(area_hm2 * 15) });
  }
  const twin = sameDay.find((other) => isSameLength(hours, other.hours, thresholds) || isSameAmount(reading, other.reading));
  if (twin) yield t("The same was entered for {machine} on {time}. Is this another one?", { machine: machine.id, time: when(twin.occurred_at) });
}

function* repairTimeDoubts(hours, thresholds) {
  if (hours > thresholds.long_repair_hours) yield t("{hours} hours of repair, not minutes?", { hours: rounded(hours) });
  if (hours > 0 && hours < SHORTEST_H) yield t("A repair of only {time}?", { time: duration(hours) });
}

const isNear = (other, time, thresholds) => Math.abs(hoursBetween(other.occurred_at, time)) < thresholds.same_fault_hours;

function* faultDoubts(values, machine, time, others, thresholds) {
  yield* repairTimeDoubts(values.repair_hours, thresholds);
  if (values.meter_reading !== undefined) yield* meterDoubts(values.meter_reading, machine, time, thresholds);
  if (values.at_hours > machine.hours + thresholds.day_hours) {
    yield t("A fault at {hours} h, when {machine} has run {logged} h?", { hours: values.at_hours, machine: machine.id, logged: rounded(machine.hours) });
  }
  const part = ({ component }) => component?.toLowerCase();
  const isAlike = (other) => (part(other) && part(values) ? part(other) === part(values) : other.severity === values.severity);
  const twin = others.find((other) => other.severity && other.machine === machine.id && isNear(other, time, thresholds) && isAlike(other));
  if (twin) yield t("“{fault}” was reported on {time}. Is this another fault?", { fault: faultTitle(twin), time: when(twin.occurred_at) });
}

function* repairDoubts({ fault, hours }, machine, time, others, thresholds) {
  yield* repairTimeDoubts(hours, thresholds);
  const twin = others.find((other) => other.fault === fault && isSameLength(hours, other.hours, thresholds) && isNear(other, time, thresholds));
  if (twin) yield t("A repair of the same length was entered on {time}. Is this another one?", { time: when(twin.occurred_at) });
}

const DOUBTS = { shift: shiftDoubts, fault: faultDoubts, repair: repairDoubts };

// `time` is when it happened, and `others` the latest records, without those of the entry itself.
export function doubtsAbout(kind, values, { machine, time, now, others, thresholds }) {
  const doubts = [...DOUBTS[kind](values, machine, time, others, thresholds)];
  const ago = hoursBetween(time, now);
  if (ago < -1) doubts.push(t("{time} has not come yet. Is the time right?", { time: when(time) }));
  if (ago > LONG_AGO_H) doubts.push(t("{time} is more than a month ago. Is the time right?", { time: when(time) }));
  return doubts;
}

// The server would refuse these, but perhaps only days later.
export function checkNoneIsNegative(values) {
  const field = Object.keys(values).find((name) => typeof values[name] === "number" && values[name] < 0);
  if (field) throw new Refusal({ field, detail: t("This number cannot be below 0. Take out the minus sign.") });
}

export function checkWorkLiesWithin({ work_hours, hours, shift_hours }) {
  const whole = Math.min(hours ?? Infinity, shift_hours ?? Infinity);
  if (!(work_hours > whole + 1e-6)) return;
  const detail = t("{work} of work cannot be part of a shift of {whole}. Check both.", { work: duration(work_hours), whole: duration(whole) });
  throw new Refusal({ field: "work_hours", detail });
}
