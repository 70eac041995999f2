// Shrinks each derivation to fit the window, as far as it stays legible. Past that, it scrolls.
function shrink() {
  const trees = [...document.querySelectorAll("section:not(.rules) figure > .node")];
  trees.forEach((tree) => (tree.style.zoom = 1));
  const scales = trees.map((tree) => tree.parentElement.clientWidth / (tree.offsetWidth + 16));
  trees.forEach((tree, at) => (tree.style.zoom = Math.max(0.7, Math.min(scales[at], 1))));
}

shrink();
addEventListener("resize", shrink);
addEventListener("change", shrink);
