// Takes the reader's files, and shows what was found. All text of a file goes in as text.
import { isolated, language, t } from "../static/words.js";
import { readFile, readReceipt } from "./files.js";
import { findings, isInZip, reportsOf, signs } from "./findings.js";
import { listedRecords, repairHours } from "./records.js";
import { Unreadable } from "./zip.js";

const MOST_ROWS = 2000;
const named = names[language];
const given = { log: null, receipts: new Map(), reports: new Map(), unread: [] };
const byId = (id) => document.getElementById(id);
let queue = Promise.resolve();

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children.flat(2).filter((each) => each || each === 0));
  return made;
}

const card = (heading, ...children) => element("section", "card", element("h2", "", heading), children);
const note = (text) => element("p", "muted", text);
const badge = (tone, label) => element("span", `badge ${tone}`, label);
const rounded = (number) => String(Number(Number(number).toFixed(4)));

function table(headings, rows) {
  const cell = (content, column) => {
    const made = element("td", "", content);
    made.dataset.label = headings[column];
    return made;
  };
  const head = element("thead", "", element("tr", "", headings.map((heading) => element("th", "", heading))));
  return element("table", "cards", head, element("tbody", "", rows.map((row) => element("tr", "", row.map(cell)))));
}

function answer(tone, [first, ...rest]) {
  return element("section", `card answer ${tone}`, element("h2", "", first), rest.map((each) => element("p", "", each)));
}

function receiptsCard(receipts, log) {
  const rows = receipts.map((each) => {
    if (!each.holds) return [each.name, "—", "—", badge("bad", t("The signature does not hold"))];
    const result = log && (signs(each, log) ? badge("good", t("Signs this log")) : badge("bad", t("Does not match")));
    const time = element("small", "", `${each.time.slice(0, 16).replace("T", " ")} UTC`);
    return [each.name, [`#${each.version}`, time], element("code", "", each.fingerprint.replace(/.{8}(?!$)/g, "$& ")), result];
  });
  return card(
    t("Receipts"),
    note(t("Anyone can make a key. Compare its fingerprint with the one on the station’s report.")),
    table([t("File"), t("Last record signed"), t("Key fingerprint"), t("What was found")], rows),
  );
}

function figuresCard({ name, version, stream, figures }, log) {
  const standard = log?.events[0].standard_terms?.number ?? figures.standard;
  const shown = Object.entries({ ...figures, standard }).flatMap(([key, value]) => {
    const [, group] = /^nonconforming_(.*)/.exec(key) ?? [];
    const label = group ? t("Nonconforming in class {group}", { group }) : key === "standard" ? t("Standard") : named.figures[key] ?? key;
    const text = value === "none" ? "—" : Number.isNaN(Number(value)) ? named.values[value] ?? value : rounded(value);
    return [element("dt", "", label), element("dd", "", text)];
  });
  return card(
    t("Signed figures"),
    note(t("Of {stream} at record {version}, from {name}. This page does not recompute them.", { stream, version, name })),
    element("dl", "facts", shown),
    note(t("To recompute them, use the page “Recompute an export” of any running Trialbook, or trialbook verify.")),
  );
}

function reportsCard(reports) {
  const rows = reports.map(({ number, version, day, fate }) => [
    isolated(number),
    [`#${version}`, element("small", "", day)],
    fate ? badge("warn", fate) : t("This log neither replaces nor withdraws it."),
  ]);
  return card(t("Issued reports"), table([t("Report no."), t("Last record signed"), t("What was found")], rows));
}

// Whose figures are shown: the reader's latest receipt and those of reports, and then any later one in the zip.
function toShow(receipts, log) {
  const holding = receipts.filter((each) => each.holds).sort((a, b) => b.version - a.version);
  const own = holding.filter((each) => !isInZip(each, log));
  const ofReports = own.slice(1).filter(({ version }) => log?.events[version - 1]?.type === "report_issued");
  const first = [own[0], ...ofReports].filter(Boolean);
  return [...first, ...holding.slice(0, 1).filter(({ version }) => version !== own[0]?.version)];
}

function particularsOf(record, log) {
  const hashes = new Set([record, ...record.repairs].flatMap(({ photos }) => [...photos]));
  const images = [...hashes].map((hash) => log.photos?.get(hash)).filter((photo) => photo?.image).map((photo) => {
    photo.address = photo.address ?? URL.createObjectURL(photo.image);
    const image = Object.assign(new Image(64, 64), { loading: "lazy", src: photo.address, alt: t("Photo") });
    return Object.assign(element("a", "", image), { href: photo.address, target: "_blank" });
  });
  return [
    element("p", "prose", isolated(record.description ?? record.note ?? "")),
    record.isVoided ? badge("plain", t("Voided")) : record.isChanged && badge("warn", t("Corrected")),
    images.length > 0 && element("div", "thumbnails", images),
  ];
}

