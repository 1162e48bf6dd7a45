// The reports that a log issued, what became of each, and whether a file is one of them.
import { t } from "../static/words.js";

/**
 * @typedef {{ type: string, sequence: number, recorded_at: string, number?: string, reason?: string, context?: string }} LogEvent
 * @typedef {{ name: string, hash: string }} HashedFile
 * @typedef {{ version: number, files?: HashedFile[] }} Receipt
 * @typedef {{ number: string, version: number, day: string, fate: string | null, wasKept: boolean, files: HashedFile[] }} Report
 */

/**
 * Why a report is not in force, by the events after its issue. Null if they do not end it.
 * @param {string} number
 * @param {LogEvent[]} later
 */
function fateOf(number, later) {
  const ending = later.find(({ type }) => type === "report_issued" || type === "report_withdrawn");
  if (ending?.type === "report_issued") return t("Report {number} was replaced by report {other}.", { number, other: ending.number });
  if (ending) return t("Report {number} was withdrawn. Reason: {reason}", { number, reason: ending.reason });
  const reopening = later.find(({ type }) => type.endsWith("_reopened"));
  return reopening ? t("Report {number} is not in force: its records were reopened afterwards.", { number }) : null;
}

/**
 * @param {LogEvent[]} events
 * @param {Receipt[]} receipts those that sign this log
 * @returns {Report[]}
 */
export function issuedReports(events, receipts) {
  return events
    .filter(({ type }) => type === "report_issued")
    .map(({ number = "", sequence, recorded_at: time, context }) => ({
      number,
      version: sequence,
      day: time.slice(0, 10),
      fate: fateOf(number, events.slice(sequence)),
      wasKept: Boolean(context),
      files: receipts.filter(({ version }) => version === sequence).flatMap(({ files }) => files ?? []),
    }));
}

/**
 * @param {HashedFile} file
 * @param {Report[]} reports
 * @returns {{ tone: string, sentence: string }}
 */
export function recognised({ name, hash }, reports) {
  const report = reports.find(({ files }) => files.some((each) => each.hash === hash));
  if (report) {
    const same = t("{name} is report {number}, byte for byte as it was issued.", { name, number: report.number });
    return report.fate ? { tone: "warn", sentence: `${same} ${report.fate}` } : { tone: "good", sentence: same };
  }
  if (reports.some(({ files }) => files.length === 0)) {
    return { tone: "warn", sentence: t("{name} cannot be compared, since this export lacks the files of an issued report.", { name }) };
  }
  return { tone: "bad", sentence: t("{name} is not a file that was issued from this log: it was changed or saved anew, or is another report.", { name }) };
}
