// What an edit changes, and what a dry run of it found.

import { badge, card, code, figure, h, table, ueLink } from "./dom.js";

const MAX_SHOWN = 50;

/** A resource's fields, with each item of a list on a line of its own. */
const lines = (resource) =>
  Object.entries(resource ?? {}).flatMap(([name, value]) => [value].flat().map((each) => `${name}: ${JSON.stringify(each)}`));

function changeView({ kind, id, action, before, after }) {
  const [old, fresh] = [before, after].map((each) => new Set(lines(each)));
  const only = (these, those) => [...these].filter((line) => !those.has(line));
  return h("div",
    h("div.row", badge(action), code(`${kind}/${id}`)),
    only(old, fresh).map((line) => h("pre.removed", `- ${line}`)),
    only(fresh, old).map((line) => h("pre.added", `+ ${line}`)),
  );
}

export const changesView = (title, { changes }) =>
  card(title, changes.slice(0, MAX_SHOWN).map(changeView), changes.length > MAX_SHOWN && h("small", "And more."));

function effects(title, found) {
  const rows = found.items.map((each) => [
    badge(each.change),
    [each.ue && [ueLink(each.ue), " "], code(each.serving_cell)],
    code(each.serving_plmn),
    code(each.target_cell),
    each.reasons.at(-1)?.message,
  ]);
  return [
    h("h2", title),
    h("div.row", figure(found.gained, "gain a target"), figure(found.lost, "lose a target"), figure(found.altered, "reach it differently")),
    !found.complete && h("p.warning", "Only the first 20,000 moves were judged."),
    rows.length > 0 && h("details", { open: rows.length < 10 }, h("summary", "Which"), table(["", "From", "In", "To", "Why"], rows)),
  ];
}

const harmView = ({ harmed, complete, items }) =>
  (harmed > 0 || !complete) && [
    h("h2", "Connected nodes"),
    h("div.row", figure(harmed, "would be harmed")),
    !complete && h("p.warning", "Another controller did not answer for its nodes."),
    items.slice(0, MAX_SHOWN).map((each) => h("p.error", each.message)),
  ];

export const impactView = ({ impact, added, changed, removed, stops }) =>
  h("section.card", { "aria-label": "Impact" },
    h("p.muted", !stops && `${added} added, ${changed} changed, ${removed} removed. `, "Nothing has been applied yet."),
    stops?.map((sentence) => h("p.warning", sentence)),
    harmView(impact.nodes),
    impact.warnings.map((warning) => h("p.warning", warning.message)),
    effects("Neighbour relations", impact.relations),
    effects("Connected UEs", impact.ues),
  );
