// The server's thresholds, which come with a trial's facts (web/field_facts.py), and the comparisons that use them.

// Facts that release 0.1 or 0.2 stored have no thresholds. Until its next contact, such a phone keeps to those of 0.2.
const OF_RELEASE_0_2 = {
  day_hours: 24,
  hard_day_hours: 16,
  long_repair_hours: 12,
  fastest_km_h: 10,
  rounding_hours: 0.001,
  same_fault_hours: 12,
  photos_on_a_record: 20,
  refusals_shown: 50,
};
// Far below what anybody types, and above the error of floating point.
const SLACK = 1e-9;

/** @typedef {typeof OF_RELEASE_0_2} Thresholds */

/**
 * @param {{ thresholds?: Partial<Thresholds> } | undefined} facts
 * @returns {Thresholds}
 */
export const thresholdsOf = (facts) => ({ ...OF_RELEASE_0_2, ...facts?.thresholds });

/**
 * Whether two times are the same but for rounding, as 8 h 20 min and 8.3 h are.
 * @param {number | undefined} one
 * @param {number | undefined} other
 * @param {Thresholds} thresholds
 */
export const isSameLength = (one, other, { rounding_hours }) =>
  one !== undefined && other !== undefined && Math.abs(one - other) <= rounding_hours + SLACK;

/**
 * Whether the area needs more than the fastest speed of work. One metre of width at 10 km/h covers 1 hm² an hour.
 * @param {number | undefined} hm2
 * @param {number} metres
 * @param {number} hours
 * @param {Thresholds} thresholds
 */
export const isTooFast = (hm2, metres, hours, { fastest_km_h }) =>
  hm2 !== undefined && (10 * hm2) / (metres * hours) > fastest_km_h + SLACK;
