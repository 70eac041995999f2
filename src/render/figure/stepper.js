// Shows the trace up to the current step. The arrow and page keys, Space, Home and End move through it.
const steps = [...document.querySelectorAll(".trace > li")];
const last = steps.length - 1;
const controls = document.createElement("nav");
let current = 0;

function button(text, target) {
  const element = controls.appendChild(document.createElement("button"));
  element.textContent = text;
  element.onclick = () => show(target());
  return element;
}

const restart = button("Restart", () => 0);
const back = button("← Back", () => current - 1);
const forward = button("Next →", () => current + 1);
const all = button("Show all", () => last);
const counter = controls.appendChild(document.createElement("output"));

function show(step) {
  current = Math.max(0, Math.min(step, last));
  steps.forEach((element, at) => {
    element.classList.toggle("current", at === current);
    element.classList.toggle("later", at > current);
  });
  document.querySelectorAll("[data-step]").forEach((element) => {
    element.classList.toggle("later", element.dataset.step > current);
  });
  document.querySelector("tr.current")?.classList.remove("current");
  const listing = steps[current].closest(".machine")?.querySelector("tbody");
  const instruction = listing?.rows[steps[current].dataset.row];
  instruction?.classList.add("current");
  instruction?.scrollIntoView({ block: "nearest" });
  restart.disabled = back.disabled = current === 0;
  forward.disabled = all.disabled = current === last;
  counter.textContent = `${current + 1} of ${steps.length}`;
  const shown = document.querySelectorAll(`[data-step="${current}"]:not(:has(.trace))`);
  if (current > 0) shown[shown.length - 1]?.scrollIntoView({ block: "nearest" });
  steps[current].scrollIntoView({ block: "nearest" });
}

if (steps.length > 0) {
  steps[0].closest("section").before(controls);
  show(0);
  addEventListener("keydown", (event) => {
    if (event.key === " " && event.target.matches("button:enabled, input, summary")) return;
    const target = {
      ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last,
      PageUp: current - 1, PageDown: current + 1, " ": current + (event.shiftKey ? -1 : 1),
    }[event.key];
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(target);
  });
}
