// Confirms one or many questions and faults as they stand, in one request (templates/questions/parts.html).
const picked = (list) => [...list.querySelectorAll("[data-pick]:checked")];

function showCount(list) {
  const button = list.querySelector("[data-open=confirm-many]");
  if (!button) return;
  const { length } = picked(list);
  button.disabled = !length;
  button.querySelector("span").textContent = length || "";
}

document.addEventListener("click", ({ target }) => {
  const list = target.closest("[data-picking]");
  if (!list) return;
  if (target.closest("[data-pick-all]")) {
    const boxes = [...list.querySelectorAll("[data-pick]")];
    const wanted = !boxes.every((box) => box.checked);
    for (const box of boxes) box.checked = wanted;
  }
  if (target.closest("[data-open=confirm-many]")) {
    const events = picked(list).flatMap((box) => JSON.parse(box.dataset.pick));
    document.querySelector("#confirm-many [name=confirming]").value = JSON.stringify(events);
  }
  showCount(list);
});

document.addEventListener("api:send", ({ detail }) => {
  const { id, confirming, answer } = detail.body;
  if (!confirming) return;
  detail.body = JSON.parse(confirming).map((event, index) => ({
    id: `${id}-${index}`,
    [event.type === "fault_ruled" ? "reason" : "answer"]: answer,
    ...event,
  }));
});
