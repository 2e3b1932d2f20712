// A button or list with data-insert="FIELD" adds its value to that field of its form.
function insert(source) {
  const field = source.form.elements[source.dataset.insert];
  field.setRangeText(source.value, field.value.length, field.value.length, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

document.addEventListener("click", ({ target }) => target.matches("button[data-insert]") && insert(target));
document.addEventListener("change", ({ target }) => {
  if (!target.matches("select[data-insert]")) return;
  insert(target);
  target.value = "";
});
