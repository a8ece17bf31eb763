// The revisions of the configuration, and going back to one.

import { call, get, path, request } from "./api.js";
import { badge, fill, h, heading, outcome, table, time } from "./dom.js";
import { changesView, impactView } from "./impact.js";
import { comparisonView } from "./kpis.js";

export async function historyPage(_, key) {
  const [card, detail] = [h("section.card"), h("div.stack", { tabindex: -1 })];
  const { view, run } = outcome();
  const open = (...content) => fill(detail, content).focus();

  const showRevision = (number) => async () => {
    const [revision, sides] = await Promise.all([get(path`/revisions/${number}`), get(path`/revisions/${number}/kpis`)]);
    open(h("div.halves", changesView(`Revision ${number}`, revision.difference), comparisonView(sides)));
  };
  const offerRestore = (number) => async () => {
    const url = `/revisions/${number}/restore`;
    const trial = await request("POST", `${url}?dry_run=true`);
    const found = await trial.json();
    const restore = run(async () => {
      const { revision } = await call("POST", url, undefined, { "If-Match": trial.headers.get("ETag") });
      fill(detail);
      await refresh();
      return `Revision ${number} is back, as revision ${revision}.`;
    });
    open(h("div.row", h("button.primary", { onclick: restore }, `Roll back to revision ${number}`)), changesView("What would change", found), impactView(found));
  };
  async function refresh() {
    const rows = (await get("/revisions?limit=100")).items.map((each, index) => [
      each.number,
      time(each.time),
      each.author,
      [each.restores != null && [badge("rollback"), ` to revision ${each.restores}: `], each.summary],
      h("div.row",
        h("button", { "aria-label": `Changes and effect of ${each.number}`, onclick: run(showRevision(each.number)) }, "Changes and effect"),
        index > 0 && h("button", { "aria-label": `Restore ${each.number}`, onclick: run(offerRestore(each.number)) }, "Restore…"),
      ),
    ]);
    fill(card, table(["Revision", "Time", "Author", "What", ""], rows, "Nothing has been configured yet."));
  }
  await Promise.all([refresh(), key && run(showRevision(key))()]);
  return [heading("History", "Every change is a revision. Restoring one is a new revision, too."), view, detail, card];
}
