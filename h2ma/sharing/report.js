function draw(figure) {
  const plot = figure.querySelector(".plot");
  if (plot.data) return;
  const {data, layout} = JSON.parse(figure.querySelector("script").textContent);
  layout.font = {family: "system-ui, sans-serif", color: "#1d232b"};
  layout.template = {layout: {yaxis: {title: {standoff: 12}}}}; // clear of wide tick labels
  Plotly.newPlot(plot, data, layout, {responsive: true, displaylogo: false, showSendToCloud: false});
}

// One a turn, so that the page can be read while the later ones are drawn.
for (const figure of document.querySelectorAll("figure")) {
  const link = figure.querySelector("a[download$='.svg']");
  if (link) link.href = figure.querySelector("img").src;
  if (!figure.closest("[hidden]")) setTimeout(draw, 0, figure);
}

for (const player of document.querySelectorAll(".player")) {
  const frames = player.querySelectorAll(".frame");
  const [button, slider] = player.querySelector(".controls").children;
  let timer = null;
  const show = () => {
    frames.forEach((frame, i) => (frame.hidden = i + 1 !== slider.valueAsNumber));
    draw(frames[slider.value - 1].querySelector("figure"));
  };
  const pause = () => {
    clearInterval(timer);
    [timer, button.textContent] = [null, "Play"];
  };
  slider.oninput = () => (pause(), show());
  button.onclick = () => {
    if (timer) return pause();
    if (slider.value === slider.max) slider.value = 1;
    show();
    button.textContent = "Pause";
    timer = setInterval(() => (slider.value === slider.max ? pause() : (slider.stepUp(), show())), 1500);
  };
}

// Paper has no click, so the folded evidence is opened for it.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((d) => (d.open = true)));
