// Taking photos in, and showing those that the phone keeps.
import { Refusal } from "../api.js";
import { newId } from "../ids.js";
import { scalePhoto } from "../photos/scale.js";
import { t } from "../words.js";
import { make } from "./elements.js";
import { keepPhoto, photoBytes } from "./store.js";

const addresses = new Map();

// Gives the id under which the scaled photo is kept. `count` is how many the record has already.
export async function takeIn(file, count, limit) {
  if (count >= limit) throw new Refusal({ detail: t("A record can have {limit} photos.", { limit }) });
  const scaled = await scalePhoto(file).catch(({ message }) => Promise.reject(new Refusal({ detail: message })));
  const id = newId();
  await keepPhoto(id, await bytesOf(scaled)).catch(storageFull);
  return id;
}

// iOS before 14.5 lacks Blob.arrayBuffer.
function bytesOf(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(new Refusal({ detail: t("There is not enough memory for this photo. Close other apps and try again.") }));
    reader.readAsArrayBuffer(blob);
  });
}

export function storageFull() {
  throw new Refusal({ detail: t("Not saved: this phone’s storage is full or blocked. Free some and try again.") });
}

// The pages' policy allows data: addresses, and not blob: ones.
function addressOf(bytes) {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([bytes ?? ""], { type: "image/jpeg" }));
  return new Promise((resolve) => (reader.onload = () => resolve(reader.result)));
}

// `below` goes under the picture.
export function thumbnail(id, ...below) {
  const image = make("img", { alt: t("Photo") });
  if (!addresses.has(id)) addresses.set(id, photoBytes(id).then(addressOf));
  addresses.get(id).then((address) => (image.src = address));
  return make("figure", {}, image, ...below);
}
