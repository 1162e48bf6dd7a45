// A half-filled form outlives a reload, as when a phone closes the page to make room for its camera.
// localStorage has stored it before the next line runs; IndexedDB may not have.
//
// Each person has their own drafts, and under one name there is one for each machine, the latest last.
const keyOf = (name) => `trialbook_draft ${name}`;
const draftsOf = (name) => [JSON.parse(localStorage.getItem(keyOf(name))) ?? []].flat();

function store(name, drafts) {
  try {
    if (drafts.length) localStorage.setItem(keyOf(name), JSON.stringify(drafts));
    else localStorage.removeItem(keyOf(name));
  } catch {
    // With storage full the form still works, and Save says what is wrong.
  }
}

export function typedIn(form) {
  const controls = [...form.elements].filter((control) => control.name && (control.type !== "radio" || control.checked));
  return Object.fromEntries(controls.map(({ name, type, checked, value }) => [name, type === "checkbox" ? checked : value]));
}

// `was` is the machine under which this draft was kept until now.
export const keepDraft = (name, draft, was) =>
  store(name, [...draftsOf(name).filter(({ machine }) => machine !== draft.machine && machine !== was), draft]);

// That of this machine, or with none the latest.
export const draftOf = (name, machine) => draftsOf(name).filter((draft) => machine === undefined || draft.machine === machine).pop();
export const dropDraft = (name, machine) => store(name, draftsOf(name).filter((draft) => draft.machine !== machine));

// A draft of release 0.2 names no person. It goes to the first who opens its form.
export function adoptDraft(earlierName, name) {
  for (const draft of draftsOf(earlierName)) keepDraft(name, { ...draft, machine: draft.typed.machine }, draft.typed.machine);
  store(earlierName, []);
}
