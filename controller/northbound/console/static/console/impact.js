// What a dry run found.

import { badge, code, figure, h, table, ueLink } from "./dom.js";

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

export const impactView = ({ impact, added, changed, removed }) =>
  h("section.card", { "aria-label": "Impact" },
    h("p.muted", `${added} added, ${changed} changed, ${removed} removed. Nothing has been applied yet.`),
    impact.warnings.map((warning) => h("p.warning", warning.message)),
    effects("Neighbour relations", impact.relations),
    effects("Connected UEs", impact.ues),
  );
