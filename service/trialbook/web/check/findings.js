// Whether an export is the log that the receipts sign, in one sentence, and what else the reader should know.
import { t } from "../static/words.js";
import { issuedReports, recognised } from "./reports.js";

const MOST_NAMED = 10;

export const signs = (receipt, log) =>
  receipt.holds && receipt.stream === log.stream && log.events[receipt.version - 1]?.hash === receipt.head;

export const isInZip = (receipt, log) => receipt === log?.receipt || Boolean(log?.reportReceipts?.includes(receipt));

const lastVersion = (receipts) => Math.max(0, ...receipts.map(({ version }) => version));

function departure(receipt, log, receipts) {
  const { name, version, stream } = receipt;
  if (stream !== log.stream) return t("{name} is a receipt of another log: {stream}.", { name, stream });
  if (version > log.events.length) {
    return t("{name} signs {version} records, and this log has fewer: it was cut short, or is older.", { name, version });
  }
  // Only the same key vouches for what came before: whoever rewrote the log may have signed it too.
  const sound = lastVersion(receipts.filter((each) => each.fingerprint === receipt.fingerprint && each.version < version && signs(each, log)));
  if (!sound) return t("This is not the log that {name} signs: it was rewritten at or before record {version}.", { name, version });
  return t("This is not the log that {name} signs: it was rewritten within records {first} to {version}.", { name, first: sound + 1, version });
}

function failures(log, receipts) {
  const forged = receipts.filter(({ holds }) => !holds).map((each) => t("The signature of {name} does not hold: the receipt was changed.", each));
  if (!log) return forged;
  if (log.flaw) return [log.flaw, ...forged];
  const others = receipts.filter((each) => each.holds && !signs(each, log)).sort((a, b) => a.version - b.version);
  const photos = [...(log.photos?.values() ?? [])].filter(({ image }) => !image).slice(0, MOST_NAMED);
  return [
    ...others.map((each) => departure(each, log, receipts)),
    ...forged,
    ...photos.map((each) =>
      each.isMissing ? t("The photo of record {sequence} is missing.", each) : t("The photo of record {sequence} was changed.", each),
    ),
    ...(log.reportReceipts ?? []).flatMap(({ files }) => files ?? []).filter(({ isChanged }) => isChanged)
      .map((each) => t("The report file {name} in the zip is missing or was changed.", each)),
  ];
}

function ofKeys(receipts) {
  const keys = new Set(receipts.filter(({ holds }) => holds).map(({ fingerprint }) => fingerprint));
  return keys.size > 1 ? [t("The receipts were signed with different keys, so not all are from one installation.")] : [];
}

export const reportsOf = (log, receipts) => issuedReports(log.events, receipts.filter((each) => signs(each, log)));

// Of a receipt that is not the zip's own, and signs a report that has gone out of force.
function outdated(log, receipts) {
  return reportsOf(log, receipts).filter(({ fate }) => fate).flatMap(({ number, version, fate }) =>
    receipts.filter((each) => each.version === version && !isInZip(each, log))
      .map(({ name }) => `${t("{name} is the receipt of report {number}.", { name, number })} ${fate}`));
}

function doubts(log, receipts) {
  const version = lastVersion(receipts);
  return [
    ...(log ? outdated(log, receipts) : []),
    log && receipts.length && receipts.every((each) => isInZip(each, log)) &&
      t("The records agree with the receipt in the zip, but nobody vouches for its key. Add a receipt from a report or a weekly summary."),
    ...ofKeys(receipts),
    !log && t("Now add the export: a zip or jsonl file."),
    log && !receipts.length && t("The records agree with their hashes, but there is no receipt, so nothing shows who signed them."),
    log && version && version < log.events.length &&
      t("Records 1 to {version} are those that were signed, but no receipt signs the later ones.", { version }),
  ].filter(Boolean);
}

function remarks(log, receipts) {
  return [
    ...reportsOf(log, receipts).filter(({ wasKept, files }) => log.photos && wasKept && !files.length)
      .map((each) => t("The zip lacks the files of report {number}.", each)),
    !log.photos && log.events.some(({ type }) => type === "photo_attached") && t("The photos were not checked, since only the zip export has them."),
    log.beside?.length && t("The zip has files that the log does not cover: {names}.", { names: log.beside.slice(0, MOST_NAMED).join(", ") }),
  ].filter(Boolean);
}

// The first of `sentences` is the answer. `files` are reports that the reader has given.
export function findings(log, receipts, files) {
  const known = log && !log.flaw ? files.map((each) => recognised(each, reportsOf(log, receipts))) : [];
  const said = (wanted) => known.filter(({ tone }) => tone === wanted).map(({ sentence }) => sentence);
  const [failed, more] = [[...failures(log, receipts), ...said("bad")], log ? remarks(log, receipts) : []];
  if (failed.length) return { tone: "bad", sentences: [...failed, ...ofKeys(receipts), ...more] };
  const doubted = [...said("warn"), ...doubts(log, receipts)];
  if (doubted.length) return { tone: "warn", sentences: [...doubted, ...said("good"), ...more] };
  const sound = t("This is the log that was signed: none of its {count} records has changed.", { count: log.events.length });
  return { tone: "good", sentences: [sound, ...said("good"), ...more] };
}
