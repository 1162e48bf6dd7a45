// "Hand over by file" on the home screen. It takes two taps, since a share sheet opens only straight after a tap.
import { toast } from "../live.js";
import { t } from "../words.js";
import { byId, make, say } from "./elements.js";
import { makeHandover, toHandOver } from "./handover-file.js";

/** @type {{ file: File, message: string, keys: number[] } | undefined} */
let made;
let trialId = "";

/** @type {(name: string) => HTMLElement} */
const part = (name) => /** @type {HTMLElement} */ (byId(`handover-${name}`));

/**
 * A file that lacks a newer entry is taken away.
 * @param {import("./handover-file.js").Entry[]} kept
 * @param {string} trial
 */
export function showHandover(kept, trial) {
  const wanted = toHandOver(kept, (trialId = trial));
  if (!wanted.length || wanted.some(({ key }) => !made?.keys.includes(key))) made = undefined;
  part("make").hidden = !wanted.length || Boolean(made);
  part("ready").hidden = !made;
}

function fileName() {
  const now = new Date();
  const time = new Date(now.getTime() - now.getTimezoneOffset() * 60000).toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
  return `trialbook-${trialId.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 40)}-${time}.txt`;
}

async function makeFile() {
  const note = t("Entries from a phone for the trial {id}. Drop this file on that trial’s page, and do not change it.", { id: trialId });
  const found = await makeHandover(trialId, note);
  say(part("problem"), !found && t("A file can be made only after this page has reached the server once with your sign-in."));
  if (!found) return;
  const { parts, message, keys, entries, photos, left } = found;
  const file = new File(parts, fileName(), { type: "text/plain" });
  made = { file, message, keys };
  const size = Math.max(0.1, file.size / 2 ** 20).toFixed(1);
  say(part("holds"), t("The file is ready. Entries: {entries}. Photos: {photos}. Size: {size} MB.", { entries, photos, size }));
  say(part("left"), left && t("{count} more did not fit. Send this file, then make the next.", { count: left }));
  say(part("saved"), "");
  const canShare = Boolean(navigator.canShare?.({ files: [file] }));
  part("share").hidden = !canShare;
  part("download").classList.toggle("primary", !canShare);
  part("copy").hidden = !message;
  [part("next").hidden, part("make").hidden, part("ready").hidden] = [!left, true, false];
  part("ready").focus();
}

/** @param {File} file */
function download(file) {
  const link = make("a", { href: URL.createObjectURL(file), download: file.name });
  link.click();
  say(part("saved"), t("Not sent yet. Look in this phone’s downloads for {name}, and send it to the engineer.", { name: file.name }));
  setTimeout(() => URL.revokeObjectURL(link.href), 600000);
}

/** @param {File} file */
const share = (file) => navigator.share({ files: [file] }).catch(({ name }) => name === "AbortError" || download(file));

/**
 * For a browser that saves no file, as in a messenger. navigator.clipboard is missing on plain HTTP.
 * @param {string} message
 */
function copy(message) {
  const area = make("textarea", { value: message, readOnly: true });
  part("ready").append(area);
  area.select();
  area.setSelectionRange(0, message.length);
  // If that fails, the text stays selected, to be copied by hand.
  if (!document.execCommand("copy")) return;
  area.remove();
  toast(t("Copied. Paste it into a message to the engineer."));
}

/** @param {() => void} onMade An entry that is in a file can be corrected or voided, but not mended or discarded. */
export function listenToHandover(onMade) {
  for (const button of /** @type {HTMLButtonElement[]} */ ([part("make"), part("next")])) {
    button.addEventListener("click", async () => {
      button.disabled = true;
      await makeFile().catch(() => say(part("problem"), t("The file could not be made. Close other apps and try again.")));
      button.disabled = false;
      onMade();
    });
  }
  part("share").addEventListener("click", () => made && share(made.file));
  part("download").addEventListener("click", () => made && download(made.file));
  part("copy").addEventListener("click", () => made && copy(made.message));
}
