// The connected UEs, and all that is known of one.

import { call, find, get, path } from "./api.js";
import { chart } from "./chart.js";
import { badge, code, field, h, heading, outcome, reasons, table, time, ueLink } from "./dom.js";

async function list() {
  const { items, next } = await get("/ues?limit=200");
  const wanted = h("input", { required: true });
  const open = (event) => {
    event.preventDefault();
    location.hash = path`#/ues/${wanted.value.trim().padStart(16, "0")}`;
  };
  const rows = items.map((ue) => [ueLink(ue.id), code(ue.serving_cell), code(ue.serving_plmn), code(ue.home_plmn), ue.secondary?.node, ue.core_node]);
  return [
    heading("UEs", next ? "The first 200 that are connected." : "Those that are connected."),
    h("form.card", { onsubmit: open }, h("div.fields", field("Find by id or SUPI, connected or not", wanted)), h("div.row", h("button", "Open"))),
    h("section.card", table(["UE", "Serving cell", "Serving PLMN", "Home", "Secondary node", "Core node"], rows, "No UE is connected.")),
  ];
}

function deviceView(device) {
  const { view, run } = outcome();
  const clear = run(() => call("DELETE", path`/devices/${device.id}/access-records`).then(() => "Cleared."));
  const sessions = device.sessions.map((each) => [each.id, each.dnn, badge(each.suspended_by ? "suspended" : "active")]);
  const access = device.access.map((each) => [code(each.snpn), each.access, badge(each.allowed ? "allowed" : "refused"), each.reason, time(each.retry_at)]);
  return [
    sessions.length > 0 && h("section.card", table(["Session", "Data network", "State"], sessions)),
    access.length > 0 && h("section.card", table(["SNPN", "Access", "", "Why", "May try again"], access), h("div.row", h("button", { onclick: clear }, "Clear its records")), view),
  ];
}

function decisionView(decision, index) {
  const move = [decision.serving_cell, decision.target_cell].filter(Boolean).join(" → ");
  const others = decision.alternatives.map((each) => [code(each.target_cell), badge(each.allowed ? "allowed" : "refused"), reasons(each.reasons)]);
  return h("section.card", h("details", { open: index < 3 },
    h("summary", badge(decision.outcome), " ", h("b", decision.kind.replace("_", " ")), " ", code(move), " ", h("small", time(decision.time))),
    reasons(decision.reasons),
    chart(decision),
    others.length > 0 && table(["Also proposed", "", "Why"], others),
  ));
}

async function one(key) {
  const device = await find(path`/devices/${key}`);
  const id = device?.id ?? key;
  const [ue, { items }] = await Promise.all([find(path`/ues/${id}`), get(path`/decisions?limit=50&ue=${id}`)]);
  const facts = ue && [[code(ue.supi), code(ue.serving_cell), code(ue.serving_plmn), code(ue.home_plmn), ue.secondary?.node, ue.core_node]];
  return [
    heading(`UE ${id}`, ue ? `Connected to ${ue.node}. Its latest decisions come first.` : "Not connected."),
    ue && h("section.card", table(["SUPI", "Serving cell", "Serving PLMN", "Home", "Secondary node", "Core node"], facts)),
    device && deviceView(device),
    items.length ? items.map(decisionView) : h("p.muted", "The journal has nothing on it."),
  ];
}

export const uesPage = (_, key) => (key ? one(key) : list());
