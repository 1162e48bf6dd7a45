// The people who have signed in on this phone, who of them is recording, and whose sign-in sends each entry.
//
// An entry's `by` is the id of its maker. Those of releases 0.1 and 0.2 have at most the name, as `made_by`.
import { ask, failedLink } from "./network.js";
import { changeNote, note, noted } from "./store.js";

/**
 * @typedef {object} Person All that GET /session gives as `person`, so the server can add a further secret there.
 * @property {string} id Of the token.
 * @property {string} name
 * @property {string} role
 * @property {string[] | null} trials Null for all.
 * @property {string} [key] Sends as this person while the cookie is another's. See logbook/field_keys.py.
 * @property {string} [seal] Seals this person's entries in a file that is handed over.
 * @property {boolean} [isSignedOut] Nobody can record as this person, but what they made is still sent as theirs.
 *
 * @typedef {object} People
 * @property {Person[]} all
 * @property {string} [recording] The id of the one whose name the forms record.
 * @property {string} [signedIn] The id of the one whose cookie the browser has.
 *
 * @typedef {{ csrf?: string, key?: string }} Credentials
 * @typedef {{ by?: string, sender?: string, events: { made_by?: string }[] }} Made
 * @typedef {{ csrf: string, now: number | null, people: People }} Greeting
 */

/** @returns {Promise<People>} */
export const knownPeople = async () => (await noted("people")) ?? { all: [] };

/**
 * @param {(people: People) => Partial<People>} change
 * @returns {Promise<People>}
 */
async function changePeople(change) {
  const people = await changeNote("people", (/** @type {People} */ now = { all: [] }) => ({ ...now, ...change(now) }));
  // The page of release 0.2, which a phone uses once more after an upgrade, reads the name here.
  await note("operator", personWith(people, people.recording)?.name);
  return people;
}

/** @type {(people: People, id: string | undefined) => Person | undefined} */
const personWith = ({ all }, id) => all.find((person) => person.id === id);

/** @type {(people: People, id: string | undefined, fields: Partial<Person>) => Person[]} */
const allWith = ({ all }, id, fields) => all.map((person) => (person.id === id ? { ...person, ...fields } : person));

/**
 * Until its first contact, a phone that release 0.2 left knows only the name.
 * @returns {Promise<Partial<Person>>}
 */
export async function recorder() {
  const people = await knownPeople();
  return personWith(people, people.recording) ?? { name: await noted("operator") };
}

/** @param {string} id */
export const recordAs = (id) => changePeople(() => ({ recording: id }));

/**
 * The browser has this person's cookie. Whoever has newly signed in is the one who records.
 * @param {Person} person
 * @param {boolean} isNew
 */
const noteSignIn = (person, isNew) =>
  changePeople((people) => ({
    all: [...people.all.filter(({ id }) => id !== person.id), { ...personWith(people, person.id), ...person, isSignedOut: false }],
    signedIn: person.id,
    recording: isNew || people.signedIn !== person.id ? person.id : people.recording,
  }));

/**
 * An engineer's secrets are kept only by a browser in which they open the field log.
 * @param {Person | undefined} person Unknown if the signal went just after the sign-in.
 */
export function noteNewSignIn(person) {
  if (!person) return changePeople(() => ({ signedIn: undefined, recording: undefined }));
  const { id, name, role, trials } = person;
  return noteSignIn(role === "operator" ? person : { id, name, role, trials }, true);
}

/**
 * The key stays only with a person who has entries here, since a restore may need them again.
 * @param {Made[]} kept
 */
export const noteSignOut = (kept) =>
  changePeople((people) => ({
    all: allWith(people, people.signedIn, { isSignedOut: true }).filter(
      (person) => !person.isSignedOut || kept.some((entry) => makerOf(entry, people)?.id === person.id),
    ),
    signedIn: undefined,
    recording: undefined,
  }));

/** @type {(person: Person, trial: string) => boolean} */
const seesTrial = ({ trials }, trial) => !trials || trials.includes(trial);

