// Draws a screen again without a reload. Scrolling, the focus and unsaved typing stay as they were.

// Unsaved typing is kept for each class or draft, so that it outlives a reload and a look at another screen.
const storageKey = location.pathname.split("/").slice(1, 3).join("/");
const unsaved = new Map(JSON.parse(sessionStorage.getItem(storageKey)));
const remember = () => sessionStorage.setItem(storageKey, JSON.stringify([...unsaved]));
let queue = Promise.resolve();
let pending = 0;

export const all = (selector, within = document) => [...within.querySelectorAll(selector)];
export const isBusy = () => pending > 0;

/** Listens for an event on every element that matches, now or later. */
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

/** Requests go one at a time, in the order in which they were made. */
export function inTurn(step, { quietly = false } = {}) {
  const count = (change) => {
    pending += quietly ? 0 : change;
    document.body.setAttribute("aria-busy", isBusy());
  };
  count(1);
  queue = queue.then(step).catch(complain).finally(() => count(-1));
  return queue;
}

class Lost extends Error {}

function complain(error) {
  if (!(error instanceof Lost)) console.error(error);
}

export async function ask(address, options = {}) {
  const response = await fetch(address, options).catch(() => null);
  const isShutOut = response?.status === 401;
  const banner = document.getElementById("lost");
  banner.hidden = Boolean(response) && !isShutOut;
  if (banner.hidden) return response;
  banner.textContent = document.body.dataset[isShutOut ? "shutOut" : "offline"];
  throw new Lost();
}

export function announce() {
  for (const [id, value] of unsaved) {
    const field = document.getElementById(id);
    if (field) setValue(field, value);
  }
  document.dispatchEvent(new Event("drawn"));
}

export async function draw(response) {
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const { id: focused, selectionStart, selectionEnd } = document.activeElement ?? {};
  const places = new Map(all("[data-scroll]").map((x) => [x.dataset.scroll, [x.scrollLeft, x.scrollTop]]));
  const top = new URL(response.url).pathname === location.pathname ? scrollY : 0;
  for (const kept of all("[data-kept]")) page.getElementById(kept.id)?.replaceWith(kept);
  document.title = page.title;
  document.documentElement.lang = page.documentElement.lang;
  document.body.replaceWith(page.body);
  document.body.setAttribute("aria-busy", isBusy());
  if (response.url !== location.href) history.pushState(null, "", response.url);
  scrollTo(0, top);
  for (const box of all("[data-scroll]").filter((x) => places.has(x.dataset.scroll))) {
    box.scrollTo(...places.get(box.dataset.scroll));
  }
  announce();
  const field = focused && document.getElementById(focused);
  field?.focus?.({ preventScroll: true });
  if (field && selectionStart != null) field.setSelectionRange(selectionStart, selectionEnd);
}

export const redraw = async (address = location.href) => draw(await ask(address));

const isTick = (field) => field.type === "checkbox" || field.type === "radio";
const valueOf = (field) => (isTick(field) ? field.checked : field.value);

function setValue(field, value) {
  field[isTick(field) ? "checked" : "value"] = value;
  markUnsaved(field);
}

function markUnsaved(field) {
  if (!field.form?.elements.seen) return; // only a ruling could be taken for a saved one
  field.classList.add("unsaved");
  field.form.dataset.note = document.body.dataset.unsaved;
}

/** Gives a function to call once the form is saved. What was typed meanwhile stays unsaved. */
export function sending(form) {
  const sent = [...form.elements].map((field) => [field.id, valueOf(field)]);
  return () => {
    sent.forEach(([id, value]) => unsaved.get(id) === value && unsaved.delete(id));
    remember();
  };
}

on("input", "input[id], textarea[id], select[id]", (field) => {
  if (field.type === "file" || field.type === "radio") return;
  unsaved.set(field.id, valueOf(field));
  remember();
  markUnsaved(field);
});

on("click", "a[data-swap]", (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  inTurn(() => redraw(link.href));
});

on("click", "[data-cookie]", (button) => {
  document.cookie = `${button.dataset.cookie}; path=/; max-age=31536000; samesite=strict`;
  inTurn(redraw);
});

on("click", "[data-load]", (button) =>
  inTurn(async () => {
    const response = await ask(button.dataset.load);
    const box = document.getElementById(button.dataset.into);
    box.innerHTML = await response.text();
    box.scrollTop = 0;
  }),
);

addEventListener("popstate", () => inTurn(redraw));

document.addEventListener("drawn", () => {
  if (document.querySelector("main[data-retry]")) setTimeout(() => inTurn(redraw, { quietly: true }), 1500);
});
