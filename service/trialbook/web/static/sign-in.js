// A link carries its token after the #, which a browser never sends, neither to the server nor as a Referer.
import { call, Refusal } from "./api.js";
import { noteNewSignIn } from "./field/people.js";
import { attempt } from "./forms.js";
import { t } from "./words.js";

const form = document.getElementById("sign-in");
const next = new URLSearchParams(location.search).get("next") ?? "";
const tokenIn = (text) => new URLSearchParams(text.split("#")[1]).get("token");

function onward(home) {
  if (location.pathname !== "/sign-in") return location.reload();
  // An operator of one trial goes there, whichever trial the last one was in.
  const isOwn = home === "/" ? next.startsWith("/field/") : next.split("#")[0] === home;
  location.replace(isOwn ? next : home);
}

async function signIn(token) {
  if (!/^[ -~]+$/.test(token)) {
    throw new Refusal({ field: "token", detail: t("That is not a token. Copy it again.") });
  }
  const { home } = await call("POST", "/session", undefined, { Authorization: `Bearer ${token}` });
  // The signal may be gone before the field log asks, and its entries must not get the last driver's name.
  const { person } = await call("GET", "/session").catch(() => ({}));
  await noteNewSignIn(person).catch(() => {});
  onward(home);
}

function followLink() {
  const token = tokenIn(location.hash);
  if (!token) return;
  history.replaceState(null, "", location.pathname + location.search);
  attempt(form, () => signIn(token));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = form.elements.token.value.trim();
  attempt(form, () => signIn(tokenIn(typed) ?? typed));
});
// A driver who came from the field log needs a way back, and no command.
if (next.startsWith("/field/")) {
  Object.assign(document.getElementById("back"), { href: next, hidden: false });
  document.getElementById("for-admins").hidden = true;
}
addEventListener("hashchange", followLink);
followLink();
