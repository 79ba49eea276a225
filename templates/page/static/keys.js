// Keys press whatever has them in data-key. They go by place, so the keyboard's language is no matter.
import { isBusy } from "./screen.js";

const TYPING = "input:not([type=checkbox], [type=radio], [type=file]), textarea, select";

document.addEventListener("keydown", (event) => {
  if (event.code === "Escape") return document.activeElement?.blur();
  if (event.ctrlKey || event.altKey || event.metaKey || event.defaultPrevented) return;
  if (event.target.matches(TYPING)) return;
  const target = event.code && document.querySelector(`[data-key~="${event.code}"]`);
  if (!target) return;
  event.preventDefault();
  // A key that is held down, or pressed before the next answer shows, must not rule on it unseen.
  if (isBusy() || (event.repeat && target.matches("button"))) return;
  if (target.matches("input")) {
    target.focus();
    target.select();
  } else {
    target.click();
  }
});
