// Draws the charts that the page carries as JSON, switches the theme, and refreshes a live page.
"use strict";

const REFRESH_MS = 60_000;
// Okabe and Ito's colours, which stay apart for colour-blind readers.
const THEMES = {
  light: {
    colours: ["#0072b2", "#d55e00", "#009e73", "#b8548f", "#8a6d00"],
    text: "#1b2430", quiet: "#566273", grid: "#e6eaef", panel: "#ffffff", band: "rgba(213,94,0,0.13)",
  },
  dark: {
    colours: ["#56b4e9", "#f0a04b", "#3fc99b", "#e09ac2", "#f0e442"],
    text: "#e4e9f0", quiet: "#a2aebd", grid: "#2b343f", panel: "#1b212a", band: "rgba(240,160,75,0.17)",
  },
};
const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const themeName = () => root.dataset.theme ?? (prefersDark.matches ? "dark" : "light");

function styled(traces, theme) {
  let next = 0;
  return traces.map((trace) => {
    if (trace.type === "heatmap") {
      const colorbar = { ...trace.colorbar, thickness: 10, outlinewidth: 0 };
      return { ...trace, colorscale: "Cividis", colorbar };
    }
    const color = trace.meta?.startsWith("model") ? theme.quiet : theme.colours[next++ % theme.colours.length];
    return { ...trace, line: { ...trace.line, color }, marker: { ...trace.marker, color } };
  });
}

function draw(element) {
  const theme = THEMES[themeName()];
  const { data, layout, bands } = JSON.parse(element.nextElementSibling.textContent);
  // A drag has to scroll the page on a phone, not zoom the chart.
  const touch = matchMedia("(pointer: coarse)").matches;
  const axis = { gridcolor: theme.grid, zerolinecolor: theme.quiet, automargin: true, fixedrange: touch };
  const plain = data[0].type === "heatmap" ? { showgrid: false, zeroline: false } : {};
  const lines = data.every((trace) => trace.mode === "lines");
  Plotly.react(
    element,
    styled(data, theme),
    {
      xaxis: { ...axis, ...plain, ...layout.xaxis },
      yaxis: { ...axis, ...plain, ...layout.yaxis },
      shapes: bands.map(({ x0, x1 }) => ({
        type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below",
        fillcolor: theme.band, line: { width: 1, dash: "dot", color: theme.colours[1] },
      })),
      annotations: bands.slice(0, 6).map(({ x0, name }, place) => ({
        x: x0, xanchor: "left", yref: "paper", y: 0.12, yanchor: "bottom", yshift: 16 * (place % 3),
        text: name, showarrow: false, font: { size: 11 }, bgcolor: theme.panel, opacity: 0.85,
      })),
      font: { family: "system-ui, sans-serif", size: 12, color: theme.text },
      paper_bgcolor: theme.panel,
      plot_bgcolor: theme.panel,
      margin: { l: 8, r: 18, t: 12, b: 8 },
      bargap: data[0].x.length <= 4 ? 0.6 : 0.2,
      showlegend: data.length > 1,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      hovermode: lines ? "x unified" : "closest",
      dragmode: touch ? false : "zoom",
    },
    { responsive: true, displayModeBar: false, showTips: false },
  );
}

function drawAll() {
  document.querySelector("#theme").textContent = themeName() === "dark" ? "Light" : "Dark";
  document.querySelectorAll(".chart").forEach(draw);
}

async function refresh() {
  const main = document.querySelector("main");
  // A new page would take the keyboard's place, or what is being typed, away.
  const inUse = () => main.querySelector(":focus-visible") !== null;
  if (document.hidden || inUse()) return;
  const answer = await fetch(location.href).catch(() => null);
  document.querySelector("#stale").hidden = answer?.ok === true;
  if (!answer?.ok) return;
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (inUse()) return;
  main.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  main.replaceChildren(...fresh.querySelector("main").childNodes);
  drawAll();
}

if (Object.hasOwn(THEMES, localStorage.theme)) root.dataset.theme = localStorage.theme;
const toggle = document.querySelector("#theme");
toggle.hidden = false;
toggle.addEventListener("click", () => {
  localStorage.theme = root.dataset.theme = themeName() === "dark" ? "light" : "dark";
  drawAll();
});
prefersDark.addEventListener("change", drawAll);
drawAll();
if (document.querySelector("main[data-live]")) {
  setInterval(refresh, REFRESH_MS);
  document.addEventListener("visibilitychange", refresh);
}
