// The revisions of the configuration, and going back to one.

import { call, get, request } from "./api.js";
import { badge, code, fill, h, heading, outcome, table, time } from "./dom.js";
import { impactView } from "./impact.js";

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

export async function historyPage() {
  const [card, detail] = [h("section.card"), h("div.stack", { tabindex: -1 })];
  const { view, run } = outcome();
  const open = (...content) => fill(detail, content).focus();
  const changes = (title, { changes }) => h("section.card", h("h2", title), changes.slice(0, MAX_SHOWN).map(changeView), changes.length > MAX_SHOWN && h("small", "And more."));

  const showChanges = (number) => async () => open(changes(`Revision ${number}`, (await get(`/revisions/${number}`)).difference));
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
    open(h("div.row", h("button.primary", { onclick: restore }, `Roll back to revision ${number}`)), changes("What would change", found), impactView(found));
  };
  async function refresh() {
    const rows = (await get("/revisions?limit=100")).items.map((each, index) => [
      each.number,
      time(each.time),
      each.author,
      each.summary,
      h("div.row",
        h("button", { "aria-label": `Changes in ${each.number}`, onclick: run(showChanges(each.number)) }, "Changes"),
        index > 0 && h("button", { "aria-label": `Restore ${each.number}`, onclick: run(offerRestore(each.number)) }, "Restore…"),
      ),
    ]);
    fill(card, table(["Revision", "Time", "Author", "What", ""], rows, "Nothing has been configured yet."));
  }
  await refresh();
  return [heading("History", "Every change is a revision. Restoring one is a new revision, too."), view, detail, card];
}
