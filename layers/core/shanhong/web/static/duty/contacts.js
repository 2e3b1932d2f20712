// The whole address book is in the page, so searching needs no network.
const form = document.querySelector("form[role=search]");
const buttons = [...document.querySelectorAll(".switch button")];

function filter() {
  const words = form.elements.q.value.normalize("NFKC").toLowerCase().replaceAll("-", "").split(/\s+/).filter(Boolean);
  const book = buttons.find((button) => button.getAttribute("aria-pressed") === "true").value;
  const sections = [...document.querySelectorAll("[data-book]")];
  for (const section of sections) {
    const contacts = [...section.querySelectorAll("[data-search]")];
    for (const contact of contacts) contact.hidden = !words.every((word) => contact.dataset.search.includes(word));
    // A search covers both books: nobody should miss a number for being on the wrong tab.
    section.hidden = contacts.every((contact) => contact.hidden) || (!words.length && section.dataset.book !== book);
  }
  document.querySelector(".switch").hidden = words.length > 0;
  document.querySelector("#nobody").hidden = sections.some((section) => !section.hidden);
}

for (const button of buttons) {
  button.addEventListener("click", () => {
    for (const other of buttons) other.setAttribute("aria-pressed", other === button);
    filter();
  });
}
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
filter();
