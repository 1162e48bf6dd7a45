// The lists of entries on the home screen, each entry as it now stands.
import { inPlainWords } from "../values.js";
import { t } from "../words.js";
import { byId, make } from "./elements.js";
import { KINDS_OF_RECORD, valuesOf } from "./events.js";
import { isEngineer, mayMend } from "./people.js";
import { thumbnail } from "./photos.js";
import { dependsOn, isHeld, isMendable, isOnHold } from "./queue.js";
import { recordsOf } from "./standing.js";
import { idOf } from "./store.js";
import { dayOf, detailsOf, dotted, faultTitle, problemOf, titleOf, when } from "./wording.js";

const SENT_SHOWN = 5;
const MORE_SHOWN = 20;
let sentShown = SENT_SHOWN;
let drawn;

export const showMoreSent = () => (sentShown += MORE_SHOWN);

const isRecord = ({ kind }) => KINDS_OF_RECORD.includes(kind);
const button = (entry, name, label, className = "") => make("button", { type: "button", name, value: entry.key, className }, label);
const badge = (tone, label) => make("span", { className: `badge ${tone}` }, label);

function stateBadge(entry, all) {
  if (entry.state === "sent") return badge("good", `✓ ${entry.isResent ? t("Sent again") : t("Sent")}`);
  if (isOnHold(entry)) return badge("warn", t("On hold"));
  if (entry.state === "refused") return badge("bad", `✕ ${t("Refused")}`);
  if (entry.handedOverAt) return badge("busy", t("Waiting, and in a file"));
  return badge("busy", entry.kind === "repair" && isHeld(entry, all) ? t("Waiting for its fault") : t("Waiting"));
}

// The names of the fields that the plan needs and a shift lacks. A meter may be read twice a day, and its work given once.
export function lackedBy(trial, entry, records) {
  if (entry.kind !== "shift" || !records.length) return [];
  const [first] = records;
  const isSameDay = ({ machine, occurred_at }) => machine === first.machine && dayOf(occurred_at) === dayOf(first.occurred_at);
  const stating = "reading" in first ? [...records, ...trial.own.filter(isSameDay)] : records;
  return trial.needs.filter((name) => !stating.some((record) => name in record));
}

// `who` has the `recorder` and the `people`. Once the server has a record, it says whose it is.
export function mayChange(trial, entry, records, who) {
  if (!records.length) return false;
  if (isMendable(entry)) return mayMend(entry, who.people) && !isOnHold(entry);
  if (entry.state !== "sent" && !entry.wasSent) return false;
  const isOwn = ({ id }) => (trial.owners[id] ? trial.owners[id] === who.recorder.id : !trial.locked.includes(id) && mayMend(entry, who.people));
  return !trial.closed && (isEngineer(who.people) || records.every(isOwn));
}

function actions(entry, trial, records, who) {
  const isRuled = trial?.ruled.includes(idOf(entry)) && !isEngineer(who.people);
  const mayEdit = trial && mayChange(trial, entry, records, who);
  const all = [
    mayEdit && isMendable(entry) && button(entry, "change", t("Mend"), entry.state === "refused" ? "primary" : ""),
    mayEdit && !isMendable(entry) && button(entry, "change", t("Correct")),
    mayEdit && !isMendable(entry) && !isRuled && button(entry, "void", t("Void")),
    entry.state === "refused" && entry.problem.code !== "time_unknown" && button(entry, "retry", t("Retry")),
    isMendable(entry) && mayMend(entry, who.people) && button(entry, "discard", t("Discard")),
    records.length > 0 && !trial.closed && entry.state !== "refused" && make("a", { className: "button", href: `#photo/${idOf(entry)}` }, t("Add photo")),
  ];
  return all.some(Boolean) && make("div", { className: "actions" }, ...all);
}

// A change that was made elsewhere comes with no words of its own.
function otherTitle(entry, all) {
  const { kind, events, about } = entry;
  const isVoid = events.every(({ type }) => type === "record_voided");
  const record = all.find((other) => isRecord(other) && dependsOn(entry, other));
  const subject = about ?? (record && titleOf(record.kind, valuesOf(record.events), record.about));
  return [kind === "photo" ? t("Photo") : isVoid ? t("Void") : t("Correction"), subject].filter(Boolean).join(" · ");
}

