// From a file to a receipt or an export, each checked in itself. logbook/archive.py and core/receipts.py do the same.
import { t } from "../static/words.js";
import { signatureHolds } from "./p256.js";
import { sha256 } from "../static/sha256.js";
import { bytesOf, entriesOf, Unreadable, unpacked, unreadableZip } from "./zip.js";

const MAX_LOG_BYTES = 400 * 2 ** 20; // a browser's longest string is little more
const [LOG, RECEIPT] = ["log.jsonl", "receipt.json"];
const HASH_FIRST = /^\{"hash":"([0-9a-f]{64})",/;
const REPORT_FILE = /^report-\d+\.[a-z]+\.(html|docx|json)$/;
const FILE_LINE = "file ";
const LEFT_BY_SYSTEMS = /^(|\._.*|\.ds_store|thumbs\.db|desktop\.ini)$/;

const neither = (name) => new Unreadable(t("{name} is neither an export of Trialbook nor a receipt.", { name }));
const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

function textOf(bytes, name) {
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw neither(name);
  }
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

// Also one inside a weekly summary or its webhook payload. Of a receipt that does not hold, nothing is believed.
export function readReceipt(json, name) {
  const found = ["data", "receipt"].reduce((outer, key) => outer?.[key] ?? outer, parsed(json));
  const { text, signature, public_key: pem } = found ?? {};
  if (![text, signature, pem].every((each) => typeof each === "string")) throw neither(name);
  let key;
  try {
    key = fromBase64(pem.replace(/-----[A-Z ]+-----|\s/g, ""));
    if (!signatureHolds(text, fromBase64(signature), key)) return { name, holds: false };
  } catch {
    return { name, holds: false };
  }
  const [title, ...lines] = text.replace(/\n$/, "").split("\n");
  const said = Object.fromEntries(lines.map((line) => line.split(/: (.*)/).slice(0, 2)));
  const { stream, version, head, time, ...rest } = said;
  const figures = Object.fromEntries(Object.entries(rest).filter(([key]) => !key.startsWith(FILE_LINE)));
  const files = Object.keys(rest).filter((key) => !(key in figures)).map((key) => ({ name: key.slice(FILE_LINE.length), hash: rest[key] }));
  const isWhole = Object.keys(said).length === lines.length && stream && head && time && /^\d+$/.test(version);
  if (title !== "Trialbook receipt" || !isWhole) throw neither(name);
  return { name, holds: true, fingerprint: sha256(key), stream, version: Number(version), head, time, figures, files };
}

function flawOf(line, event, log, ids) {
  const number = log.events.length + 1;
  const before = log.events[number - 2];
  const [start, hash] = HASH_FIRST.exec(line) ?? [];
  if (!start || !event) return t("Record {number} cannot be read: the file was cut short, or saved anew by another program.", { number });
  if (event.sequence !== number) return t("Record {number} is missing or out of place.", { number });
  if (sha256(`${before?.hash ?? "0".repeat(64)}{${line.slice(start.length)}`) !== hash || event.hash !== hash) {
    return t("Record {number} does not match its hash: it was changed.", { number });
  }
  if (event.stream !== log.stream || ids.has(event.id)) return t("Record {number} does not belong in this log.", { number });
  if (before && Date.parse(event.recorded_at) < Date.parse(before.recorded_at)) {
    return t("Record {number} was recorded before the record that it follows.", { number });
  }
  return null;
}

// `events` are those before the first `flaw`.
async function readLog(text, name) {
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/^[ \t]+|[ \t\x1a]{1,99}$/g, "")).filter(Boolean);
  const log = { name, stream: parsed(lines[0])?.stream, events: [], flaw: null };
  if (typeof log.stream !== "string") throw neither(name);
  const ids = new Set();
  for (const line of lines) {
    const event = parsed(line);
    if ((log.flaw = flawOf(line, event, log, ids))) break;
    ids.add(event.id);
    if (log.events.push(event) % 5000 === 0) await new Promise(setTimeout);
  }
  return log;
}

// The receipts of the issued reports' files. Each of their `files` learns whether the zip has it unchanged.
async function readReports(log, take) {
  const receipts = [];
  for (const { type, sequence, context } of log.events) {
    const name = `report-${sequence}.receipt.json`;
    const bytes = type === "report_issued" && context && (await take(name, limits.receipt));
    if (!bytes) continue;
    receipts.push(readReceipt(textOf(bytes, name), name));
    for (const each of receipts[receipts.length - 1].files ?? []) {
      const content = await take(each.name, limits.report);
      each.isChanged = content === null || sha256(content) !== each.hash;
    }
  }
  return receipts;
}

async function readZip(file) {
  const entries = new Map(); // by name, or by a photo's SHA-256
  const beside = [];
  for (const entry of await entriesOf(file)) {
    const name = entry.name.split(/[/\\]/).pop().toLowerCase();
    if (LEFT_BY_SYSTEMS.test(name)) continue;
    const key = /^([0-9a-f]{64})\.\w+$/.exec(name)?.[1] ?? (name.endsWith(".jsonl") ? LOG : (name === RECEIPT || REPORT_FILE.test(name)) && name);
    if (entries.has(key)) throw unreadableZip(t("it holds {name} twice", { name: key }));
    if (key) entries.set(key, entry);
    else beside.push(entry.name);
  }
  const take = async (key, limit) => {
    const entry = entries.get(key);
    return entries.delete(key) ? unpacked(file, entry, limit) : null;
  };
  if (!entries.has(LOG)) throw unreadableZip(t("it holds no {name}", { name: LOG }));
  const longest = Math.min(MAX_LOG_BYTES, Math.max(limits.smallLog, limits.ratio * entries.get(LOG).packed));
  const log = await readLog(textOf(await take(LOG, longest), file.name), file.name);
  const receipt = await take(RECEIPT, limits.receipt);
  if (receipt) log.receipt = readReceipt(textOf(receipt, RECEIPT), t("the receipt in the zip"));
  log.photos = new Map(); // by SHA-256
  for (const { type, sha256: named, sequence } of log.events) {
    if (type !== "photo_attached" || log.photos.has(named)) continue;
    const bytes = await take(named, limits.photo);
    const isSound = bytes !== null && sha256(bytes) === named;
    log.photos.set(named, { sequence, isMissing: !bytes, image: isSound ? new Blob([bytes], { type: "image/jpeg" }) : null });
  }
  log.reportReceipts = await readReports(log, take);
  log.beside = log.flaw ? [] : [...beside, ...Array.from(entries.values(), ({ name }) => name)];
  return log;
}

// Gives { log }, { receipt } or { report }, by what the file holds and whatever it is called.
export async function readFile(file) {
  const start = new TextDecoder().decode(await bytesOf(file.slice(0, 200)));
  const isZip = start.startsWith("PK");
  const isReport = isZip ? (await entriesOf(file)).some(({ name }) => name === "word/document.xml") : /^\s*<!doctype html/i.test(start);
  if (isReport && file.size <= limits.report) return { report: { name: file.name, hash: sha256(await bytesOf(file)) } };
  if (isZip) return { log: await readZip(file) };
  if (file.size > MAX_LOG_BYTES) throw new Unreadable(t("{name} is too large for this page. Use trialbook verify.", file));
  const text = textOf(await bytesOf(file), file.name);
  const whole = file.size <= limits.receipt && parsed(text);
  return whole && !whole.hash ? { receipt: readReceipt(text, file.name) } : { log: await readLog(text, file.name) };
}
