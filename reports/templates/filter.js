// The page is whole without this script, which only hides and unfolds. An .item is what a filter keeps or
// hides, a .group goes when its last item does, and a group's .context is searched along with its items.
"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const search = document.getElementById("search");
const device = document.getElementById("device");
const narrowed = document.getElementById("narrowed");
const buttons = all("button[data-only]");
const mostUnfolded = 300;
let items = null;

function indexItems() {
  const contexts = new Map();
  const contextOf = (group) => {
    if (!contexts.has(group)) contexts.set(group, group.querySelector(":scope > .context")?.textContent ?? "");
    return contexts.get(group);
  };
  return all(".item").map((element) => {
    const groups = [];
    for (let up = element.closest(".group"); up; up = up.parentElement.closest(".group")) groups.push(up);
    const text = [element.textContent, ...groups.map(contextOf)].join(" ").toLowerCase();
    return { element, groups, text, device: element.closest("[data-device]")?.dataset.device };
  });
}

function show(element, shown) {
  if (element.hidden === shown) element.hidden = !shown;
}

function applyFilter() {
  items ??= indexItems();
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const verdicts = buttons.filter((button) => button.getAttribute("aria-pressed") === "true").map((button) => button.dataset.only);
  const name = device?.value ?? "";
  const kept = new Set();
  let count = 0;
  for (const item of items) {
    const matches = (!name || item.device === name) && words.every((word) => item.text.includes(word)) &&
      (verdicts.length === 0 || verdicts.includes(item.element.dataset.verdict));
    show(item.element, matches);
    if (matches) item.groups.forEach((group) => kept.add(group));
    count += matches;
  }
  const criteria = [name, verdicts.join(" or "), words.length ? `"${search.value.trim()}"` : ""].filter(Boolean);
  for (const part of all("div[data-device]")) show(part, !name || part.dataset.device === name);
  for (const group of all(".group")) show(group, kept.has(group));
  for (const fold of all(".fold")) fold.open = criteria.length > 0 && count <= mostUnfolded && kept.has(fold);
  // It is printed too, so that a filtered printout cannot pass for the whole report.
  narrowed.textContent = `Filtered by ${criteria.join(", ")}: ${count} of ${items.length} entries are shown.`;
  show(narrowed, criteria.length > 0);
}

search.addEventListener("input", applyFilter);
device?.addEventListener("change", applyFilter);
for (const button of buttons) {
  button.addEventListener("click", () => {
    button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") !== "true");
    applyFilter();
  });
}

let unfoldedForPrint = [];
addEventListener("beforeprint", () => {
  unfoldedForPrint = all(".fold:not([open])");
  for (const fold of unfoldedForPrint) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of unfoldedForPrint) fold.open = false;
});

document.querySelector(".controls").hidden = false;
