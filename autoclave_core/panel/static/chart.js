// Draws the model's Vega-Lite spec, reports clicks on marks, and outlines the chosen ones.
// vl-convert bundles this file with Vega, and supplies vegaEmbed.
export default {
  render({ model, el }) {
    const field = model.get("field");
    let drawn = null;
    let queue = Promise.resolve();

    // Outlining by class leaves the zoom as it is, and costs no redraw.
    const outline = () => {
      for (const mark of el.querySelectorAll("svg g.role-mark > path")) {
        const name = mark.__data__?.datum?.[field];
        if (name == null) continue;
        mark.dataset.name = name;
        mark.classList.add("ac-pickable");
        mark.classList.toggle("ac-chosen", name === model.get("chosen"));
      }
    };

    const draw = async () => {
      const { spec, name } = model.get("drawing");
      const stage = document.createElement("div");
      const next = spec && (await vegaEmbed(stage, spec, { renderer: "svg", actions: false }));
      next?.view.addEventListener("click", (_, item) => {
        if (item?.datum?.[field] != null) model.send({ picked: item.datum[field] });
      });
      el.replaceChildren(stage);
      // The first plan makes the panel taller, and most of it would lie below the screen.
      if (next && !drawn) el.closest(".ac-panel")?.scrollIntoView({ block: "nearest" });
      drawn?.finalize();
      drawn = next;
      outline();
      el.dataset.drawn = name ?? "";
    };

    const redraw = () => {
      queue = queue.then(draw).catch((error) => (el.textContent = `This chart could not be drawn: ${error.message}`));
    };

    // Python fits each chart's labels to its width, so it has to know how much there is.
    let settling;
    const watcher = new ResizeObserver(() => {
      clearTimeout(settling);
      settling = setTimeout(() => {
        if (!el.clientWidth || Math.abs(el.clientWidth - model.get("room")) < 20) return;
        model.set("room", el.clientWidth);
        model.save_changes();
      }, 200);
    });

    el.classList.add("ac-chart");
    watcher.observe(el);
    model.on("change:drawing", redraw);
    model.on("change:chosen", outline);
    redraw();
    return () => {
      watcher.disconnect();
      drawn?.finalize();
    };
  },
};
