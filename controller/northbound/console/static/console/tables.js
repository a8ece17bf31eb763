// The PLMN table editor. A change can be applied only once its impact has been shown.

import { all, call, path, request } from "./api.js";
import { field, fill, h, heading, outcome, select } from "./dom.js";
import { impactView } from "./impact.js";

const RATS = ["nr", "lte", "umts", "gsm"];
const COLUMNS = ["Serving PLMN", "Base station", "Cell", "RAT", "Allow", "Combine", "Other PLMNs", ""];

const writeAllow = (allow) =>
  allow.map((each) => (each.plmn ? [each.plmn, ...(each.rats ?? []), each.action === "redirect" ? "redirect" : ""].join(" ").trim() : each)).join(", ");

/** A word that starts with a digit begins an entry, and the words after it are its terms. */
function readAllow(text) {
  const entries = [];
  for (const word of text.toLowerCase().split(/[\s,;]+/).filter(Boolean)) {
    const last = entries.at(-1);
    if (!last || /^\d/.test(word)) entries.push({ plmn: word });
    else if (["redirect", "handover"].includes(word)) last.action = word;
    else (last.rats ??= []).push(word);
  }
  return entries;
}

function ruleRow({ match = {}, allow = [], combine = "intersection", inter_plmn = true }, onRemove) {
  const named = (name, column) => ({ name, "aria-label": COLUMNS[column] });
  const row = h("tr", [
    h("input", { ...named("plmn", 0), value: match.plmn, placeholder: "any" }),
    h("input", { ...named("base_station", 1), value: match.base_station, placeholder: "any" }),
    h("input", { ...named("cell", 2), value: match.cell, placeholder: "any" }),
    select(named("rat", 3), ["", ...RATS], match.rat),
    h("input", { ...named("allow", 4), value: writeAllow(allow) }),
    select(named("combine", 5), ["intersection", "union", "local", "core"], combine),
    h("input", { ...named("inter_plmn", 6), type: "checkbox", checked: inter_plmn }),
    h("button", { type: "button", onclick: () => onRemove(row) }, "Remove"),
  ].map((control) => h("td", control)));
  return row;
}

function readRule(row) {
  const control = (name) => row.querySelector(`[name=${name}]`);
  const match = ["plmn", "base_station", "cell", "rat"].map((name) => [name, control(name).value.trim()]);
  return {
    match: Object.fromEntries(match.filter(([, value]) => value)),
    allow: readAllow(control("allow").value),
    combine: control("combine").value,
    inter_plmn: control("inter_plmn").checked,
  };
}

async function editor(name) {
  const stored = name && (await request("GET", path`/plmn-tables/${name}`));
  let etag = stored && stored.headers.get("ETag");
  let pending = null;
  const { view, run } = outcome();
  const [body, preview] = [h("tbody"), h("div.stack")];
  const title = h("input", { value: name, required: true, readonly: Boolean(name) });
  const url = () => path`/plmn-tables/${title.value.trim()}`;

  const offer = (change, impact) => {
    pending = change;
    apply.disabled = !change;
    fill(preview, impact);
  };
  const tryOut = async (rules, change) => {
    const document = { plmn_tables: [{ name: title.value.trim(), rules }] };
    offer(change, impactView(await call("PATCH", "/network?dry_run=true", document)));
    apply.focus();
  };
  const save = (rules) => async () => {
    const headers = etag ? { "If-Match": etag } : { "If-None-Match": "*" };
    etag = (await request("PUT", url(), { body: { rules }, headers })).headers.get("ETag");
    if (!name) location.hash = path`#/tables/${title.value.trim()}`;
    return "Applied. It governs the next decision, and History can take it back.";
  };
  const remove = async () => {
    await call("DELETE", url(), undefined, { "If-Match": etag });
    location.hash = "#/history";
  };
  const addRow = (rule) => body.appendChild(ruleRow(rule, (row) => (row.remove(), offer(null), add.focus())));

  const add = h("button", { type: "button", onclick: () => (offer(null), addRow({}).querySelector("input").focus()) }, "Add rule");
  const apply = h("button.primary", { type: "button", disabled: true, onclick: run(() => pending().finally(() => offer(null))) }, "Apply");
  (stored ? (await stored.json()).rules : [{}]).forEach(addRow);
  const submit = run(() => {
    const rules = [...body.children].map(readRule);
    return tryOut(rules, save(rules));
  });
  return [
    h("form.card", { onsubmit: submit, oninput: () => offer(null) },
      h("div.fields", field("Name", title)),
      h("table.rules", h("thead", h("tr", COLUMNS.map((column) => h("th", column)))), body),
      h("small", "Allow lists PLMNs in order of preference, each with any limits: 001-02, 001-03 lte redirect"),
      h("div.row", add, h("button", "Preview impact"), apply,
        name && h("button", { type: "button", onclick: run(() => tryOut([], remove)) }, "Preview deleting the table")),
      view,
    ),
    preview,
  ];
}

export async function tablesPage(_, key) {
  const names = (await all("/plmn-tables")).map((table) => table.name);
  const name = key === "+" ? "" : key || names[0] || "";
  return [
    heading("PLMN tables", "Where a UE may move. The most specific rule of all tables applies."),
    h("div.row", names.map((each) => (each === name ? h("b", each) : h("a", { href: path`#/tables/${each}` }, each))), h("a", { href: "#/tables/+" }, "+ New table")),
    await editor(name),
  ];
}
