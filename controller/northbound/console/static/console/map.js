// The live map with its search and its colours, and the latest decisions beside it.

import { all, follow, get, path, query, repeat } from "./api.js";
import { CellMap, LADN_COLOUR } from "./cell-map.js";
import { byCount, byPlmn } from "./colouring.js";
import { move, verdict } from "./decision.js";
import { card, code, figure, fill, h, heading, legendKey, outcome, renew, ueLink } from "./dom.js";
import { placed } from "./geometry.js";
import { COUNTS, periodChoice, periodStart } from "./kpis.js";

const FEED_LENGTH = 7;
const MAX_MATCHES = 6;
const MAX_MOVES = 100;

/** Where the map was left, so that it is the same after a visit to a cell's page. */
const left = { camera: null, colourBy: "plmn" };

function searchBox(cells, onChoice) {
  const matches = h("div.matches");
  const choose = (cell) => (fill(matches), onChoice(cell));
  let texts;
  const oninput = ({ target }) => {
    const wanted = target.value.trim().toLowerCase();
    texts ??= cells.map((cell) => `${cell.id}\n${cell.station}\n${cell.stationName}\n${cell.name ?? ""}`.toLowerCase());
    const found = cells.filter((_, n) => texts[n].includes(wanted)).slice(0, MAX_MATCHES);
    const buttons = found.map((cell) => h("button", { type: "button", onclick: () => choose(cell) }, code(cell.id), h("small", cell.name ?? cell.station)));
    fill(matches, wanted && (found.length ? buttons : h("small", "No cell on the map matches.")));
  };
  const onsubmit = (event) => (event.preventDefault(), matches.querySelector("button")?.click());
  return h("form", { role: "search", onsubmit }, h("input", { type: "search", "aria-label": "Find a cell", placeholder: "Find a cell or base station", oninput }), matches);
}

/** Keeps the UEs and their moves on the map, and returns the figures and the feed that go with them. */
async function watch(signal, map, cellById, cellCount) {
  const [figures, feed] = [h("div.row"), h("ul.feed")];
  let recent = (await get(`/decisions?limit=${FEED_LENGTH}`)).items;
  let [moves, moved, drawn] = [[], 0, "[]"];
  follow(signal, "decision", (decision) => {
    recent = [decision, ...recent].slice(0, FEED_LENGTH);
    if (decision.outcome !== "completed" || !decision.target_plmn) return;
    moved++;
    const ends = [decision.serving_cell, decision.target_cell].map((id) => cellById.get(id));
    if (ends.every(Boolean)) moves = [...moves.slice(-MAX_MOVES), ends];
  });
  await repeat(signal, 2000, async () => {
    const ues = await all("/ues", 2);
    map.ues = new Map([...Map.groupBy(ues, (ue) => ue.serving_cell)].map(([cell, served]) => [cell, served.length]));
    [map.moves, moves] = [moves, []];
    const state = JSON.stringify([...map.ues, ...map.moves]);
    if (map.detailed && state !== drawn) map.draw();
    drawn = state;
    const roaming = ues.filter((ue) => ue.serving_plmn !== ue.home_plmn).length;
    fill(figures, figure(cellCount, "cells"), figure(ues.length, "UEs shown"), figure(roaming, "roaming"), figure(moved, "moves while you watch"));
    renew(feed, !recent.length && h("li.muted", "None yet."), recent.map((each) => h("li", h("div", verdict(each)), each.ue && h("div", ueLink(each.ue)), h("small", move(each)))));
  });
  return [figures, feed];
}

export async function mapPage(signal, key) {
  const [columns, settings] = await Promise.all([get("/cell-map"), get("/console")]);
  const title = heading("Map", "Drag to pan, scroll to zoom, and click a cell for its page.");
  if (!columns.id.length) return [title, h("section.card", h("p.muted", "There are no cells yet. Add some with ", code("ranctl apply FILE"), " or ", code("ranctl import FILE"), "."))];

  const { cells, located } = placed(columns);
  const cellById = new Map(cells.map((cell) => [cell.id, cell]));
  const [legend, { view, run }] = [h("div.row", { "aria-label": "Legend" }), outcome()];
  const tilesUrl = located && settings.map_tiles_url;
  let counts = new Map();
  const describe = (cell) => [
    h("b", code(cell.id)),
    cell.name && h("span", cell.name),
    h("small", `${cell.station} · ${cell.plmns.join(", ")}${cell.azimuth == null ? "" : ` · ${Math.round(cell.azimuth)}°`}`),
    h("span", `UEs: ${map.ues.get(cell.id) ?? 0} · Handovers: ${counts.get(cell.id)?.handovers ?? 0} · Drops: ${counts.get(cell.id)?.drops ?? 0}`),
  ];
  const map = new CellMap(signal, cells, { tilesUrl, describe, onClick: (cell) => (location.hash = path`#/cells/${cell.id}`) });
  [map.camera, map.inLadn] = [left.camera, new Set(Object.values(columns.ladns).flat())];
  signal.addEventListener("abort", () => (left.camera = map.camera));

  function colour() {
    map.colouring = left.colourBy === "plmn" ? byPlmn(cells) : byCount(new Map([...counts].map(([id, each]) => [id, each[left.colourBy]])));
    map.draw();
    fill(legend,
      map.colouring.classes.map((each) => legendKey(each.colour, each.label)),
      map.inLadn.size > 0 && legendKey(`${LADN_COLOUR}60`, `LADN ${Object.keys(columns.ladns).join(", ")}`),
      h("small", "Small dots are UEs, at their serving cell."),
      !located && h("small", "No cell has a location, so they stand on a grid."),
      cells.length < columns.id.length && h("small", `${columns.id.length - cells.length} cells have no location.`),
    );
  }
  async function recount() {
    counts = new Map((await all(`/kpis?${query({ by: "cell", since: await periodStart() })}`)).map((each) => [each.cell, each]));
    colour();
  }
  const colourChoice = h("select", { "aria-label": "Colour by", onchange: run(({ target }) => ((left.colourBy = target.value), recount())) },
    Object.entries({ plmn: "PLMN", ...COUNTS }).map(([value, label]) => h("option", { value, selected: value === left.colourBy }, label)));
  const [[figures, feed]] = await Promise.all([watch(signal, map, cellById, columns.id.length), recount()]);
  if (cellById.has(key)) map.goTo(cellById.get(key));

  const button = (name, sign, onclick) => h("button", { "aria-label": name, title: name, onclick }, sign);
  return [
    h("div.row.spread", title, h("div.row", h("span.muted", "Colour by"), colourChoice, periodChoice(run(recount)))),
    view,
    h("div.split",
      h("section.card", figures,
        h("div.map",
          h("div.tools", searchBox(cells, (cell) => map.goTo(cell))),
          h("div.zoom", button("Zoom in", "+", () => map.zoomBy(1)), button("Zoom out", "−", () => map.zoomBy(-1)), button("Show all cells", "□", () => map.look(null))),
          map.view,
          tilesUrl && settings.map_tiles_credit && h("small.credit", settings.map_tiles_credit),
        ),
        legend,
      ),
      card("Latest decisions", feed),
    ),
  ];
}
