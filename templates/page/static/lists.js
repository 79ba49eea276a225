// Sorts and filters a table of students, and keeps the current line of a list in sight.
import { all, on } from "./screen.js";

const collator = new Intl.Collator(["ru", "en"], { numeric: true });
const folded = (text) => text.toLowerCase().replaceAll("ё", "е");
let order = null;

function filter(id) {
  const controls = all(`[data-filter="${id}"]`);
  const words = controls.filter((x) => x.matches("input")).flatMap((x) => folded(x.value).split(/\s+/));
  const kinds = controls.filter((x) => x.matches("select")).map((x) => x.value);
  const rows = all(`#${id} tbody tr`);
  for (const row of rows) {
    const text = folded([...row.cells].slice(0, 3).map((cell) => cell.textContent).join(" "));
    const own = row.dataset.kinds?.split("\n") ?? [];
    row.hidden = !words.every((word) => text.includes(word)) || !kinds.every((kind) => own.includes(kind));
  }
  const count = rows.filter((row) => !row.hidden).length;
  all(`[data-count="${id}"]`).forEach((box) => (box.textContent = count));
  all(`[data-none="${id}"]`).forEach((box) => (box.hidden = count > 0));
}

function sort(head, descending) {
  const body = head.closest("table").tBodies[0];
  const text = (row) => row.cells[head.cellIndex]?.textContent.trim() ?? "";
  const number = (row) => (text(row) ? parseFloat(text(row).replace(",", ".")) : -1);
  const compare = head.matches(".figure") ? (a, b) => number(a) - number(b) : (a, b) => collator.compare(text(a), text(b));
  body.append(...[...body.rows].sort((a, b) => (descending ? -1 : 1) * compare(a, b)));
  all("th", head.parentElement).forEach((other) => other.removeAttribute("aria-sort"));
  head.setAttribute("aria-sort", descending ? "descending" : "ascending");
  order = { column: head.cellIndex, descending };
}

const turn = (head) => sort(head, head.getAttribute("aria-sort") === "ascending");

on("input", "[data-filter]", (control) => filter(control.dataset.filter));
on("click", "th[data-sort]", turn);
on("keydown", "th[data-sort]", (head, event) => event.key === "Enter" && turn(head));

document.addEventListener("drawn", () => {
  const heads = all("th[data-sort]");
  heads.forEach((head) => (head.tabIndex = 0));
  if (order && heads[order.column]) sort(heads[order.column], order.descending);
  all("input[data-filter]").forEach((control) => filter(control.dataset.filter));
  all(".index [aria-current]").forEach((line) => line.scrollIntoView({ block: "nearest" }));
});