function recordsCard(log) {
  const [opening] = log.events;
  const all = listedRecords(log.events);
  const records = all.slice(0, MOST_ROWS);
  const title = (record, name) => [element("strong", "", `#${record.sequence} ${isolated(name ?? "")}`), particularsOf(record, log)];
  const cut = all.length > MOST_ROWS && note(t("Only the first {count} are shown.", { count: MOST_ROWS }));
  if (opening.type === "inspection_opened") {
    const items = new Map(log.events.flatMap((event) => event.items ?? []).map(({ id, name }) => [id, name[language] ?? name.en]));
    const rows = records.map((each) => [
      title(each, items.get(each.item) ?? each.item),
      each.sample,
      Object.values(each.readings ?? {}).filter((value) => value !== null).map((value) => [value].flat(2).join(" ")).join("; "),
      each.conforming == null ? "" : each.conforming ? t("Conforms") : t("Fails"),
    ]);
    return card(t("Recorded items"), cut, table([t("Item"), t("Sample"), t("Readings"), t("As checked by eye")], rows));
  }
  const rows = records.map((each) => [
    title(each, each.component),
    each.machine,
    each.occurred_at.slice(0, 16).replace("T", " "),
    [named.severities[each.severity], each.related === false && element("small", "", t("Unrelated (B.2.3)"))],
    repairHours(each).map((hours) => `${rounded(hours)} h`).join(" + ") || "—",
  ]);
  const list = table([t("Fault"), t("Machine"), t("When"), t("Severity"), t("Repair time")], rows);
  return card(t("Reported faults"), cut, rows.length ? [note(t("All that were reported, whether or not they count.")), list] : note(t("No fault has been reported")));
}

// Right hashes do not make sense of the records.
function recordsOrNotice(log) {
  try {
    return recordsCard(log);
  } catch {
    return answer("bad", [t("The records are not as Trialbook writes them, and cannot be shown.")]);
  }
}

function show() {
  const { log, unread } = given;
  const receipts = [log?.receipt, ...(log?.reportReceipts ?? []), ...given.receipts.values()].filter(Boolean);
  const parts = unread.map((message) => answer("bad", [message]));
  if (log || receipts.length || given.reports.size) {
    const { tone, sentences } = findings(log, receipts, [...given.reports.values()]);
    const reports = log ? reportsOf(log, receipts) : [];
    const about = log && note([log.name, log.events[0]?.name, log.stream].filter(Boolean).map(isolated).join(" · "));
    parts.push(answer(tone, sentences));
    parts[parts.length - 1].append(about ?? "");
    if (receipts.length) parts.push(receiptsCard(receipts, log));
    if (tone !== "bad") parts.push(...toShow(receipts, log).map((each) => figuresCard(each, log)));
    if (tone !== "bad" && reports.length) parts.push(reportsCard(reports));
    if (log && !log.flaw) parts.push(recordsOrNotice(log));
  }
  byId("results").replaceChildren(...parts);
}

// Receipts add up, and a further export takes the place of the one before.
async function take(sources) {
  byId("results").replaceChildren(answer("busy", [t("Checking…")]));
  given.unread = [];
  for (const read of sources) {
    try {
      const { log, receipt, report } = await read();
      if (log) given.log = log;
      else if (report) given.reports.set(report.name, report);
      else given.receipts.set(JSON.stringify(receipt), receipt);
    } catch (error) {
      given.unread.push(error instanceof Unreadable ? error.message : t("A file could not be opened. Choose files, not a folder."));
    }
  }
  show();
}

function add(sources) {
  queue = queue.then(() => take(sources));
}

const addFiles = (files) => add(Array.from(files, (file) => () => readFile(file)));

const labels = {
  title: t("Check an export"),
  about: t("This page checks that the records of a trial or inspection are those that the station signed. Your files stay on this computer."),
  choose: t("Drop the export and any receipts or reports here, or choose them"),
  files: t("Choose files"),
  paste: t("Paste a receipt that you scanned from a report"),
  add: t("Add this receipt"),
  save: t("Save this page, to use it with no network"),
  recompute: t("Recompute an export"),
  again: t("Start again"),
};
for (const place of document.querySelectorAll("[data-say]")) place.textContent = labels[place.dataset.say];
for (const link of document.querySelectorAll("a[data-language]")) {
  link.hidden = link.dataset.language === language;
  if (link.hidden) document.documentElement.lang = link.lang;
}
byId("too-old").hidden = true;
byId("choosing").hidden = false;
byId("served").hidden = location.protocol === "file:";
byId("save").search = `?lang=${language}&download=true`;
byId("again").addEventListener("click", () => location.reload());
byId("files").addEventListener("change", ({ target }) => {
  addFiles(target.files);
  target.value = "";
});
byId("add").addEventListener("click", () => {
  const { value } = byId("pasted");
  byId("pasted").value = "";
  add([() => ({ receipt: readReceipt(value, t("the pasted text")) })]);
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  addFiles(event.dataTransfer.files);
});
