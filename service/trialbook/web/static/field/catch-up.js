// For a trial's other pages. When a change is saved there, the field log in this browser hears of it at once,
// and not at its next visit: by then a restore may have lost the change.
import { language } from "../words.js";
import { makeContact } from "./contact.js";
import { entries } from "./store.js";

const trial = decodeURIComponent(location.pathname.split("/")[2]);

async function catchUp() {
  const kept = /** @type {{ trial: string }[]} */ (await entries());
  if (kept.some((entry) => entry.trial === trial)) await makeContact(/** @type {object} */ ({ openTrial: trial, language }));
}

// Where storage is blocked there is no field log.
document.addEventListener("api:done", () => catchUp().catch(() => {}));