function recordLines(entry, trial, records) {
  const values = valuesOf(records.length ? records : entry.events);
  const fault = trial?.own.find(({ id }) => id === values.fault);
  const isVoided = trial && !records.length;
  const lacking = trial ? lackedBy(trial, entry, records) : [];
  const marks = [
    isVoided && badge("plain", t("Voided")),
    records.some(({ isCorrected }) => isCorrected) && badge("warn", t("Corrected")),
    trial?.ruled.includes(idOf(entry)) && badge("plain", t("Ruled on by the engineer")),
    entry.isTimeMended && badge("plain", t("Time set by the server’s clock")),
    lacking.includes("work_hours") && badge("warn", t("No work hours")),
    lacking.includes("area_hm2") && badge("warn", t("No area")),
  ];
  return [
    make(isVoided ? "del" : "strong", {}, titleOf(entry.kind, values, fault ? faultTitle(fault) : entry.about)),
    !isVoided && detailsOf(values) && make("p", {}, detailsOf(values)),
    !isVoided && values.description && make("p", { className: "prose" }, values.description),
    marks.some(Boolean) && make("p", { className: "marks" }, ...marks),
  ];
}

// `trial` is undefined for an entry of another trial than the open one.
function item(entry, all, trial, who) {
  const records = trial && isRecord(entry) ? recordsOf(trial, entry) : [];
  const isOn = (photo) => dependsOn(photo, entry) || records.some(({ id }) => id === photo.events[0].target);
  const photos = all.filter((each) => each.kind === "photo" && each.state !== "refused" && isOn(each));
  const pictures =
    entry.kind === "photo"
      ? [thumbnail(idOf(entry))]
      : photos.map((photo) => thumbnail(idOf(photo), stateBadge(photo, all), isMendable(photo) && mayMend(photo, who.people) && button(photo, "discard", t("Remove"))));
  const { occurred_at, made_by } = { ...entry.events[0], ...records[0] };
  const heading = dotted(when(occurred_at), made_by !== who.recorder.name && made_by);
  const form = byId(`${isRecord(entry) ? entry.kind : "shift"}-form`);
  return make(
    "li",
    { className: isOnHold(entry) ? "on-hold" : entry.state },
    make("p", { className: "heading" }, make("span", { className: "muted" }, heading), stateBadge(entry, all)),
    ...(isRecord(entry) ? recordLines(entry, trial, records) : [make("strong", {}, otherTitle(entry, all))]),
    pictures.length > 0 && make("div", { className: "photos" }, ...pictures),
    !trial && make("a", { href: `/field/${encodeURIComponent(entry.trial)}` }, t("Trial {id}", { id: entry.trial })),
    entry.state === "refused" && make("p", { className: "problem" }, inPlainWords(form, problemOf(entry).detail)),
    actions(entry, trial, records, who),
  );
}

export function showEntries(all, trial, who) {
  // Redrawing under a finger would swallow the tap.
  const now = JSON.stringify([all, trial?.standing, trial?.holds, who, sentShown]);
  if (now === drawn) return;
  drawn = now;
  const here = (entry) => (entry.trial === trial?.id ? trial : undefined);
  // A photo is shown on its record, and a correction in it, unless it needs a place of its own.
  const hasPlace = (entry) =>
    isRecord(entry) ||
    entry.state === "refused" ||
    (entry.kind === "change" ? entry.state === "waiting" : !all.some((other) => dependsOn(entry, other)));
  const inState = (state) => all.filter((entry) => entry.state === state && hasPlace(entry));
  const sent = inState("sent").filter(here).reverse();
  const lists = { waiting: [...inState("refused"), ...inState("waiting")], sent: sent.slice(0, sentShown) };
  for (const [id, list] of Object.entries(lists)) {
    byId(id).hidden = !list.length;
    byId(id).querySelector("ul").replaceChildren(...list.map((entry) => item(entry, all, here(entry), who)));
  }
  byId("more-sent").hidden = sent.length <= sentShown;
}
