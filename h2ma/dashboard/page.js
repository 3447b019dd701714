// Streamlit builds a chart anew whenever its data change. This carries over what the visitor did to
// the last one: the zoom, and the legend entries that were hidden. It relies on `window.Plotly`,
// which Streamlit does not promise; tests/dashboard/test_browser.py fails without it.
(() => {
  if (window.h2maViews) return;
  const views = (window.h2maViews = new Map());

  function adopt(plot) {
    const name = plot.closest("[class*='st-key-plot-']")?.className.match(/st-key-plot-(\S+)/)[1];
    if (!name || !plot.on || plot.h2maData === plot.data) return;
    plot.h2maData = plot.data;
    const query = new URLSearchParams(document.querySelector("[data-view]")?.dataset.view);
    // A zoom means nothing on other axes, and each step of a run has its own.
    const axes = ["problem", "on", "sweep", "step", "zoom", "apart"].map((key) => query.get(key));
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

  // Streamlit scrolls to an anchor once, before what is above it has its final height.
  const anchor = new ResizeObserver(() =>
    document.getElementById(location.hash.slice(1))?.scrollIntoView(),
  );
  document.querySelectorAll(".stMainBlockContainer").forEach((page) => anchor.observe(page));
  for (const event of ["wheel", "pointerdown", "keydown"])
    addEventListener(event, () => anchor.disconnect(), {once: true});
})();
