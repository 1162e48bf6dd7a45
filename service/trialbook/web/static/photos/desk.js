// The dialogs of templates/photos/parts.html: looking at a photo, and adding some from a desk.
import { call, Refusal } from "../api.js";
import { decide } from "../deciding.js";
import { attempt } from "../forms.js";
import { refresh, toast } from "../live.js";
import { readForm } from "../values.js";
import { t } from "../words.js";
import { scalePhoto } from "./scale.js";

function show(link) {
  const dialog = document.getElementById("photo");
  const { photo: sha256, target, by } = link.dataset;
  const image = Object.assign(new Image(), { src: `${link.href}?size=screen`, alt: link.firstChild.alt });
  dialog.querySelector(".photo").replaceChildren(image);
  dialog.querySelector("[data-caption]").textContent = link.title;
  dialog.querySelector("[data-by]").textContent = by;
  dialog.querySelector("[data-original]").href = link.href;
  const takeOff = dialog.querySelector("[data-open]");
  if (takeOff) {
    takeOff.hidden = !target;
    takeOff.dataset.fill = JSON.stringify({ target, sha256 });
  }
  dialog.showModal();
}

async function post(base, file) {
  try {
    return (await call("POST", `${base}/photos`, await scalePhoto(file))).sha256;
  } catch (error) {
    throw new Refusal({ field: "files", detail: `${file.name}${t(": ")}${error.message}` });
  }
}

// All are attached together or none is. Trying again is safe: a photo is on a record only once.
async function add(form) {
  const base = form.dataset.photos;
  const fields = readForm(form);
  const events = [];
  for (const file of form.elements.files.files) events.push({ type: "photo_attached", ...fields, sha256: await post(base, file) });
  if (!(await decide(form, `${base}/events`, events))) return;
  form.closest("dialog").close();
  await refresh();
  toast(t("Saved."));
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-photo]");
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(link);
});

document.addEventListener("submit", (event) => {
  if (!event.target.dataset.photos) return;
  event.preventDefault();
  attempt(event.target, () => add(event.target));
});
