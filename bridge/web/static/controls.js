// What clicks and keys do. The listeners sit on the document, so that elements can come and go.

import { show } from "./dom.js";
import { request } from "./gateway.js";
import { choose, press } from "./panel.js";
import { withChoices } from "./route.js";

const byId = (id) => document.getElementById(id);
let fading, typing;

/** Tell how `work` ended: with the text that it gives, or with its error. */
async function report(work, waiting = "") {
  clearTimeout(fading);
  show(byId("notice"), waiting || null);
  show(byId("notice"), await work.catch((error) => `Not done: ${error.message}`));
  clearTimeout(fading);
  fading = setTimeout(() => show(byId("notice")), 5000);
}

async function copy(button) {
  // The clipboard API is there only with TLS or on localhost.
  if (navigator.clipboard) await navigator.clipboard.writeText(button.dataset.copy);
  else {
    getSelection().selectAllChildren(button);
    if (!document.execCommand("copy")) throw new Error("it is selected, so copy it by hand");
  }
  return `Copied ${button.dataset.copy}`;
}

async function download(kind) {
  const response = await request(`export/${kind}`, {}, 300000);
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  return `Downloaded ${link.download}`;
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.copy) report(copy(button));
  else if (button?.dataset.download) report(download(button.dataset.download), "Making the file…");
  else if (button?.id === "skip") byId("view").focus();
  else if (button?.id === "to-panel") byId("panel").focus();
  else if (target.closest(".cell")) document.querySelector("[role=search]").scrollIntoView({ block: "center" });
});

document.addEventListener("input", ({ target }) => {
  if (target.matches("#panel select")) choose(target.value);
  const filters = target.closest("[role=search]");
  if (!filters) return;
  clearTimeout(typing);
  typing = setTimeout(() => {
    const chosen = [...filters.querySelectorAll("[name]")].map((field) => [field.name, field.value]);
    if (filters.isConnected) location.replace(withChoices({ ...Object.fromEntries(chosen), points: "" }));
  }, 150);
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  report(press(event.target));
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const search = document.querySelector("[role=search] input");
  let next = null;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === "/" && !target.matches("input, select")) next = search;
  else if (target.matches(".cell")) {
    const cells = [...target.parentNode.children];
    const across = cells.filter((cell) => cell.offsetTop === cells[0].offsetTop).length;
    next = cells[cells.indexOf(target) + { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -across, ArrowDown: across }[key]];
  }
  if (!next) return;
  event.preventDefault();
  next.focus();
});
