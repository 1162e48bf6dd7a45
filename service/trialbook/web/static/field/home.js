// The status bar and the top of the home screen: who is recording, how far each machine is, and what needs attention.
import { t } from "../words.js";
import { seemsReset } from "./clock.js";
import { byId, make, say } from "./elements.js";
import { lackedBy, mayChange } from "./entry-list.js";
import { isOnHold } from "./queue.js";
import { recordsOf } from "./standing.js";
import { idOf } from "./store.js";
import { rounded, when } from "./wording.js";

export function showStatus(entries, link) {
  const count = (state, kind) => entries.filter((entry) => entry.state === state && (!kind || entry.kind === kind)).length;
  const onHold = entries.filter(isOnHold).length;
  const [waiting, photos, refused] = [count("waiting"), count("waiting", "photo"), count("refused") - onHold];
  const counts = [
    refused && t("{count} to mend", { count: refused }),
    onHold && t("{count} on hold", { count: onHold }),
    waiting > photos && t("{count} waiting", { count: waiting - photos }),
    photos && (photos === 1 ? t("1 photo waiting") : t("{count} photos waiting", { count: photos })),
  ].filter(Boolean);
  const advice = {
    "signed-out": t("Your sign-in has ended. Entries are kept until you sign in again."),
    offline: t("No signal. Sending resumes by itself."),
  }[link];
  byId("status").className = `status ${refused ? "bad" : advice || onHold ? "warn" : waiting ? "busy" : "good"}`;
  say(byId("status").querySelector("strong"), counts.join(t(", ")) || t("Nothing waiting"));
  say(byId("status").querySelector(".advice"), advice);
  byId("sign-in").hidden = link !== "signed-out";
}

export function showClock(clock) {
  const minutes = Math.round(Math.abs(clock.ahead) / 60000);
  const wrong = t("This phone’s clock is wrong: it is now {time}. Please set it. Entries get the server’s time.", { time: when(Date.now() + clock.ahead) });
  say(byId("clock"), seemsReset(clock) ? t("This phone’s clock has gone back. Entries’ times are mended when there is signal.") : minutes && wrong);
}

function progressItem(machine, { planned_hours, closed }) {
  const byArea = !planned_hours && machine.planned_area;
  const [done, planned] = byArea ? [machine.area, machine.planned_area] : [machine.hours, planned_hours];
  const amounts = { done: Number(done.toFixed(1)), planned: planned && rounded(planned), unit: byArea ? "hm²" : "h" };
  const bar = planned && make("progress", { max: planned, value: done });
  if (bar) bar.setAttribute("aria-label", machine.id);
  const words = make("span", {}, planned ? t("{done} of {planned} {unit}", amounts) : `${amounts.done} h`);
  return make(
    "li",
    {},
    make("div", {}, make("p", {}, make("strong", {}, machine.id), words), bar),
    machine.record && !closed && make("a", { className: "button", href: `#photo/${encodeURIComponent(machine.record)}` }, t("Add photo")),
  );
}

// The plan's hours of work, or its area, count only where a shift states them.
function showLacking(trial, entries, who) {
  const lacking = entries
    .filter((entry) => entry.trial === trial.id && entry.kind === "shift")
    .map((entry) => ({ entry, records: recordsOf(trial, entry) }))
    .filter(({ entry, records }) => mayChange(trial, entry, records, who) && lackedBy(trial, entry, records).length);
  byId("lacking").hidden = !lacking.length;
  if (!lacking.length) return;
  const { entry, records } = lacking[lacking.length - 1];
  const values = { machine: records[0].machine, time: when(records[0].occurred_at) };
  const question = lackedBy(trial, entry, records).includes("work_hours")
    ? t("How many hours of the shift of {machine} on {time} were work? This trial needs them.", values)
    : t("What area did {machine} work in the shift on {time}? This trial needs it.", values);
  say(byId("lacking").querySelector("p"), question);
  byId("lacking").querySelector("a").href = `#change/${idOf(entry)}`;
}

let drawn;

// `obstacle` says why nothing can be recorded, if so.
export function showTrial(trial, entries, obstacle, who) {
  say(byId("obstacle"), obstacle);
  byId("tasks").hidden = !trial || Boolean(obstacle);
  if (!trial) return;
  say(byId("trial-name"), trial.name);
  byId("open-count").textContent = trial.open_faults.length || "";
  byId("tasks").querySelector("[href='#repair']").setAttribute("aria-disabled", String(!trial.open_faults.length));
  // The other pages go by the cookie, and would record another driver's name.
  Object.assign(byId("records"), { hidden: who.people.recording !== who.people.signedIn, href: `/trials/${encodeURIComponent(trial.id)}/records` });
  showLacking(trial, entries, who);
  const now = JSON.stringify([trial.machines, trial.planned_hours, trial.closed]);
  if (now !== drawn) byId("machines").replaceChildren(...trial.machines.map((machine) => progressItem(machine, trial)));
  drawn = now;
}