/**
 * Those who can take over without signal. A person who was given a new token is there once, with that.
 * @param {People} people
 * @param {string} trial
 */
export function driversOf({ all }, trial) {
  const able = all.filter((person) => person.key && !person.isSignedOut && seesTrial(person, trial));
  return [...new Map(able.map((person) => [person.name, person])).values()].sort((a, b) => a.name.localeCompare(b.name));
}

/**
 * @param {Made} entry
 * @param {People} people
 */
export function makerOf({ by, events }, people) {
  if (by) return personWith(people, by);
  const namesakes = people.all.filter(({ name }) => name === events[0].made_by);
  return namesakes.length === 1 ? namesakes[0] : undefined;
}

/**
 * Whether the one who records has an engineer's rights, which only the cookie gives.
 * @param {People} people
 */
export const isEngineer = (people) =>
  people.recording === people.signedIn && ["engineer", "admin"].includes(personWith(people, people.recording)?.role ?? "");

/**
 * An unsent entry is its maker's to change, and anyone's once the maker cannot come back to it.
 * @param {Made} entry
 * @param {People} people
 */
export function mayMend(entry, people) {
  const maker = makerOf(entry, people);
  return !maker?.key || maker.isSignedOut || maker.id === people.recording || isEngineer(people);
}

/**
 * @param {Person | undefined} person
 * @param {Greeting} greeting
 * @returns {Credentials | undefined}
 */
function credentialsOf(person, { csrf, people }) {
  if (csrf && person?.id === people.signedIn) return { csrf };
  return person?.key ? { key: person.key } : undefined;
}

/**
 * An entry goes as its maker's. If that sign-in has ended, whoever records now sends it, and it keeps the maker's name.
 * After a restore, a change that another person made goes as the record's owner's, who is its `sender`.
 * @param {Made} entry
 * @param {Greeting} greeting
 */
export function credentialsFor(entry, greeting) {
  const { people } = greeting;
  const [maker, recording] = [makerOf(entry, people), personWith(people, people.recording)];
  const senders = maker === recording && isEngineer(people) ? [maker] : [personWith(people, entry.sender), maker, recording];
  return senders.map((person) => credentialsOf(person, greeting)).find(Boolean);
}

/**
 * To ask about a trial: of whoever records, or else of another who sees it.
 * @param {string} trial
 * @param {Greeting} greeting
 * @param {boolean} isOpen Whether the page shows this trial, and so must tell the one who records of a refusal.
 */
export function credentialsIn(trial, greeting, isOpen) {
  const own = personWith(greeting.people, greeting.people.recording);
  const others = isOpen || (own && seesTrial(own, trial)) ? [] : greeting.people.all.filter((person) => seesTrial(person, trial));
  return [...others, own].map((person) => credentialsOf(person, greeting)).find(Boolean);
}

/**
 * The server no longer takes this key.
 * @param {string} key
 */
export const dropKey = (key) =>
  changePeople((people) => ({ all: people.all.map((person) => (person.key === key ? { ...person, key: undefined } : person)) }));

/**
 * Opens a contact. It gives only the `link` if there is no signal, or the sign-in of whoever records has ended.
 * @returns {Promise<Greeting | { link: string }>}
 */
export async function greet() {
  const before = await knownPeople();
  const byCookie = await ask("/session");
  const { csrf = "", person, now } = byCookie.body ?? {};
  if (!person && byCookie.status !== 401) return { link: "offline" };
  // Somebody may have signed in on another page while the answer was under way.
  if ((await knownPeople()).signedIn !== before.signedIn) return greet();
  const people = person ? await noteSignIn(person, false) : await knownPeople();
  if (person && person.id === people.recording) return { csrf, now, people };
  const key = personWith(people, people.recording)?.key;
  if (!key) return { link: "signed-out" };
  const byKey = await ask("/session", { headers: { Authorization: `Bearer ${key}` } });
  if (byKey.status === 401) await dropKey(key);
  return byKey.body?.person ? { csrf, now: byKey.body.now, people } : { link: failedLink(byKey) };
}
