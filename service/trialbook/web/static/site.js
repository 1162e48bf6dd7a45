// What every page does: forms, the language switch and signing out.
import { call } from "./api.js";
import { noteSignOut } from "./field/people.js";
import { entries, forgetTrials } from "./field/store.js";
import "./forms.js";
import { toast } from "./live.js";
import { showWhatApplies } from "./values.js";
import { language } from "./words.js";

const YEAR_S = 365 * 24 * 3600;
const address = new URL(location.href);

if (address.searchParams.has("lang")) {
  document.cookie = `trialbook_language=${language}; path=/; max-age=${YEAR_S}; samesite=lax`;
}
for (const link of document.querySelectorAll("a.language")) {
  address.searchParams.set("lang", new URL(link.href).searchParams.get("lang"));
  link.search = address.search;
}

document.getElementById("sign-out")?.addEventListener("click", async () => {
  try {
    await call("DELETE", "/session");
  } catch (refusal) {
    if (refusal.problem.status !== 401) return toast(refusal.message);
  }
  // Unsent entries stay. Where storage is blocked there is nothing to forget.
  await entries().then(noteSignOut).then(forgetTrials).catch(() => {});
  location.assign("/sign-in");
});

// A server on UTC, as in a container, tells nothing of where the machines run.
const zone = document.querySelector("input[list=zones]");
const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone?.value.endsWith("UTC") && [...zone.list.options].some(({ value }) => value === here)) zone.value = here;

document.querySelectorAll("form").forEach(showWhatApplies);
