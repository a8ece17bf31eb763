// The nodes, and the alarms that stand.

import { all, call, get, path, repeat } from "./api.js";
import { badge, code, fill, h, heading, outcome, table, time, words } from "./dom.js";

function nodeRow(node) {
  const named = [h("b", node.id), words(node.kind), badge(node.connected ? "connected" : "disconnected")];
  if (!node.connected) return named;
  const loads = Object.values(node.cell_loads);
  return [...named, node.ues, loads.length > 0 && `${Math.round(100 * Math.max(...loads))}%`, code(node.agent), time(node.connected_at)];
}

export async function nodesPage(signal) {
  const [absent, present] = ["Not connected", "Connected"].map((name) => h("section.card", { "aria-label": name }));
  const list = ({ items, next }, columns) => [table(["Node", "Kind", "State", ...columns], items.map(nodeRow), "No node is connected."), next && h("small", "These are the first 500.")];
  await repeat(signal, 3000, async () => {
    const [missing, connected] = await Promise.all([get("/nodes?limit=500&connected=false"), get("/nodes?limit=500")]);
    fill(absent, missing.items.length > 0 && [h("h2", "Configured, but not connected"), list(missing, [])]);
    fill(present, h("h2", "Connected"), list(connected, ["UEs", "Busiest cell", "Agent", "Since"]));
  });
  return [heading("Nodes", "The base stations and core nodes, and the agents that speak for them."), absent, present];
}

export async function alarmsPage(signal) {
  const card = h("section.card");
  const { view, run } = outcome();
  const refresh = async () => {
    const rows = (await all("/alarms", 1)).map((alarm) => {
      const clear = run(() => call("DELETE", path`/alarms/${alarm.id}`).then(refresh).then(() => "Cleared."));
      return [alarm.message, alarm.xapp, alarm.affected_ues, time(alarm.raised_at), h("button", { onclick: clear }, "Clear")];
    });
    fill(card, table(["Alarm", "From", "UEs", "Raised", ""], rows, "No alarm stands."));
  };
  await repeat(signal, 3000, async () => card.matches(":focus-within") || refresh());
  return [heading("Alarms", "Each stands until its xApp or an operator clears it."), view, card];
}
