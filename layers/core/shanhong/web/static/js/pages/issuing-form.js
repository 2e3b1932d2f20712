// The division buttons and the text field show the same list.
const field = document.querySelector("[name=regions]");
const buttons = [...document.querySelectorAll("#divisions button")];
const chosen = () => field.value.split(/[\s,，、;；]+/).filter(Boolean);

function show() {
  for (const button of buttons) button.setAttribute("aria-pressed", chosen().includes(button.value));
}

for (const button of buttons) {
  button.addEventListener("click", () => {
    const others = chosen().filter((name) => name !== button.value);
    field.value = (chosen().includes(button.value) ? others : [...others, button.value]).join("、");
    show();
  });
}
field.addEventListener("input", show);
show();
