// Searching the journal. The filters are in the address, so a search can be linked to.

import { get, path, query } from "./api.js";
import { decisionView, ueKey } from "./decision.js";
import { field, h, heading, outcome, select } from "./dom.js";

const KINDS = ["", "drop", "handover", "redirection", "secondary_node", "registration", "session", "access", "cell", "other"];
const OUTCOMES = ["", "completed", "refused", "failed", "shadow"];

export const journalLink = (filters, label) => h("a", { href: path`#/journal/${query(filters)}` }, label);

export async function journalPage(_, key) {
  const filters = Object.fromEntries(new URLSearchParams(key));
  const { view, run } = outcome();
  const [list, older] = [h("div.stack.entries"), h("button", { hidden: true }, "Show older")];
  const append = (url) => run(async () => {
    older.hidden = true;
    const { items, next } = await get(url);
    list.append(...items.map((each) => decisionView(each, false)));
    [older.hidden, older.onclick] = [!next, append(next)];
    if (!list.firstChild) list.append(h("p.muted", "The journal has nothing like that."));
  });
  const search = (event) => {
    event.preventDefault();
    const address = path`#/journal/${query(Object.fromEntries([...new FormData(event.target)].map(([name, value]) => [name, value.trim()])))}`;
    if (location.hash === address) dispatchEvent(new HashChangeEvent("hashchange"));
    else location.hash = address;
  };
  const input = (name, attributes) => h("input", { name, value: filters[name], ...attributes });
  const { ue = "", since, until } = filters;
  await append(`/decisions?${query({ ...filters, ue: ueKey(ue), since: since && `${since}Z`, until: until && `${until}Z`, limit: 50 })}`)();
  return [
    heading("Journal", "Every decision and every drop, with its reasons. The newest come first."),
    h("form.card", { onsubmit: search },
      h("div.fields.filters",
        field("Kind", select({ name: "kind" }, KINDS, filters.kind)),
        field("Outcome", select({ name: "outcome" }, OUTCOMES, filters.outcome)),
        field("UE or SUPI", input("ue")),
        field("Serving or target cell", input("cell")),
        field("From (UTC)", input("since", { type: "datetime-local" })),
        field("Until (UTC)", input("until", { type: "datetime-local" })),
      ),
      h("div.row", h("button.primary", "Search"), key && journalLink({}, "Clear the filters")),
      view,
    ),
    list,
    h("div.row", older),
  ];
}
