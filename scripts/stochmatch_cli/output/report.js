for (const player of document.querySelectorAll(".player")) {
  const frames = JSON.parse(player.dataset.frames);
  const [slider, back, next, caption] = ["input", ".back", ".next", ".caption"].map((s) => player.querySelector(s));
  const [edges, vertices] = ["path", "circle"].map((s) => player.querySelectorAll(s));
  const show = (step) => {
    const marks = [], active = [];
    for (const frame of frames.slice(0, step + 1)) {
      for (const [edge, mark] of frame.edges) marks[edge] = mark;
      for (const [vertex, isActive] of frame.vertices) active[vertex] = isActive;
    }
    edges.forEach((edge, e) => edge.setAttribute("class", `m${marks[e]}${e === frames[step].action ? " now" : ""}`));
    vertices.forEach((vertex, v) => vertex.setAttribute("class", active[v] ? "" : "gone"));
    caption.textContent = `Step ${step} of ${frames.length - 1}: ${frames[step].caption}`;
    slider.value = step;
    back.disabled = step === 0;
    next.disabled = step === frames.length - 1;
  };
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  back.addEventListener("click", () => show(slider.valueAsNumber - 1));
  next.addEventListener("click", () => show(slider.valueAsNumber + 1));
  show(0);
}
