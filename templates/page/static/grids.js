// A sheet's grid: choosing a student's cell, selecting cells, and scrolling a pair.
import { all, announce, ask, inTurn, on } from "./screen.js";

function choose(cells) {
  all("td.chosen").forEach((cell) => cell.classList.remove("chosen"));
  cells.forEach((cell) => cell.classList.add("chosen"));
}

function inspect(cell) {
  const paper = cell.closest("[data-inspects]");
  const address = new URL(`${paper.dataset.placeOf}&cell=${cell.dataset.cell}`, location.href);
  choose([cell]);
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
  inTurn(async () => {
    if (!cell.matches(".chosen")) return; // the teacher has moved on
    const response = await ask(paper.dataset.inspects + address.search);
    if (!response.ok) return location.assign(address);
    document.getElementById("cell").innerHTML = await response.text();
    document.querySelector(".side").scrollTop = 0;
    all(".answers [aria-current]").forEach((line) => line.removeAttribute("aria-current"));
    history.replaceState(null, "", address);
    announce();
  });
}

function neighbour(cell, key) {
  if (key === "ArrowLeft") return cell.previousElementSibling;
  if (key === "ArrowRight") return cell.nextElementSibling;
  const row = cell.parentElement[key === "ArrowUp" ? "previousElementSibling" : "nextElementSibling"];
  return [...(row?.cells ?? [])].findLast((other) => other.offsetLeft <= cell.offsetLeft);
}

on("click", "[data-inspects] td", inspect);
on("keydown", "[data-inspects]", (paper, event) => {
  if (!event.key.startsWith("Arrow")) return;
  event.preventDefault();
  const cell = paper.querySelector("td.chosen");
  const next = cell ? neighbour(cell, event.key) : paper.querySelector("td");
  if (next?.matches("td")) inspect(next);
});

let corner = null;
let kept = ""; // the ranges that were selected before, where several may be

function placeOf(cell) {
  const [, letters, row] = cell.dataset.cell.match(/([A-Z]+)(\d+)/);
  return [Number(row), parseInt(letters, 36)];
}

function select(cell) {
  const paper = cell.closest("[data-selects]");
  const ends = [placeOf(corner), placeOf(cell)];
  const isInside = (value, side) => (value - ends[0][side]) * (value - ends[1][side]) <= 0;
  choose(all("td", paper).filter((other) => placeOf(other).every(isInside)));
  const cells = corner === cell ? cell.dataset.cell : `${corner.dataset.cell}:${cell.dataset.cell}`;
  const field = document.getElementById(paper.dataset.selects);
  field.value = paper.dataset.sheet ? `${kept}${paper.dataset.sheet}!${cells}` : cells;
  if (paper.dataset.sheet) field.dispatchEvent(new Event("input", { bubbles: true }));
  document.getElementById("selected-formula").textContent = corner.title;
}

on("mousedown", "[data-selects] td", (cell, event) => {
  if (!event.shiftKey || !corner?.isConnected) {
    const { value } = document.getElementById(cell.closest("[data-selects]").dataset.selects);
    [corner, kept] = [cell, value && (event.ctrlKey || event.metaKey) ? `${value}, ` : ""];
  }
  select(cell);
});
on("mouseover", "[data-selects] td", (cell, event) => event.buttons === 1 && corner?.isConnected && select(cell));

/** Within its own box, so that the page itself stays where it is. */
function bringIntoSight(cell) {
  const paper = cell.closest(".paper");
  const [inner, outer] = [cell, paper].map((element) => element.getBoundingClientRect());
  if (inner.top < outer.top + 20 || inner.top > outer.bottom - 30) paper.scrollTop += inner.top - outer.top - outer.height / 3;
  if (inner.left < outer.left || inner.left > outer.right - 80) paper.scrollLeft += inner.left - outer.left - outer.width / 2;
}

document.addEventListener("drawn", () => {
  for (const paper of all(".paper")) {
    const cell = paper.querySelector("td.chosen, td.pointed, td.likely");
    if (cell) bringIntoSight(cell);
  }
});

document.addEventListener("scroll", ({ target }) => {
  if (!target.matches?.("[data-twin]:hover")) return;
  for (const twin of all("[data-twin]").filter((other) => other !== target)) twin.scrollTo(target.scrollLeft, target.scrollTop);
}, true);
