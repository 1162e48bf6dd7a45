// Keeps the page itself on the phone, and says truly whether it will open without signal.
// It imports nothing, so that it can fetch a new release even where an old shell has met newer scripts.

const show = (id, isShown) => document.getElementById(id)?.toggleAttribute("hidden", !isShown);

async function hasWorker() {
  const workers = navigator.serviceWorker;
  // Without signal, registering can fail although a worker is in place.
  const registration = await workers
    ?.register("/field-worker.js", { scope: "/field/" })
    .catch(() => workers.getRegistration())
    .catch(() => null);
  const worker = registration?.active ?? registration?.waiting ?? registration?.installing;
  if (!worker) return false;
  while (!["activated", "redundant"].includes(worker.state)) {
    await new Promise((changed) => worker.addEventListener("statechange", changed, { once: true }));
  }
  return worker.state === "activated";
}

async function textAt(address, cache) {
  const response = await fetch(address, { cache, mode: "same-origin" });
  if (!response.ok) throw new Error(`${address} answered ${response.status}`);
  return response.text();
}

const cachedAt = (address) => textAt(address, "only-if-cached").catch(() => null);

// Where there is no worker, the browser's HTTP cache holds the shell for a year, and never asks for a newer one.
// So this does. The scripts come first: a shell without them would not open.
async function fillHttpCache() {
  const { release, files, languages } = JSON.parse(await textAt("/field-files", "no-store"));
  await Promise.all(files.map((file) => textAt(file, "force-cache")));
  const inEachLanguage = (path) => [path, ...languages.map((language) => `${path}?lang=${language}`)];
  const search = location.search.match(/^\?lang=\w+$/)?.[0] ?? "";
  // A shortcut on the home screen opens /field/. In the other languages that is only renewed, to save two requests.
  const needed = new Set([...inEachLanguage(location.pathname), "/field/", `/field/${search}`]);
  const renew = async (address) => {
    const kept = await cachedAt(address);
    if (kept ? !kept.includes(`${release}/`) : needed.has(address)) await textAt(address, "reload");
  };
  await Promise.all([...new Set([...needed, ...inEachLanguage("/field/")])].map(renew));
}

async function keepWithoutWorker() {
  await fillHttpCache().catch(() => {}); // with no signal, what is kept stays
  // Chrome caches nothing from a server whose certificate it does not trust.
  const isCached = (await cachedAt(location.pathname)) && (await cachedAt(import.meta.url));
  show("from-cache", isCached);
  show("keep-open", !isCached);
}

const isApple = /iPhone|iPad|iPod/.test(navigator.userAgent) || (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);
show("seven-days", isApple && !navigator.standalone);

hasWorker().then((isKept) => {
  if (isKept) return;
  keepWithoutWorker();
  addEventListener("online", keepWithoutWorker);
  document.addEventListener("visibilitychange", () => document.hidden || keepWithoutWorker());
});
