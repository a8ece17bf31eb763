// Importing a file. It can be applied only once it has been shown how it was read, and its impact.

import { call, query, request } from "./api.js";
import { card, code, field, fill, h, heading, outcome, table } from "./dom.js";
import { changesView, impactView } from "./impact.js";

const MAX_SKIPPED_SHOWN = 50;

/** The files that were dropped, until the page takes them. */
let dropped = null;

/** Lets a file be dropped on any page. `show` shows the page that the address names. */
export function acceptDrops(show) {
  const onFiles = (handle) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    handle(event);
  };
  addEventListener("dragover", onFiles(() => {}));
  addEventListener("drop", onFiles((event) => {
    dropped = [...event.dataTransfer.files];
    if (location.hash === "#/import") show();
    else location.hash = "#/import";
  }));
}

/** As `ranctl import` names the table for rules that name none. */
const tableFor = (file) => file.name.replace(/\.[^.]*$/, "").replace(/[^A-Za-z0-9._-]+/g, "-").replace(/^[.-]+|[.-]+$/g, "").slice(0, 64);

/** Corrections are written `HEADING=FIELD`, with commas between. */
function withCorrection(corrections, title, readAs) {
  const others = corrections.split(",").filter((each) => each.trim() && !each.trim().startsWith(`${title}=`));
  return [...others, `${title}=${readAs.trim() || "ignore"}`].join(",");
}

function readingView({ notes, skipped, columns = [] }, onCorrect) {
  const readAs = ({ heading: title, read_as }) =>
    h("input", { "aria-label": `Read ${title} as`, value: read_as, placeholder: "ignored", onchange: (event) => onCorrect(title, event.target.value) });
  return card("How it was read",
    notes.map((note) => h("p", note)),
    !notes.length && !columns.length && h("p", "A network document."),
    columns.length > 0 && [
      table(["Column", "Read as"], columns.map((each) => [code(each.heading), readAs(each)])),
      h("small", "To correct a column, type another field's name, or clear it to ignore the column."),
    ],
    skipped.slice(0, MAX_SKIPPED_SHOWN).map((row) => h("p.warning", `Line ${row.line} is left out: ${row.cause}`)),
    skipped.length > MAX_SKIPPED_SHOWN && h("small", "And more."),
  );
}

export async function importPage() {
  let [file, pending, latest] = [null, null, 0];
  const { view, run } = outcome();
  const [chosen, preview] = [h("b"), h("div.stack")];
  const options = { plmn: h("input", { placeholder: "001-01" }), column: h("input", { placeholder: "Remarks=ignore" }), table: h("input") };

  const offer = (change, ...content) => {
    latest += 1;
    pending = change;
    apply.disabled = !change;
    fill(preview, content);
  };
  async function tryOut() {
    if (!file) throw new Error("Choose a file first.");
    offer(null, h("p.muted", "Reading…"));
    const [mine, body] = [latest, file];
    const given = Object.fromEntries(Object.entries(options).map(([name, input]) => [name, input.value.trim()]));
    try {
      const trial = await request("POST", `/imports?${query({ ...given, dry_run: true })}`, { body });
      const report = await trial.json();
      if (mine !== latest) return;
      const save = async () => {
        offer(null);
        const { revision } = await call("POST", `/imports?${query(given)}`, body, { "If-Match": trial.headers.get("ETag") });
        return `Applied, as revision ${revision}. History can take it back.`;
      };
      const changes = report.changes.length > 0;
      offer(changes && save, readingView(report, correct), impactView(report), changes && changesView("What would change", report));
      return changes ? "" : "Nothing to change.";
    } catch (error) {
      if (mine !== latest) return;
      offer(null);
      throw error;
    }
  }
  function correct(title, readAs) {
    options.column.value = withCorrection(options.column.value, title, readAs);
    run(tryOut)();
  }
  function take(files) {
    if (files.length !== 1) throw new Error("Give one file at a time.");
    [file] = files;
    chosen.textContent = file.name;
    options.plmn.value = options.column.value = "";
    options.table.value = tableFor(file);
    return tryOut();
  }

  // Emptied each time, so that the same file can be chosen again after it was edited.
  const picker = h("input", { type: "file", hidden: true, onchange: run(() => take([...picker.files]).finally(() => (picker.value = ""))) });
  const apply = h("button.primary", { type: "button", disabled: true, onclick: run(() => pending()) }, "Apply");
  const files = dropped;
  dropped = null;
  if (files) run(() => take(files))();
  return [
    heading("Import", "A network document, a sheet, a cell export, or the configuration of srsRAN, UERANSIM or Open5GS."),
    h("div.row.dropzone", "Drop a file anywhere, or", h("button", { onclick: () => picker.click() }, "Choose a file"), picker, chosen),
    h("form.card", { onsubmit: run(tryOut), oninput: () => offer(null) },
      h("div.fields",
        field("PLMN", options.plmn, "For a file that has none"),
        field("Column corrections", options.column, "HEADING=FIELD or HEADING=ignore, with commas between"),
        field("PLMN table", options.table, "For rules that name no table"),
      ),
      h("div.row", h("button", "Preview impact"), apply),
      view,
    ),
    preview,
  ];
}
