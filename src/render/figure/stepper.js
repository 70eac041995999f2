// Shows the trace up to the current step. The arrow keys, Home and End move through it.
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
  restart.disabled = back.disabled = current === 0;
  forward.disabled = all.disabled = current === last;
  counter.textContent = `${current + 1} of ${steps.length}`;
  steps[current].scrollIntoView({ block: "nearest" });
}

if (steps.length > 0) {
  steps[0].parentElement.before(controls);
  show(0);
  addEventListener("keydown", (event) => {
    const target = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last }[event.key];
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(target);
  });
}
