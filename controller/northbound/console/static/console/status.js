// The connected nodes, and the alarms that stand.

import { all, call, get, path, repeat } from "./api.js";
import { code, fill, h, heading, outcome, table, time } from "./dom.js";

export async function nodesPage(signal) {
  const card = h("section.card");
  await repeat(signal, 3000, async () => {
    const { items, next } = await get("/nodes?limit=500");
    const rows = items.map((node) => {
      const loads = Object.values(node.cell_loads);
      const busiest = loads.length > 0 && `${Math.round(100 * Math.max(...loads))}%`;
      return [h("b", node.id), node.kind.replace("_", " "), node.ues, busiest, code(node.agent), time(node.connected_at)];
    });
    fill(card, table(["Node", "Kind", "UEs", "Busiest cell", "Agent", "Connected"], rows, "No node is connected."), next && h("small", "These are the first 500."));
  });
  return [heading("Nodes", "The base stations and core nodes that agents speak for."), card];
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
