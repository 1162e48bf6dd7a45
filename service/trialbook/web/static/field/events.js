// From a form's values to events, and from records back to those values.
export const KINDS_OF_RECORD = ["shift", "fault", "repair"];

function shiftEvents({ reading, ...shift }, id) {
  if (reading === undefined) return [{ ...shift, type: "hours_logged", id }];
  const { machine, occurred_at, ...work } = shift;
  const read = { type: "meter_read", id, machine, occurred_at, reading };
  return Object.keys(work).length ? [read, { ...shift, type: "hours_logged", id: `${id}-work` }] : [read];
}

export function eventsOf(kind, { unfinished, ...values }, id, madeAt) {
  const dated = { ...values, occurred_at: new Date(values.occurred_at ?? madeAt).toISOString() };
  if (kind === "shift") return shiftEvents(dated, id);
  if (kind === "repair") return [{ ...dated, type: "repair_logged", id, ...(unfinished && { finished: false }) }];
  const unsure = values.severity === "unsure" && { severity: "general", severity_unsure: true };
  return [{ ...dated, ...unsure, type: "fault_reported", id, related: !values.unrelated_reason }];
}

export const chosenSeverity = ({ severity, severity_unsure }) => (severity === "general" && severity_unsure ? "unsure" : severity);

// As a datetime-local field holds it.
function localTime(moment) {
  const date = new Date(moment);
  return new Date(date - date.getTimezoneOffset() * 60000).toISOString().slice(0, 16);
}

// A reading and its shift become one set of values again.
export function valuesOf(records) {
  const values = Object.assign({}, ...[...records].reverse());
  return { ...values, severity: chosenSeverity(values), occurred_at: localTime(values.occurred_at), unfinished: values.finished === false };
}

export const voidsOf = (records, reason, id) =>
  records.map((record, index) => ({ type: "record_voided", id: `${id}-${index}`, target: record.id, reason }));

function differences(before, after) {
  const names = Object.keys({ ...before, ...after }).filter((name) => name !== "id" && before[name] !== after[name]);
  return Object.fromEntries(names.map((name) => [name, after[name] ?? null]));
}

// The events that take an entry's `records` from the values `before` to those `after`. Only what the operator changed
// is corrected. They are sent as one list, so a reading and its shift change together or not at all.
export function correctionsOf(kind, records, before, after, reason, id) {
  const [olds, news] = [before, after].map((values) => eventsOf(kind, values, `${id}-new`, records[0].occurred_at));
  const ofType = (events, { type }) => events.find((each) => each.type === type);
  const corrections = news.flatMap((event) => {
    const record = ofType(records, event);
    if (!record) return [event];
    const changes = differences(ofType(olds, event) ?? {}, event);
    delete changes.type;
    if (!after.occurred_at) delete changes.occurred_at;
    return Object.keys(changes).length ? [{ type: "record_corrected", id: `${id}-${event.type}`, target: record.id, changes, reason }] : [];
  });
  return [...corrections, ...voidsOf(records.filter((record) => ofType(olds, record) && !ofType(news, record)), reason, id)];
}
