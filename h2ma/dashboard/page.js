// All that the pages do to Streamlit's charts in the browser. It relies on `window.Plotly`, which
// Streamlit does not promise. Without it the charts still work, but draw later and forget their
// zoom; tests/dashboard/test_browser.py fails for both.
(() => {
  if (window.h2maViews) return;
  const views = (window.h2maViews = new Map());
  const OFF_SCREEN_DELAY = 2000; // milliseconds

  // Streamlit draws all of a page's charts twice before it shows any. Here those on the screen go
  // first, each is shown when it is ready, and the first drawing already has the right width.
  function drawInTurn(library) {
    const react = library.react;
    library.react = async (plot, figure, ...rest) => {
      if (plot._fullLayout || !figure?.layout) return react(plot, figure, ...rest);
      await itsTurn(plot);
      if (!plot.isConnected) return plot;
      const width = figure.layout.width ?? (plot.parentElement.getBoundingClientRect().width || undefined);
      return react(plot, {...figure, layout: {...figure.layout, width}}, ...rest);
    };
  }

  let queue = Promise.resolve();
  async function itsTurn(plot) {
    const {top, bottom} = plot.parentElement.getBoundingClientRect();
    if (top > innerHeight || bottom < 0) await seenOrOverdue(plot.parentElement);
    await (queue = queue.then(() => new Promise(afterPainting)));
  }

  async function seenOrOverdue(element) {
    let observer;
    await new Promise((ready) => {
      observer = new IntersectionObserver((seen) => seen.at(-1).isIntersecting && ready());
      observer.observe(element);
      setTimeout(ready, OFF_SCREEN_DELAY);
    });
    observer.disconnect();
  }

  function afterPainting(action) {
    document.hidden ? setTimeout(action) : requestAnimationFrame(() => setTimeout(action));
  }

  if (window.Plotly) drawInTurn(window.Plotly);
  else {
    let library;
    Object.defineProperty(window, "Plotly", {
      configurable: true,
      get: () => library,
      set: (loaded) => drawInTurn((library = loaded)),
    });
  }

  // Streamlit builds a chart anew whenever its data change. This carries over what the visitor did
  // to the last one: the zoom, and the legend entries that were hidden.
  function adopt(plot) {
    const name = plot.closest("[class*='st-key-plot-']")?.className.match(/st-key-plot-(\S+)/)[1];
    if (!name || !plot.on || plot.h2maData === plot.data) return;
    plot.h2maData = plot.data;
    const query = new URLSearchParams(location.search);
    // A zoom means nothing on other axes, and each step of a run has its own.
    const axes = ["problem", "sweep", "step", "zoom", "apart"].map((key) => query.get(key));
    const key = [name, ...axes].join();
    if (!views.has(name)) views.set(name, new Set());
    const group = (trace) => trace.legendgroup || trace.name;
    const hidden = plot.data.flatMap((trace, i) =>
      views.get(name).has(group(trace)) && trace.visible !== "legendonly" ? [i] : [],
    );
    if (hidden.length) Plotly.restyle(plot, {visible: "legendonly"}, hidden);
    if (views.has(key)) Plotly.relayout(plot, views.get(key));
    plot.h2maKey = key;
    if (plot.h2maListening) return;
    plot.h2maListening = true;
    plot.on("plotly_restyle", () => {
      const off = plot.data.filter((trace) => trace.visible === "legendonly");
      views.set(name, new Set(off.map(group)));
    });
    plot.on("plotly_relayout", (change) => {
      const zoom = Object.entries(change).filter(([part]) => /range\[\d\]$|camera$/.test(part));
      if (zoom.length) views.set(plot.h2maKey, {...views.get(plot.h2maKey), ...Object.fromEntries(zoom)});
      else if (Object.keys(change).some((part) => /range$/.test(part))) views.delete(plot.h2maKey);
    });
  }

  new MutationObserver(() => document.querySelectorAll(".js-plotly-plot").forEach(adopt)).observe(
    document.body,
    {childList: true, subtree: true},
  );
})();
