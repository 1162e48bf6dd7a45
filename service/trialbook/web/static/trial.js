// What the dialogs of templates/trial/changing.html send, where the API wants it otherwise.
const PLACING = ["machine", "occurred_at", "made_by"];

// A reading and its shift are sent as one list, so both change or neither does.
function withPartner(event, partner) {
  const repeated = { ...event, id: `${event.id}-partner`, target: partner };
  if (event.type === "record_voided") return [event, repeated];
  const moves = Object.entries(event.changes).filter(([name]) => PLACING.includes(name));
  return moves.length ? [event, { ...repeated, changes: Object.fromEntries(moves) }] : event;
}

document.addEventListener("api:send", ({ detail }) => {
  if (!["record_corrected", "record_voided", "fault_ruled", "trial_amended"].includes(detail.body.type)) return;
  const { partner, paired, together, stands, in_doubt, ...event } = detail.body;
  // One question about a fault's cause stands for two fields that must agree.
  if (event.type === "fault_ruled") event.related = !event.unrelated_reason;
  else if (event.type !== "record_voided") {
    event.changes ??= {};
    if ("unrelated_reason" in event.changes) event.changes.related = event.changes.unrelated_reason === null;
  }
  if (stands === "own") event.caused_by = null;
  detail.body = together ? withPartner(event, partner) : event;
});
