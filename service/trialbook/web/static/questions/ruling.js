// The dialog that rules on a fault (templates/trial/change-dialogs.html): it shows the alleged cause, and asks.

/** @param {{fault: string, machine: string, alleged: string | null}} fill */
function showCauses({ fault, machine, alleged }) {
  const notice = /** @type {HTMLElement} */ (document.querySelector("#rule [data-alleged]"));
  notice.hidden = !alleged;
  notice.querySelector("strong")?.replaceChildren(alleged ?? "");
  for (const option of document.querySelectorAll("#rule option[data-machine]")) {
    if (option instanceof HTMLOptionElement) {
      option.hidden = option.disabled = option.dataset.machine !== machine || option.value === fault;
    }
  }
}

document.addEventListener("click", ({ target }) => {
  const fill = target instanceof Element && target.closest("[data-open=rule]")?.getAttribute("data-fill");
  if (fill) showCauses(JSON.parse(fill));
});
