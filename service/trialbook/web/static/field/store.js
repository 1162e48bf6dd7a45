// What a phone keeps: entries, their photos' bytes, what it last heard of each trial, and a few notes.
// Every change is one durable transaction.
//
// An entry has `events`, and is known by the id of the first. Its `state` is "waiting", "refused" or "sent".
// While `unsure`, it has left the phone and no answer has come.
let opening;

export const idOf = (entry) => entry.events[0].id;

function connect(name, stores) {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      for (const [store, options] of Object.entries(stores)) request.result.createObjectStore(store, options);
    };
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

// `work` gets each of the stores, and may return the request whose result is wanted.
function transactIn(database, names, mode, work) {
  const transaction = database.transaction(names, mode, { durability: "strict" });
  return new Promise((resolve, reject) => {
    const request = work(...names.map((name) => transaction.objectStore(name)));
    transaction.oncomplete = () => resolve(request?.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

const FIRST_STORES = { entries: { keyPath: "key", autoIncrement: true }, trials: { keyPath: "id" } };

// Release 0.1 keeps its entries in the database "trialbook". A tab or worker of that release may still be running,
// and would block an upgrade of it, or drop sent entries from it. So they move to another, and only then are deleted.
async function takeOverEarlierEntries(database) {
  const earlier = await connect("trialbook", FIRST_STORES);
  const all = (name) => transactIn(earlier, [name], "readonly", (store) => store.getAll());
  const [moving, heard] = [await all("entries"), await all("trials")];
  if (moving.length + heard.length) {
    await transactIn(database, ["entries", "trials"], "readwrite", (kept, trials) => {
      for (const trial of heard) {
        trials.put({ ...trial, holds: moving.filter(({ version }) => version <= trial.version).map(idOf) });
      }
      kept.getAll().onsuccess = ({ target }) => {
        const ids = new Set(target.result.map(idOf));
        for (const { key, ...entry } of moving) if (!ids.has(idOf(entry))) kept.add(entry);
      };
    });
    await transactIn(earlier, ["entries", "trials"], "readwrite", (kept, trials) => {
      for (const { key } of moving) kept.delete(key);
      trials.clear();
    });
  }
  earlier.close();
  return database;
}

async function transact(names, mode, work) {
  try {
    opening ??= connect("trialbook-field", { ...FIRST_STORES, photos: {}, notes: {} }).then(takeOverEarlierEntries);
    return await transactIn(await opening, names, mode, work);
  } catch (error) {
    // A phone may close the database while the page sleeps; the next call opens it again.
    opening = undefined;
    throw error;
  }
}

export const entries = () => transact(["entries"], "readonly", (store) => store.getAll());
export const addEntries = (added) => transact(["entries"], "readwrite", (store) => added.forEach((entry) => store.add(entry)));

// Another tab may have added some of them.
export const addMissingEntries = (added) =>
  transact(["entries"], "readwrite", (store) => {
    store.getAll().onsuccess = ({ target }) => {
      const ids = new Set(target.result.map(idOf));
      for (const entry of added) if (!ids.has(idOf(entry))) store.add(entry);
    };
  });

// `change` sees the entry as it is now, whatever another tab did, and returns its new fields, null to drop it,
// or undefined to leave it. The result is the entry as changed, null if it was dropped, or else undefined.
export async function changeEntry(key, change) {
  let changed;
  await transact(["entries", "photos"], "readwrite", (store, photos) => {
    store.get(key).onsuccess = ({ target: { result: entry } }) => {
      const fields = entry && change(entry);
      changed = fields && { ...entry, ...fields };
      if (changed) store.put(changed);
      if (changed !== null) return;
      store.delete(key);
      photos.delete(idOf(entry));
    };
  });
  return changed;
}

// As an ArrayBuffer, since Safari cannot store a Blob in a private tab.
export const keepPhoto = (id, bytes) => transact(["photos"], "readwrite", (store) => store.put(bytes, id));
export const photoBytes = (id) => transact(["photos"], "readonly", (store) => store.get(id));
export const dropPhoto = (id) => transact(["photos"], "readwrite", (store) => store.delete(id));

export const knownTrials = () => transact(["trials"], "readonly", (store) => store.getAll());
export const knownTrial = (id) => transact(["trials"], "readonly", (store) => store.get(id));
export const keepTrial = (trial) => transact(["trials"], "readwrite", (store) => store.put(trial));

export const noted = (name) => transact(["notes"], "readonly", (store) => store.get(name));
export const note = (name, value) => transact(["notes"], "readwrite", (store) => store.put(value, name));

// `change` sees the note as it is now, whatever another tab did. The result is the note as changed.
export async function changeNote(name, change) {
  let changed;
  await transact(["notes"], "readwrite", (store) => {
    store.get(name).onsuccess = ({ target }) => store.put((changed = change(target.result)), name);
  });
  return /** @type {any} */ (changed);
}

export const forgetTrials = () => transact(["trials"], "readwrite", (store) => store.clear());
