// The live map, and the latest decisions beside it.

import { all, follow, get, repeat } from "./api.js";
import { badge, code, figure, fill, h, heading, ueLink } from "./dom.js";
import { Plot } from "./plot.js";

const COLOURS = ["#2563eb", "#e0590b", "#0d9488", "#9333ea", "#db2777", "#65a30d", "#0891b2", "#78716c"];
const FEED_LENGTH = 8;

const covers = (ladn, cell) =>
  ladn.cells.includes(cell.id) || ladn.tracking_areas.some((area) => area.tac === (cell.tracking_areas?.find((own) => own.plmn === area.plmn) ?? cell).tac && cell.plmns.includes(area.plmn));

/** Cells with no location stand on a grid, unless others have one. */
function positions(cells) {
  const located = cells.filter((cell) => cell.location);
  if (!located.length) {
    const side = Math.ceil(Math.sqrt(cells.length));
    return cells.map((cell, n) => ({ cell, x: n % side, y: Math.floor(n / side) }));
  }
  const squeeze = Math.cos((located[0].location.lat * Math.PI) / 180);
  return located.map((cell) => ({ cell, x: cell.location.lon * squeeze, y: -cell.location.lat }));
}

function key(colour, label) {
  const swatch = h("span.swatch");
  swatch.style.background = colour;
  return h("span", swatch, label);
}

export async function mapPage(signal) {
  const [cells, ladns, latest] = await Promise.all([all("/cells"), all("/ladns"), get(`/decisions?limit=${FEED_LENGTH}`)]);
  const plmns = [...new Set(cells.flatMap((cell) => cell.plmns))].sort();
  const colourOf = (plmn) => COLOURS[Math.max(plmns.indexOf(plmn), 0) % COLOURS.length];
  const sites = positions(cells).map(({ cell, x, y }) => ({
    id: cell.id,
    x,
    y,
    label: cell.base_station,
    colours: cell.plmns.map(colourOf),
    ladns: ladns.filter((ladn) => covers(ladn, cell)),
  }));
  const canvas = h("canvas", { tabindex: 0, role: "img", "aria-label": "Map of the cells. Arrow keys pan; plus and minus zoom." });
  const plot = new Plot(canvas, sites, signal);
  const [figures, feed] = [h("div.row"), h("ul.feed")];
  let recent = latest.items;
  let moves = 0;

  follow(signal, "decision", (decision) => {
    recent = [decision, ...recent].slice(0, FEED_LENGTH);
    if (decision.outcome !== "completed" || !decision.target_plmn) return;
    moves++;
    plot.trail(decision.serving_cell, decision.target_cell, colourOf(decision.target_plmn));
  });
  await repeat(signal, 1000, async () => {
    const ues = await all("/ues", 2);
    plot.counts = new Map();
    for (const { serving_cell: cell } of ues) plot.counts.set(cell, (plot.counts.get(cell) ?? 0) + 1);
    plot.draw();
    const roaming = ues.filter((ue) => ue.serving_plmn !== ue.home_plmn).length;
    fill(figures, figure(cells.length, "cells"), figure(ues.length, "UEs shown"), figure(roaming, "roaming"), figure(moves, "moves while you watch"));
    // A list that changed under the keyboard or the pointer could not be used.
    if (feed.matches(":focus-within, :hover")) return;
    fill(feed, recent.map((each) => h("li",
      h("div.row", badge(each.outcome), each.kind.replace("_", " ")),
      each.ue && h("div", ueLink(each.ue)),
      h("small", code([each.serving_cell, each.target_cell].filter(Boolean).join(" → "))),
    )));
  });

  const legend = h("div.row",
    plmns.map((plmn) => key(colourOf(plmn), plmn)),
    ladns.length > 0 && key("#eab30870", `LADN ${ladns.map((ladn) => ladn.dnn).join(", ")}`),
    h("small", "Dots are UEs, around their serving cell."),
    sites.length < cells.length && h("small", `${cells.length - sites.length} cells have no location.`),
  );
  const empty = h("p.muted", "There are no cells yet. Add some with ", code("ranctl apply FILE"), " or ", code("ranctl import FILE"), ".");
  return [
    heading("Map", "Cells by PLMN, with their UEs and handovers as they happen."),
    h("div.split", h("section.card", figures, cells.length ? [canvas, legend] : empty), h("section.card", h("h2", "Latest decisions"), feed)),
  ];
}
