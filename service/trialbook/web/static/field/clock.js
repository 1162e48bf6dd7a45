// The phone's clock against the server's, and the times of entries that were made while it was wrong.
import { changeEntry, entries, note, noted } from "./store.js";

// Well above the time that an answer may take.
const TOLERANCE_MS = 120000;
// Tells this run of the script from others: performance.now() counts only within one, but nobody can set it.
const RUN = Math.random();

// `ahead` is how far the server's clock was ahead of the phone's at the last contact, and `heardAt` when that was.
// A difference that is too small to count as that is the `rest`.
export const lastClock = async () => (await noted("clock")) ?? { ahead: 0, heardAt: 0 };

// The time of an entry that is made now, with all that is needed to judge it later.
export async function timeNow() {
  const { ahead, heardAt } = await lastClock();
  const shown = Date.now();
  return { madeAt: shown + ahead, clock: { shown, notBefore: heardAt, run: RUN, tick: performance.now() } };
}

// A change yields to any that was made after it, so here seconds count. It goes by the server's clock even where the
// two nearly agree, and comes after the `earlier` times, of the changes that the phone knows.
export async function timeOfChange(earlier) {
  const [now, { rest = 0 }] = [await timeNow(), await lastClock()];
  const time = now.madeAt + rest;
  return { ...now, madeAt: Math.max(time, ...earlier.filter((each) => each < time + TOLERANCE_MS).map((each) => each + 1)) };
}

// With no signal, a reset shows in a time before the last contact.
export const seemsReset = ({ ahead, heardAt }) => Date.now() + ahead < heardAt - TOLERANCE_MS;

// When an entry was made, the clock was either as wrong as it is now, or as the last contact had found it.
// The time that has passed in this run can tell which. It may stand still while a phone sleeps, so it comes last.
// In any case the entry was made between that contact and now.
function trueTime({ madeAt, clock = { shown: madeAt, notBefore: 0 } }, { ahead, heardAt: now }) {
  const earliest = clock.notBefore > now ? 0 : clock.notBefore - TOLERANCE_MS;
  const byClock = [clock.shown + ahead, madeAt];
  const byRun = clock.run === RUN ? now - (performance.now() - clock.tick) : NaN;
  const agreeing = byClock.filter((time) => Math.abs(time - byRun) < TOLERANCE_MS);
  return [...agreeing, ...byClock, byRun].find((time) => earliest <= time && time <= now + TOLERANCE_MS);
}

// A time that the operator typed stands. So does that of an entry which the server holds, or once held.
function timeMended(entry, clock) {
  const isRefusedForIt = entry.state === "refused" && ["time_in_future", "invalid_time"].includes(entry.problem.code);
  if (entry.state === "sent" || entry.unsure || entry.wasSent || entry.isTimeChecked || entry.values.occurred_at) return undefined;
  const isRecord = !["change", "photo"].includes(entry.kind);
  const time = trueTime(entry, clock) ?? (isRecord ? undefined : clock.heardAt);
  if (time === undefined) return { isTimeChecked: true, state: "refused", problem: { code: "time_unknown", field: "occurred_at" } };
  if (Math.abs(time - entry.madeAt) < TOLERANCE_MS) return { isTimeChecked: true };
  const [wrong, right] = [entry.madeAt, time].map((each) => new Date(each).toISOString());
  return {
    isTimeChecked: true,
    isTimeMended: true,
    madeAt: time,
    events: entry.events.map((event) => (event.occurred_at === wrong ? { ...event, occurred_at: right } : event)),
    state: isRefusedForIt ? "waiting" : entry.state,
  };
}

// Each entry's time is judged once, at the first contact after it was made.
export async function setByServer(serverTime) {
  const difference = serverTime - Date.now();
  const ahead = Math.abs(difference) < TOLERANCE_MS ? 0 : difference;
  const clock = { ahead, rest: difference - ahead, heardAt: serverTime };
  await note("clock", clock);
  for (const entry of await entries()) {
    if (timeMended(entry, clock)) await changeEntry(entry.key, (now) => timeMended(now, clock));
  }
}
