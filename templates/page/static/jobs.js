// Follows the jobs of a class, and what others add to it: a command, another tab, or Excel.
import { all, ask, inTurn, redraw } from "./screen.js";

const watched = new Set();
let timer;
let shown = "";
let expectsJob = false;

export function download(address) {
  Object.assign(document.createElement("a"), { href: address, download: "" }).click();
}

export function watchNewJobs() {
  expectsJob = true;
}

const region = () => document.getElementById("jobs");

function follow() {
  clearTimeout(timer);
  const fresh = all("[data-running]").filter((job) => !watched.has(job.dataset.running));
  for (const job of fresh) watched.add(job.dataset.running);
  if (expectsJob && fresh.length) scrollTo(0, 0);
  expectsJob = false;
  if (region()) timer = setTimeout(poll, region().hasAttribute("data-active") ? 500 : 3000);
}

async function poll() {
  const before = region();
  const response = before && (await ask(before.dataset.poll).catch(() => null));
  if (!response?.ok) return;
  const html = await response.text();
  if (region() !== before) return;
  const after = new DOMParser().parseFromString(html, "text/html").getElementById("jobs");
  if (!after) {
    timer = setTimeout(poll, 1500); // a command holds the class
    return;
  }
  if (html !== shown && after.outerHTML !== before.outerHTML) before.replaceWith(after);
  shown = html;
  const isFinished = finish();
  const hasNews = isFinished || before.dataset.number !== after.dataset.number;
  if (hasNews && document.querySelector("main[data-follows]")) inTurn(redraw, { quietly: true });
  follow();
}

/** Whether any job that this page saw running has ended. */
function finish() {
  const jobs = all("[data-over]").filter((job) => watched.delete(job.dataset.over));
  for (const job of jobs.filter((job) => !job.hidden)) {
    all("a[download]", job).slice(0, 1).forEach((link) => download(link.href));
  }
  const next = jobs.find((job) => job.dataset.leads);
  if (next && document.querySelector("main[data-leaves]")) location.assign(next.dataset.leads);
  return jobs.length > 0;
}

document.addEventListener("drawn", () => {
  shown = "";
  finish();
  follow();
});
addEventListener("focus", poll);
