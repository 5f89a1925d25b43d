// The page reads whole without this script, which adds the filter and opens what a link points at.
const filter = document.getElementById("filter");
const cards = [...document.querySelectorAll(".finding")].map((element) => ({
  element,
  kinds: element.dataset.kinds.trim().split(" "),
  text: [...element.querySelectorAll("summary, dd, .places h3")].map((part) => part.textContent).join(" ").toLowerCase(),
}));

function applyFilter() {
  const words = filter.elements.text.value.toLowerCase().split(/\s+/);
  const isTicked = (kind) => filter.elements[kind]?.checked ?? true;
  for (const { element, kinds, text } of cards) {
    element.hidden = !(kinds.every(isTicked) && words.every((word) => text.includes(word)));
  }
  filter.elements.shown.value = `${cards.filter((card) => !card.element.hidden).length} shown`;
}

function revealTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const card = target?.closest(".card");
  if (!card) return;
  card.hidden = false;
  card.open = true;
  target.scrollIntoView();
}

filter.hidden = cards.length === 0;
filter.addEventListener("input", applyFilter);
filter.addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", revealTarget);
applyFilter();
revealTarget();
