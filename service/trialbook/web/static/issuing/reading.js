// The Issuing page refreshes itself, but a report that was opened from it does not. So a signature is sent with the
// version that its signer last opened, and is refused, once, with what has changed since.
import { pageVersion } from "../deciding.js";
import "../forms.js"; // first, since it fills in a dialog as it opens

const KEY = `report-read ${location.pathname}`;

/** Where storage is blocked, the page's own version must do. @returns {{version: string, context: string} | null} */
function lastRead() {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "null");
  } catch {
    return null;
  }
}

/** @param {object | null} read */
function note(read) {
  try {
    if (read) localStorage.setItem(KEY, JSON.stringify(read));
    else localStorage.removeItem(KEY);
  } catch {
    // As above.
  }
}

/** @param {Event} event @param {string} selector */
const isOn = ({ target }, selector) => target instanceof Element && target.closest(selector) !== null;

for (const type of ["click", "auxclick", "contextmenu"]) {
  document.addEventListener(type, (event) => {
    if (!isOn(event, "a[href*='/report?']:not(#issued a)")) return;
    note({ version: pageVersion(), context: document.getElementById("stages")?.dataset.context });
  });
}

document.addEventListener("click", (event) => {
  const form = document.getElementById("sign")?.querySelector("form");
  const read = isOn(event, "[data-open=sign]") && lastRead();
  // A later version than the page's was read before a restore.
  if (!form || !read || Number(read.version) > Number(pageVersion())) return;
  form.dataset.seen = read.version;
  /** @type {HTMLInputElement} */ (form.elements.namedItem("context")).value = read.context;
});

document.addEventListener("submit", (event) => isOn(event, "#sign") && note(null));
