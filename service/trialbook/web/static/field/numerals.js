// Amounts as they are spoken in Chinese, put into digits: 四十分钟, 半小时, 一个半小时, 两小时一刻.

const DIGITS = "零一二三四五六七八九";
const D = "[一二三四五六七八九]";
// 一百二 is 120, and 一百零二 is 102. 三四十, which is "thirty or forty", does not match.
const WHOLE = new RegExp(`^(?:(${D})百)?(?:(${D}?)十|(零))?(${D})?$`);

/**
 * The text as it was, if it is not one plain number.
 * @param {string} text
 */
function inDigits(text) {
  const [whole, fraction, ...more] = text.split("点");
  const match = WHOLE.exec(whole);
  if (!whole || !match || more.length || (fraction !== undefined && !new RegExp(`^[${DIGITS}]+$`).test(fraction))) return text;
  const [, hundreds, tens, zero, ones] = match;
  const value = (digit = "零") => DIGITS.indexOf(digit);
  const last = hundreds && tens === undefined && !zero ? 10 : 1;
  const number = 100 * value(hundreds) + 10 * (tens === "" ? 1 : value(tens)) + last * value(ones);
  return fraction ? `${number}.${[...fraction].map(value).join("")}` : String(number);
}

/** @param {string} text */
export const withDigits = (text) =>
  text
    .replace(/[两俩]/g, "二")
    .replace(/〇/g, "零")
    .replace(/(小时|钟头)零/g, "$1")
    // Digits beside numerals, as in 4十, are left to be refused.
    .replace(/[\d.]*[零一二三四五六七八九十百点]+[\d.]*/g, inDigits)
    .replace(/钟头/g, "小时")
    .replace(/^(\d+)(?:个半(小时)|个?(小时|亩|公顷)半)$/, "$1.5$2$3")
    .replace(/^半个?(?=小时|亩|公顷)/, "0.5")
    .replace(/(^|小时)([13])刻钟?$/, (_, before, quarters) => `${before}${15 * quarters}分`);
