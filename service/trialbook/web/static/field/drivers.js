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
  const buttons = drivers.map(({ id, name }) => make("button", { type: "button", value: id, className: id === recorder.id ? "primary" : "" }, name));
  byId("drivers")?.replaceChildren(...buttons);
}
