// Sends forms. A refusal is shown beside what caused it, and the form is left as it was.
import { all, ask, draw, inTurn, on, redraw, sending } from "./screen.js";
import { download, watchNewJobs } from "./jobs.js";

const underway = new WeakSet();
let pause;

/** `source` is the button or the field that sends it. `files` are pairs of a name and a file. */
function send(source, { action, files = [], quietly = false } = {}) {
  const form = source.form ?? source;
  const isDraft = "autosave" in form.dataset;
  if (underway.has(form) && !isDraft) return; // a double click is one ruling
  underway.add(form);
  clearTimeout(pause);
  const body = new FormData(form, source.type === "submit" ? source : null);
  for (const field of all("input[type=file]", form)) body.delete(field.name);
  for (const [name, file] of files) body.append(source.name, file, name);
  if (action) body.set("action", action);
  const saved = sending(form);
  const place = all(".refusal").indexOf(placeOf(source));

  inTurn(async () => {
    try {
      if (files.reduce((sum, [, file]) => sum + file.size + 1000, 0) > document.body.dataset.mostBytes) {
        return refuse(place, document.body.dataset.tooLarge);
      }
      const headers = { "X-Page": "form" };
      const response = await ask(form.getAttribute("action"), { method: "POST", body, headers });
      const refusal = response.headers.get("X-Refusal");
      if (refusal === "outdated") await redraw();
      if (refusal) return refuse(place, await response.text());
      saved();
      if (quietly) return;
      if (!isDraft && document.activeElement?.form === form) document.activeElement.blur();
      if (response.headers.has("X-Download")) return download(response.headers.get("X-Download"));
      watchNewJobs();
      await (response.redirected ? draw(response) : redraw(form.dataset.stays));
    } finally {
      underway.delete(form);
    }
  }, { quietly });
}

function placeOf(source) {
  const form = source.form ?? source;
  const within = source.closest("[data-place]") ?? form.querySelector(".finish") ?? form;
  return within.querySelector(".refusal");
}

function refuse(place, words) {
  const box = all(".refusal")[place] ?? document.getElementById("lost");
  box.textContent = words;
  box.hidden = false;
  box.scrollIntoView({ block: "nearest" });
}

on("submit", "form", (form, event) => {
  event.preventDefault();
  for (const name of ["points", "comment"].filter((name) => name in (event.submitter?.dataset ?? {}))) {
    form.elements[name].value = event.submitter.dataset[name];
    form.elements[name].dispatchEvent(new Event("input", { bubbles: true }));
  }
  const question = event.submitter?.dataset.confirm;
  if (!question || confirm(question)) send(event.submitter ?? form);
});

on("change", "form :is(input, select, textarea)", (field) => {
  if (field.type === "file") {
    const files = [...field.files].map((file) => [file.name, file]);
    if (files.length) send(field, { action: field.dataset.act, files });
    field.value = "";
  } else if ("autosave" in field.form.dataset && field.id !== "selection") {
    // A text loses the focus as the mouse goes down. Drawing then would take the button away.
    const isText = field.matches("textarea, input:not([type])");
    send(field, { action: "save", quietly: isText || !("act" in field.dataset) });
  }
});

on("input", "[data-autosave] :is(textarea, input:not([type], #selection))", (field) => {
  clearTimeout(pause);
  pause = setTimeout(() => field.isConnected && send(field, { action: "save", quietly: true }), 800);
});

on("paste", "[data-on-paste]", (field) => setTimeout(() => send(field, { action: "save" })));

// Dropping. A file that misses the target must not replace the page.
document.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
document.addEventListener("drop", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
on("dragover", ".drop", (zone) => zone.classList.add("over"));
on("dragleave", ".drop", (zone) => zone.classList.remove("over"));
on("drop", ".drop", async (zone, event) => {
  zone.classList.remove("over");
  const field = zone.querySelector("input");
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = await Promise.all(items.map((item) => filesIn(item.webkitGetAsEntry() ?? item.getAsFile())));
  send(field, { action: field.dataset.act, files: found.flat() });
});

/** A folder's name may say whose its files are, so each keeps its path. */
async function filesIn(entry) {
  if (entry instanceof File) return [[entry.name, entry]];
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...ends) => entry.file(...ends))]];
  const reader = entry.createReader();
  const files = [];
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    files.push(...(await Promise.all(some.map(filesIn))).flat());
  }
  return files;
}
