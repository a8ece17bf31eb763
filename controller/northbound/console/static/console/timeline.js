// Charts of drops and handovers over time, with the operators' revisions marked on them.

import { itemsIfAllowed } from "./api.js";
import { card, h, legendKey } from "./dom.js";
import { CAUSES, COUNTS, kpis } from "./kpis.js";
import { escaped, plot, themed } from "./plotly.js";

const MAX_BARS = 60;
const MAX_MARKS = 8;
const BAR_LENGTHS_S = [10, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400, 604_800];

const DROPS = Object.entries(CAUSES).map(([cause, style]) => ({ ...style, read: (item) => item.drops_by_cause[cause] }));
const HANDOVERS = [
  { label: "Completed", colour: "#3b82f6", read: (item) => item.handovers },
  { label: "Redirections", colour: "#0d9488", read: (item) => item.redirections },
  { label: COUNTS.failed_handovers, colour: "#dc2626", read: (item) => item.failed_handovers },
];

const utc = (ms) => new Date(ms).toISOString().slice(0, -1);
const duration = (s) => (s < 60 ? `${s} s` : s < 3600 ? `${s / 60} min` : s < 86_400 ? `${s / 3600} h` : `${s / 86_400} d`);

/** Revisions that are too close for a label each share one. */
function marks(revisions, from, to) {
  const groups = [];
  for (const revision of revisions.toReversed()) {
    const at = Date.parse(revision.time);
    if (at < from || at > to) continue;
    if (!groups.length || at - groups.at(-1).at > (to - from) / MAX_MARKS) groups.push({ at, members: [] });
    groups.at(-1).members.push(revision);
  }
  const line = { color: themed("muted"), width: 1, dash: "dot" };
  return {
    shapes: groups.flatMap((group) => group.members).map(({ time }) => ({ type: "line", x0: utc(time), x1: utc(time), yref: "paper", y0: 0, y1: 1, line })),
    annotations: groups.map(({ at, members }) => ({
      x: utc(at), y: 1, yref: "paper", yanchor: "bottom", showarrow: false, font: { color: themed("accent") },
      name: String(members.at(-1).number),
      text: `r${members[0].number}${members.length > 1 ? `–${members.at(-1).number}` : ""}`,
      hovertext: members.slice(-5).map((each) => escaped(`Revision ${each.number} by ${each.author}: ${each.summary}`)).join("<br>"),
    })),
  };
}

function bars({ items, bucket_s: bucketS }, revisions, series) {
  const times = items.map((item) => Date.parse(item.time));
  const barS = BAR_LENGTHS_S.find((s) => s >= bucketS && (times.at(-1) - times[0]) / 1000 / s <= MAX_BARS) ?? BAR_LENGTHS_S.at(-1);
  const barMs = barS * 1000;
  const groups = Map.groupBy(items, (_, n) => times[n] - (times[n] % barMs));
  const starts = [...groups.keys()];
  const [from, to] = [starts[0], Math.max(starts.at(-1) + barMs, Date.parse(revisions[0]?.time) || 0, starts[0] + 6 * barMs)];
  const data = series.map(({ label, colour, read }) => ({
    type: "bar", name: label, marker: { color: colour, line: { width: 0 } }, offset: 0.08 * barMs, width: 0.84 * barMs,
    x: starts.map(utc),
    y: [...groups.values()].map((group) => group.reduce((sum, item) => sum + read(item), 0)),
  }));
  const tallest = Math.max(...starts.map((_, n) => data.reduce((sum, trace) => sum + trace.y[n], 0)));
  const axis = { fixedrange: true, gridcolor: themed("line"), zerolinecolor: themed("line") };
  const layout = {
    barmode: "stack", hovermode: "x unified", showlegend: false, margin: { l: 52, r: 16, t: 20, b: 38 },
    hoverlabel: { bgcolor: themed("card"), bordercolor: themed("line"), font: { color: themed("text") } },
    xaxis: { ...axis, type: "date", showgrid: false, range: [utc(from - barMs / 4), utc(to + barMs / 4)], nticks: 6, tickangle: 0 },
    yaxis: { ...axis, ticksuffix: " ", title: { text: `per ${duration(barS)}`, font: { size: 12 } }, ...(tallest < 5 && { dtick: 1 }), range: [0, Math.max(tallest, 1) * 1.05] },
    ...marks(revisions, from, to),
  };
  return { data, layout };
}

/** The two charts, and a function that fills them for a selection of KPIs. */
export function timelines(signal) {
  let [counts, revisions] = [];
  const charts = [["Drops by cause", DROPS], ["Handovers", HANDOVERS]].map(([title, series]) => {
    const element = h("div.timeline", { hidden: true, role: "img", "aria-label": `${title}, over time` });
    const clickannotation = ({ annotation }) => (location.hash = `#/history/${annotation.name}`);
    const legend = h("small.row.legend", series.map(({ colour, label }) => legendKey(colour, label)));
    return { title, element, legend, empty: h("p.muted", "Nothing was counted in this period."), draw: plot(signal, element, () => bars(counts, revisions, series), { clickannotation }) };
  });
  async function refresh(selection) {
    [counts, revisions] = await Promise.all([kpis({ ...selection, by: "time", limit: 5000 }), itemsIfAllowed("/revisions?edits_only=true&limit=200")]);
    for (const { element, empty, draw } of charts) {
      [element.hidden, empty.hidden] = [!counts.items.length, counts.items.length > 0];
      if (counts.items.length) draw();
    }
  }
  return { view: h("div.halves", charts.map(({ title, element, legend, empty }) => card(title, element, empty, legend))), refresh };
}
