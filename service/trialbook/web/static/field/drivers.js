// Whose name the page records, and the screen on which another driver takes over.
import { byId, make, say } from "./elements.js";
import { driversOf } from "./people.js";

let drawnDrivers = "";

/**
 * @param {Partial<import("./people.js").Person>} recorder
 * @param {import("./people.js").People} people
 * @param {string} trial
 */
export function showDrivers(recorder, people, trial) {
  for (const line of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".recorder"))) {
    line.hidden = !recorder.name;
    say(line.querySelector("strong"), recorder.name);
  }
  const drivers = driversOf(people, trial);
  const others = drivers.filter(({ id }) => id !== recorder.id);
  /** @type {HTMLElement} */ (byId("choose-driver")).hidden = Boolean(recorder.name) || !others.length;
  // Redrawing under a finger would swallow the tap.
  const now = JSON.stringify([drivers, recorder.id]);
  if (now === drawnDrivers) return;
  drawnDrivers = now;
  // Whoever comes here has said "Not you", so the first button must not keep the name.
  const buttons = [...others, ...drivers.filter(({ id }) => id === recorder.id)].map(({ id, name }) =>
    make("button", { type: "button", value: id, className: others.length === 1 && id !== recorder.id ? "primary" : "" }, name),
  );
  byId("drivers")?.replaceChildren(...buttons);
}
