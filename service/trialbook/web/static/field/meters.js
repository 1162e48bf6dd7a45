// What a machine's hour meter showed, by the readings that the phone knows of.

/**
 * @typedef {{ reading: number, read_at?: string }} Shown
 * @typedef {{ id: string, hours: number, reading: number, meter_from?: Shown & { is_replacement: boolean } }} Metered
 * @typedef {{ machine?: string, reading?: number, occurred_at: string, isRefused?: boolean }} Known
 */

/**
 * A meter never runs backwards, so its last reading is the highest, in whatever order they were entered.
 * @param {Metered} machine
 * @param {Known[]} records
 * @param {number} [until] Readings after this moment are left out.
 * @returns {Shown}
 */
export function lastReading(machine, records, until = Infinity) {
  const from = machine.meter_from;
  const fitted = from?.is_replacement ? Date.parse(from.read_at ?? "") : -Infinity;
  // Before a replacement there was another meter.
  const isOnThisMeter = (/** @type {number} */ time) => time <= until && (time >= fitted || until < fitted);
  let last = { reading: until < fitted ? 0 : (from?.reading ?? machine.reading - machine.hours), read_at: from?.read_at };
  for (const { machine: id, reading, occurred_at, isRefused } of records) {
    if (id !== machine.id || reading === undefined || isRefused) continue;
    if (reading >= last.reading && isOnThisMeter(Date.parse(occurred_at))) last = { reading, read_at: occurred_at };
  }
  return last;
}
