// A decision's messages as a sequence chart.

import { svg } from "./dom.js";

const [MARGIN, COLUMN, ROW] = [130, 170, 32];
const MARKS = ["keep", "keep_secondary", "context_kept", "secondary_declined", "off_dedicated_core"];

function label({ message, fields }) {
  const notes = MARKS.filter((mark) => fields[mark] || fields.secondary?.[mark]).map((mark) => mark.replaceAll("_", " "));
  if (fields.cause) notes.push(fields.cause);
  return notes.length ? `${message} (${notes.join(", ")})` : message;
}

export function chart(decision) {
  const arrows = decision.messages
    .filter((each) => each.message !== "ControlAcknowledge" || Object.keys(each.fields).length)
    .map((each) => ({ ...each, ends: each.direction === "to_node" ? [each.peer, each.node] : [each.node, each.peer] }));
  if (!arrows.length) return null;
  const parties = [...new Set(arrows.flatMap((arrow) => arrow.ends))];
  const x = (party) => MARGIN + parties.indexOf(party) * COLUMN;
  const height = (arrows.length + 1) * ROW + 10;
  const width = MARGIN + parties.length * COLUMN + 80;
  return svg("svg", { class: "chart", width, height, role: "img", "aria-label": arrows.map(label).join(", ") },
    parties.map((party) => [
      svg("text", { x: x(party), y: 12, "text-anchor": "middle", "font-weight": 600 }, party),
      svg("line", { class: "life", x1: x(party), x2: x(party), y1: 20, y2: height }),
    ]),
    arrows.map((arrow, index) => {
      const [[from, to], y] = [arrow.ends.map(x), (index + 1.5) * ROW];
      const back = to > from ? -7 : 7;
      const shaft = from === to ? `M${from} ${y - 4}h24v4H${to}` : `M${from} ${y}H${to}`;
      return [
        svg("text", { class: "time", x: 0, y }, `${Date.parse(arrow.time) - Date.parse(decision.time)} ms`),
        svg("path", { class: "arrow", d: `${shaft}m${back} -4L${to} ${y}l${back} 4` }),
        svg("text", { x: Math.min(from, to) + 10, y: y - 7 }, label(arrow), svg("title", {}, JSON.stringify(arrow.fields))),
      ];
    }),
  );
}
