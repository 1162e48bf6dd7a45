// Entries, times and refusals in the operator's words.
import { isolated, t } from "../words.js";
import { chosenSeverity } from "./events.js";

export const rounded = (value) => Number(value.toFixed(2));

export const duration = (hours) =>
  hours && hours < 1 ? t("{minutes} min", { minutes: rounded(hours * 60) }) : `${rounded(hours)} h`;

export const dayOf = (moment) => new Date(moment).toDateString();

export function when(moment) {
  const date = new Date(moment);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return date.toLocaleString(document.documentElement.lang, {
    year, month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23",
  });
}

const severityName = (code) => (code === "unsure" ? t("Not sure how bad") : document.querySelector(`[data-severity="${code}"]`).textContent);
export const dotted = (...parts) => parts.filter(Boolean).map(isolated).join(" · ");

export const faultTitle = (fault) => dotted(fault.machine, severityName(chosenSeverity(fault)), fault.component);

// `about` is the title of a repair's fault.
export function titleOf(kind, values, about) {
  if (kind === "fault") return faultTitle(values);
  if (kind === "repair") return dotted(t("Repair") + (values.hours === undefined ? "" : ` ${duration(values.hours)}`), about);
  if (values.reading !== undefined) return dotted(values.machine, `${t("Meter")} ${values.reading} h`);
  return dotted(values.machine, t("Shift") + (values.hours === undefined ? "" : ` ${duration(values.hours)}`));
}

export const detailsOf = ({ work_hours, area_hm2, repair_hours, unfinished }) =>
  dotted(
    work_hours !== undefined && t("work {time}", { time: duration(work_hours) }),
    area_hm2 !== undefined && t("{hm2} hm² ({mu} mu)", { hm2: rounded(area_hm2), mu: rounded(area_hm2 * 15) }),
    repair_hours !== undefined && t("repaired in {time}", { time: duration(repair_hours) }),
    unfinished && t("Not finished yet"),
  );

// The phone's own findings come without text, since the service worker has no words. Some of the API's name ids.
export function problemOf({ problem, kind, wasSent }) {
  if (kind === "change" && wasSent && !["trial_closed", "overtaken"].includes(problem.code)) {
    return { detail: t("A restore of the server lost this change, and this phone cannot make it again. The engineer has been told.") };
  }
  const detail = {
    time_unknown: t("The phone’s clock was wrong when this was saved. Tap Mend, and give the time."),
    other_log: t("The trial has been opened anew, without this entry. Retry if it belongs there, or else discard it."),
    photo_lost: t("The phone has lost this photo. Discard it, and take it again."),
    fault_ruled: t("An engineer has ruled on this fault. Ask an engineer to void or reclassify it."),
    not_your_record: t("The record was sent under another person’s sign-in. This goes in when they sign in here, or an engineer can make the change."),
    unknown_fault: t("The server does not have this fault. It is voided, or another phone has yet to send it."),
    unknown_record: t("The server does not have this record, or it is voided."),
    record_voided: t("The record is already voided."),
    trial_closed: t("The trial is closed. An engineer can reopen it, and this entry then goes in by itself."),
  }[problem.code];
  return detail ? { field: problem.field, detail } : problem;
}
