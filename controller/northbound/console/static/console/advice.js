// The closed borders that have cost calls. Advice can be applied only once its impact has been shown.

import { call, get, query, request } from "./api.js";
import { card, cellLink, fill, h, outcome, renew } from "./dom.js";
import { changesView, impactView } from "./impact.js";

const MAX_CELLS = 4;
const MAX_SHOWN = 3;

const border = (advice) => [advice.serving_plmn, advice.target_plmn, advice.rat, advice.closed_by].join();

/** The card, and a function that fills it for the period since a time. */
export function adviceCard() {
  const { view, run } = outcome();
  const [list, preview, sequel] = [h("div.stack"), h("div.stack"), h("div.stack")];
  let url;
  let showsAll = false;

  // The advice holds whole tables, so it is asked for again: older advice would undo any edit since.
  const offer = (choose) => run(async () => {
    fill(preview);
    fill(sequel);
    const network = choose(await get(url));
    if (!network?.plmn_tables.length) return "That advice no longer stands.";
    const trial = await request("PATCH", "/network?dry_run=true", { body: network });
    const found = await trial.json();
    const apply = h("button.primary", "Apply");
    apply.onclick = run(async () => {
      const { revision } = await call("PATCH", "/network", network, { "If-Match": trial.headers.get("ETag") });
      fill(preview);
      fill(list, listed(await get(url)));
      fill(sequel, h("a", { href: `#/history/${revision}` }, "Compare before and after"));
      return `Applied as revision ${revision}.`;
    });
    fill(preview, changesView("What would change", found), impactView(found), h("div.row", apply, h("button", { onclick: () => fill(preview) }, "Cancel")));
    apply.focus();
  });

  const row = (advice) => h("div.advice",
    h("div", h("p", `${advice.summary}.`), h("small.row", advice.cells.slice(0, MAX_CELLS).map(({ cell, drops }) => h("span", cellLink(cell), ` (${drops})`)))),
    advice.network && h("button", { onclick: offer(({ items }) => items.find((each) => border(each) === border(advice))?.network) }, "Preview"),
  );
  function listed({ items }) {
    if (!items.length) return h("p.muted", "No border that is still closed has cost a call in this period.");
    const shown = showsAll ? items : items.slice(0, MAX_SHOWN);
    const showAll = () => ((showsAll = true), fill(list, listed({ items })));
    return [shown.map(row), items.length > 1 && h("div.row",
      items.filter((each) => each.network).length > 1 && h("button", { onclick: offer((all) => all.network) }, "Preview all together"),
      shown.length < items.length && h("button", { onclick: showAll }, `Show ${items.length - shown.length} more`),
    )];
  }
  async function refresh(since) {
    url = `/plmn-advice?${query({ since })}`;
    renew(list, listed(await get(url)));
  }
  return { view: card("Advice", list, preview, view, sequel), refresh };
}
