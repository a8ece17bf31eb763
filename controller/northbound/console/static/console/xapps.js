// The xApps, with their health and a form made from each one's settings schema.

import { all, call, path } from "./api.js";
import { badge, field, fill, h, heading, outcome, select } from "./dom.js";
import { impactView } from "./impact.js";

/** The control for one setting, and how to read it. Null stands for the default. */
function control(schema, definitions, value) {
  const shape = schema.anyOf?.find((each) => each.type !== "null") ?? schema;
  const { type, enum: choices } = shape.$ref ? definitions[shape.$ref.split("/").pop()] : shape;
  if (type === "boolean") {
    const input = h("input", { type: "checkbox", checked: value });
    return [input, () => input.checked];
  }
  if (choices && type === "string") {
    const input = select({}, choices, value);
    return [input, () => input.value];
  }
  if (type === "number" || type === "integer") {
    const input = h("input", { type: "number", step: type === "integer" ? 1 : "any", min: shape.minimum, max: shape.maximum, value });
    return [input, () => (input.value === "" ? null : input.valueAsNumber)];
  }
  const plain = type === "string";
  const input = h("input", { value: plain || value == null ? value : JSON.stringify(value) });
  return [input, () => (input.value === "" ? null : plain ? input.value : JSON.parse(input.value))];
}

function card(xapp) {
  const { view, run } = outcome();
  const [health, preview] = [h("div.stack"), h("div.stack")];
  const change = async (patch) => {
    xapp = await call("PATCH", path`/xapps/${xapp.name}`, patch);
    fill(preview);
    showHealth();
  };
  const offerSwitchingOff = async () => {
    const found = await call("PATCH", path`/xapps/${xapp.name}?dry_run=true`, { enabled: false });
    const confirm = h("button.primary", { onclick: run(() => change({ enabled: false })) }, `Switch ${xapp.name} off`);
    fill(preview, impactView(found), h("div.row", confirm, h("button", { onclick: () => (fill(preview), toggle.focus()) }, "Keep it on")));
    confirm.focus();
  };
  const toggle = h("button", { onclick: run(() => (xapp.enabled ? offerSwitchingOff() : change({ enabled: true }))) });
  const shadow = h("button", { onclick: run(() => change({ shadow: !xapp.shadow })) });
  function showHealth() {
    shadow.textContent = xapp.shadow ? "Leave shadow mode" : "Run in shadow mode";
    toggle.textContent = `Switch ${xapp.enabled ? "off…" : "on"}`;
    fill(health,
      h("div.row", h("h2", xapp.name), badge(xapp.state), h("small", `${xapp.failures} failures, ${xapp.overruns} overruns`)),
      xapp.description && h("p", xapp.description),
      xapp.problem && h("p.warning", xapp.problem),
    );
  }
  showHealth();

  const { properties = {}, $defs = {} } = xapp.settings_schema;
  const controls = Object.entries(properties).map(([name, schema]) => [name, schema, ...control(schema, $defs, xapp.settings[name])]);
  const save = run(async () => {
    const read = controls.map(([name, , , value]) => [name, value()]);
    const edited = read.filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(xapp.settings[name]));
    await change({ settings: Object.fromEntries(edited) });
    return "Saved.";
  });
  const form = h("form.stack", { onsubmit: save },
    h("div.fields", controls.map(([name, schema, input]) => field(name, input, schema.description))),
    h("div.row", h("button.primary", "Save")),
  );
  return h("section.card", { "aria-label": xapp.name }, health, controls.length > 0 && h("details", h("summary", "Settings"), form), h("div.row", toggle, shadow), preview, view);
}

export const xappsPage = async () => [
  heading("xApps", "The policies that decide. A change takes effect at once, and is a revision."),
  (await all("/xapps")).map(card),
];
