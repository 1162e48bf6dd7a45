// Fits a form to the trial: its machines, open faults and components, and the fields that its plan needs.
import { t } from "../words.js";
import { byId, make, say } from "./elements.js";
import { faultTitle, rounded } from "./wording.js";

const MOST_MACHINE_BUTTONS = 6;
const MOST_COMPONENT_BUTTONS = 6;

const choice = (name, value, checked, ...label) =>
  make("label", {}, make("input", { type: "radio", name, value, required: true, defaultChecked: checked }), make("span", {}, ...label));

function machineChoices({ machines }, chosen) {
  if (machines.length <= MOST_MACHINE_BUTTONS) return machines.map(({ id }) => choice("machine", id, id === chosen, make("strong", {}, id)));
  const options = machines.map(({ id }) => new Option(id, id, id === chosen, id === chosen));
  const list = make("select", { name: "machine", required: true }, new Option(t("Choose…"), ""), ...options);
  list.setAttribute("aria-label", t("Machine"));
  return [list];
}

// Why what was chosen, or named by a label, is not among the choices.
function whyMissing(trial, { machine, fault }) {
  if (fault && !trial.open_faults.some(({ id }) => id === fault)) return t("The fault that you chose has been repaired or voided meanwhile.");
  if (!machine || trial.machines.some(({ id }) => id === machine)) return "";
  return trial.off_test.includes(machine)
    ? t("Machine {machine} is withdrawn or a spare, so nothing can be recorded for it here. Tell the engineer.", { machine })
    : t("This phone does not know machine {machine}. Try again with signal, or ask the engineer to enrol it.", { machine });
}

// `chosen` has the `machine` or `fault` to tick. No other is ever ticked in its place.
export function showChoices(form, trial, chosen) {
  form.querySelector("[data-machines]")?.replaceChildren(...machineChoices(trial, chosen.machine));
  const faults = trial.open_faults.map((fault) =>
    choice("fault", fault.id, fault.id === chosen.fault, make("strong", {}, fault.title ?? faultTitle(fault)), fault.description),
  );
  byId("open-faults").replaceChildren(...faults);
  say(form.querySelector("[data-missing]"), whyMissing(trial, chosen));
  byId("components").replaceChildren(...trial.components.map((name) => new Option(name)));
  const usual = trial.components.slice(0, MOST_COMPONENT_BUTTONS);
  byId("usual-components").replaceChildren(...usual.map((value) => make("button", { type: "button", value }, value)));
  byId("area-at-fault").hidden = byId("area-at-fault").disabled = !trial.judges_area;
  for (const field of form.querySelectorAll("[data-amount]")) field.classList.toggle("needed", trial.needs.includes(field.dataset.amount));
}

// A machine's hours come from its meter or from its shifts, never both.
export function fitToMachine(form, trial) {
  const machine = trial.machines.find(({ id }) => id === form.elements.machine?.value);
  const isMetered = (machine ?? trial.machines[0])?.reading != null;
  for (const group of form.querySelectorAll("[data-metered]")) {
    group.hidden = group.disabled = group.dataset.metered !== String(isMetered);
  }
  const soFar = isMetered ? t("Last reading: ") : t("Logged so far: ");
  for (const line of form.querySelectorAll("[data-so-far]")) {
    line.textContent = machine && !machine.isOffTest ? `${soFar}${rounded(machine.reading ?? machine.hours)} h` : "";
  }
  for (const line of form.querySelectorAll("[data-meaning]")) line.hidden = line.dataset.meaning !== form.elements.severity.value;
}
