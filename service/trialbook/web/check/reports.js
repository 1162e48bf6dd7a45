// The reports that a log issued, what became of each, and whether a file is one of them.
import { t } from "../static/words.js";

/**
 * @typedef {{ type: string, sequence: number, recorded_at: string, occurred_at: string, number?: string, reason?: string, context?: string }} LogEvent
 * @typedef {{ name: string, hash: string }} HashedFile
 * @typedef {{ version: number, files?: HashedFile[] }} Receipt
 * @typedef {{ number: string, version: number, day: string, fate: string | null, wasKept: boolean, files: HashedFile[] }} Report
 */

/**
 * Why a report is not, or may not be, in force, by the events after its issue. Null if they do not touch it.
 * @param {string} number
 * @param {LogEvent[]} later
 * @param {boolean} hasActions a report prints components only with a corrective action
 */
function fateOf(number, later, hasActions) {
  const ending = later.find(({ type }) => type === "report_issued" || type === "report_withdrawn");
  if (ending?.type === "report_issued") return t("Report {number} was replaced by report {other}.", { number, other: ending.number });
  if (ending) return t("Report {number} was withdrawn. Reason: {reason}", { number, reason: ending.reason });
  if (later.some(({ type }) => type.endsWith("_reopened"))) {
    return t("Report {number} is not in force: its records were reopened afterwards.", { number });
  }
  // Only the server can tell whether such a record changed anything.
  const ofContent = hasActions ? /^(particulars|action|components?)_/ : /^particulars_/;
  return later.some(({ type }) => ofContent.test(type))
    ? t("After report {number} was issued, its particulars, corrective actions or components were edited. Ask the station whether it is still in force.", { number })
    : null;
}

/** The day on the station's clock, as the report prints it. @param {{recorded_at: string, occurred_at: string}} event */
function dayOf({ recorded_at: time, occurred_at: local }) {
  const [offset] = /[+-]\d\d:\d\d$/.exec(local) ?? ["Z"];
  return new Date(Date.parse(time) - Date.parse(`1970-01-01T00:00:00${offset}`)).toISOString().slice(0, 10);
}

/**
 * @param {LogEvent[]} events
 * @param {Receipt[]} receipts those that sign this log
 * @returns {Report[]}
 */
export function issuedReports(events, receipts) {
  const hasActions = events.some(({ type }) => type === "action_recorded");
  return events
    .filter(({ type }) => type === "report_issued")
    .map(({ number = "", sequence, context, ...event }) => ({
      number,
      version: sequence,
      day: dayOf(event),
      fate: fateOf(number, events.slice(sequence), hasActions),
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
