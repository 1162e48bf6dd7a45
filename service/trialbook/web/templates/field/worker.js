// Keeps the field page's shell, so that it opens without signal, and sends the queue when the page is shut.
// It is a classic script, since Firefox for Android ran no module as a worker before version 147.
// The modules that it shares with the page stand above. They must use no DOM.
const { makeContact } = modules["field/contact.js"];
const { greet } = modules["field/people.js"];
const { sendPhotos } = modules["field/queue.js"];

const CACHE = "trialbook{{ static }}";
const ASSETS = {{ assets | tojson }};
const SHELLS = {{ shells }};
const HEADERS = { ...{{ headers | tojson }}, "Content-Type": "text/html; charset=utf-8" };
const LANGUAGES = Object.keys(SHELLS);

// The page has just loaded the assets, so they come from the HTTP cache. During an upgrade a replica may answer with
// another release's, which it marks as not to be kept. Failing leaves the worker that is in place until the next visit.
async function install() {
  const cache = await caches.open(CACHE);
  await cache.addAll(ASSETS);
  for (const answer of await cache.matchAll()) {
    if (answer.headers.get("Cache-Control")?.includes("no-store")) throw new Error("A file is of another release");
  }
  await self.skipWaiting();
}

self.addEventListener("install", (event) => event.waitUntil(install()));

async function activate() {
  const outdated = (await caches.keys()).filter((name) => name.startsWith("trialbook") && name !== CACHE);
  await Promise.all(outdated.map((name) => caches.delete(name)));
  await self.clients.claim();
  // The next visit may have no signal, and the earlier release's page has not noted all that this one needs of a person.
  if (outdated.length) greet().catch(() => {});
}

self.addEventListener("activate", (event) => event.waitUntil(activate()));

// From the cache first: a weak signal would make the network hang rather than fail.
self.addEventListener("fetch", (event) => {
  const { pathname, searchParams } = new URL(event.request.url);
  const wanted = (searchParams.get("lang") ?? navigator.language).split("-")[0];
  const language = LANGUAGES.includes(wanted) ? wanted : LANGUAGES[0];
  if (event.request.mode === "navigate") return event.respondWith(new Response(SHELLS[language], { headers: HEADERS }));
  if (!ASSETS.includes(pathname)) return;
  const kept = caches.match(pathname, { cacheName: CACHE, ignoreVary: true });
  event.respondWith(kept.then((answer) => answer ?? fetch(event.request)));
});

async function sendAll() {
  const { link, session } = await makeContact();
  if (link !== "online") return link;
  const photos = await sendPhotos(session, () => {});
  return photos.link === "online" && photos.tried ? (await makeContact()).link : photos.link;
}

// A rejection makes the browser try again later.
self.addEventListener("sync", (event) => {
  event.waitUntil(sendAll().then((link) => link === "offline" && Promise.reject(new Error("No signal"))));
});
