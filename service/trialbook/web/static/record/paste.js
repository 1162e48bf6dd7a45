// Spreads a block that was copied from a spreadsheet over the cells of the record table.
import { t } from "../words.js";
import { downFrom, grow, inputsOf } from "./cells.js";

// A list this long wraps over several lines, so a block of any shape that is pasted into it runs on.
const LONG_LIST = 11;
const MOST_ENTRIES = 500;

const isWords = (text) => /\p{L}/u.test(text) && !/^[\d.]/.test(text.normalize("NFKC"));

const SUMMARY = /^(平均值?|平均数|均值|合计|总计|小计|总和|标准偏?差|变异系数|极差|最[大小]值|mean|average|avg\.?|total|sum|s\.?d\.?|std\.? ?dev\.?|standard deviation|c\.?v\.?|max(imum)?|min(imum)?)\s*([(/].*|[:=]?\s*[\d.]*%?)$/i;
const isSummary = (text) => SUMMARY.test(text.normalize("NFKC").replace(/(\p{Script=Han})\s+/gu, "$1"));

// Without what a spreadsheet has worked out from the readings, such as a row or a column headed 平均值.
function withoutSummaries(rows) {
  const upTo = (list, at) => (at > 0 ? list.slice(0, at) : list);
  if (rows.every((row) => row.length === 1)) return upTo(rows, rows.findIndex(([cell]) => isSummary(cell)));
  const isSummaryRow = (row) => isSummary(row[0]) && !row.slice(1).some(isWords);
  const records = rows.filter((row) => !isSummaryRow(row));
  // A column that holds such a label holds labels, even if the others are 1, 2, 3.
  if (records.length && records.length < rows.length) rows = records.map((row) => row.slice(1));
  const [head, ...body] = rows;
  if (body.length && head.some(isSummary) && !body.flat().some(isSummary)) {
    return body.map((row) => row.filter((_, at) => !isSummary(head[at] ?? "")));
  }
  return rows.map((row) => upTo(row, row.findIndex(isSummary)));
}

export const hasSummary = (text) => text.split(/[\t\r\n]/).some((cell) => isSummary(cell.trim()));

// Its rows of texts, without a heading row, a column of labels or an average.
export function blockOf(text) {
  let rows = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  if (rows.length === 1 && rows[0].length === 1 && /^[\d.]+( +[\d.]+){2,}$/.test(rows[0][0])) return [rows[0][0].split(/ +/)];
  rows = withoutSummaries(rows);
  if (rows.length > 1 && rows[0].some(isWords) && rows[0].every((cell) => !cell || isWords(cell))) rows = rows.slice(1);
  return rows.every((row) => row.length > 1 && isWords(row[0])) ? rows.map((row) => row.slice(1)) : rows;
}

// The groups that one row fills, each with where it starts and its texts. Null if the row does not fit.
function across(group, start, texts) {
  const beside = [...group.closest("tr").querySelectorAll(".cells")];
  const parts = [];
  let rest = texts;
  for (const each of beside.slice(beside.indexOf(group))) {
    const from = each === group ? start : 0;
    const room = inputsOf(each).length - from;
    parts.push([each, from, rest.slice(0, room)]);
    // It runs on into the next sample only if it then ends where a sample does.
    if (rest.length === room || (each === group && rest.length < room)) return parts;
    rest = rest.slice(room);
  }
  return "grows" in group.dataset && start + texts.length <= MOST_ENTRIES ? [[group, start, texts]] : null;
}

// Fills the cells from `input` on. Returns why not, if it does not fit: nothing is then changed.
export function paste(input, rows) {
  const group = input.closest(".cells");
  const start = inputsOf(group).indexOf(input);
  const below = downFrom(group, group.closest("tbody"));
  const runsOn = rows.length > 1 && (inputsOf(group).length >= LONG_LIST || (rows[0].length === 1 && rows.length > below.length));
  const fitted = (runsOn ? [rows.flat().filter(Boolean)] : rows).map((texts, at) => below[at] && across(below[at], start, texts));
  if (!fitted.every(Boolean)) {
    return t("A block of {rows} rows and {columns} columns does not fit here, so nothing was pasted.", { rows: rows.length, columns: rows[0].length });
  }
  for (const [each, from, texts] of fitted.flat()) {
    grow(each, from + texts.length);
    const inputs = inputsOf(each);
    texts.forEach((text, at) => (inputs[from + at].value = text));
  }
  return null;
}
