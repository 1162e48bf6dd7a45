// From what is typed in a form to the JSON that the API takes, and back.
import { Refusal } from "./api.js";
import { readHoursAndMinutes, readMoment, showDaysTaken } from "./dates.js";
import { newId } from "./ids.js";
import { t } from "./words.js";

// Takes full-width digits and a decimal comma. "1,200" could be either 1.2 or 1200, so it is refused.
export function readNumber(text, control) {
  const plain = text.normalize("NFKC").replace("。", ".").replace("−", "-").replace(/^(-?\d+),(\d{1,2})$/, "$1.$2");
  if (/^-?(\d+\.?\d*|\.\d+)$/.test(plain)) return Number(plain);
  throw new Refusal({
    field: control.name,
    detail: t("“{text}” is not a plain number. Write it like 1200 or 7.5.", { text }),
  });
}

// "12,15" could be one number or two, so it is refused too.
export function readNumbers(text, control) {
  const parts = text.split(/[\s;；、]+|,\s+|，/).filter(Boolean);
  const unclear = parts.find((part) => part.includes(","));
  if (!unclear) return parts.map((part) => readNumber(part, control));
  throw new Refusal({
    field: control.name,
    detail: t("The comma in “{text}” could mean two things. Put spaces between the numbers, like 4.8 5.1.", { text: unclear }),
  });
}

function readControl(control) {
  const { kind } = control.dataset;
  if (kind === "id") return (control.value ||= newId());
  if (control.type === "checkbox" && kind !== "list") return control.checked;
  const text = control.value.trim();
  if (kind === "lines") return text.split("\n").map((line) => line.trim()).filter(Boolean);
  if (text === "") return undefined;
  if (kind === "time") return readMoment(text, control);
  if (kind === "number") return ("hours" in control.dataset ? readHoursAndMinutes(text) : null) ?? readNumber(text, control);
  if (kind === "boolean") return text === "true";
  return text;
}

const holdsValue = (control) => control.name && control.type !== "file" && !control.matches(":disabled, button, fieldset");

// Empty fields are left out. Inside a fieldset with data-changes, so are untouched ones, and an emptied one is null.
export function readForm(form) {
  const body = {};
  for (const control of [...form.elements].filter(holdsValue)) {
    const isList = control.dataset.kind === "list";
    if ((control.type === "radio" || (isList && control.type === "checkbox")) && !control.checked) continue;
    const isChange = Boolean(control.closest("[data-changes]"));
    if (isChange && control.value === (control.dataset.was ?? "")) continue;
    const value = readControl(control) ?? (isChange ? null : undefined);
    if (value === undefined) continue;
    const steps = control.name.split(".");
    const last = steps.pop();
    const owner = steps.reduce((outer, step) => (outer[step] ??= {}), body);
    owner[last] = isList ? [...(owner[last] ?? []), value] : value;
  }
  return body;
}

export function fillForm(form, values) {
  form.reset();
  for (const control of form.elements) {
    if (!control.name) continue;
    const value = control.name.split(".").reduce((outer, step) => outer?.[step], values);
    if (control.type === "radio" || control.type === "checkbox") {
      if (value != null) control.checked = value === true || [value].flat().map(String).includes(control.value);
    } else if (value != null || control.dataset.kind === "id") {
      const text = [value ?? ""].flat().join(" ");
      // A long list offers only its latest choices, and a record may name an earlier one.
      if (control.options && ![...control.options].some((option) => option.value === text)) control.add(new Option(text));
      control.value = text;
    }
    control.dataset.was = control.value;
  }
  showProblem(form, null);
  showWhatApplies(form);
}

// A fieldset with data-when="name=a|b" takes part only while that field holds one of those values.
export function showWhatApplies(form) {
  for (const group of form.querySelectorAll("fieldset[data-when]")) {
    const [name, wanted] = group.dataset.when.split("=");
    group.hidden = group.disabled = !wanted.split("|").includes(form.elements.namedItem(name).value);
  }
  showDaysTaken(form);
}

const labelOf = (control) => control.closest(".field")?.querySelector(".label")?.firstChild.textContent.trim();

const controlFor = (form, key) =>
  [...form.elements].find(
    (control) => [key, `changes.${key}`].includes(control.name) && !control.closest("fieldset[data-when]:disabled"),
  );

// The API names fields by their keys; a person knows them by their labels. No page shows a record's id.
// A key that is also a plain word, such as "hours", is taken for one only at the start or before its value.
export function inPlainWords(form, detail) {
  return detail.replace(/ \(record '[^']*'\)|（记录“[^”]*”）/g, "").replace(/^[a-z][\w.]*|\b[a-z]+[_.][\w.]*\w|\b[a-z]+(?= ?[(（]\d)/g, (key) => {
    const control = controlFor(form, key);
    return (control && labelOf(control)) || key;
  });
}

// Shows each refusal and marks its field. Null clears them.
export function showProblem(form, problem) {
  for (const control of form.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
  const problems = problem ? (problem.errors?.length ? problem.errors : [problem]) : [];
  const lines = problems.map(({ field, detail, isWorded }) => {
    if (isWorded) return Object.assign(document.createElement("p"), { textContent: detail });
    const control = controlFor(form, field);
    control?.setAttribute("aria-invalid", "true");
    control?.closest("details")?.setAttribute("open", "");
    return Object.assign(document.createElement("p"), { textContent: inPlainWords(form, detail) });
  });
  const place = form.querySelector(".problem");
  place.replaceChildren(...lines);
  if (!problem) return;
  // A save bar is always in sight, so the page can go to the cell that is meant.
  const marked = place.closest(".savebar") && (form.querySelector("[aria-invalid]") ?? form.querySelector(".clashing"));
  if (marked && !marked.closest(".savebar")) marked.scrollIntoView({ block: "center" });
  else place.scrollIntoView({ block: "nearest" });
}
