// How cells are coloured. A colouring has `classes`, each with a colour and a label, and `classOf` a cell.
// Its `weight` says what cell shows where several share a dot.

const PLMN_COLOURS = ["#2563eb", "#e0590b", "#0d9488", "#9333ea", "#db2777", "#65a30d", "#0891b2"];
const HEAT = ["#fbbf24", "#f97316", "#dc2626", "#7f1d1d"];
const GREY = "#a3aebf";

/** A cell that PLMNs share has a colour of its own. The rarest of many have grey. */
export function byPlmn(cells) {
  const name = (cell) => cell.plmns.join(" + ");
  const commonest = [...Map.groupBy(cells, name)].sort(([, one], [, other]) => other.length - one.length).map(([each]) => each);
  const named = commonest.slice(0, PLMN_COLOURS.length);
  const classes = named.map((label, n) => ({ label, colour: PLMN_COLOURS[n] }));
  if (commonest.length > named.length) classes.push({ label: "Others", colour: GREY });
  const numbers = new Map(commonest.map((each) => [each, named.includes(each) ? named.indexOf(each) : named.length]));
  // The weights are scattered, or the PLMN that is listed first would take every dot.
  return { classes, classOf: (cell) => numbers.get(name(cell)), weight: (cell) => (cell.number * Math.SQRT2) % 1 };
}

/** `counts` maps a cell's id to a whole number. The classes are equal steps up to the greatest. */
export function byCount(counts) {
  const most = [...counts.values()].reduce((one, other) => Math.max(one, other), 0);
  const step = Math.ceil(most / HEAT.length) || 1;
  const steps = HEAT.slice(0, Math.ceil(most / step)).map((colour, n) => ({ colour, label: step > 1 ? `${n * step + 1}–${(n + 1) * step}` : `${n + 1}` }));
  return { classes: [{ label: "0", colour: GREY }, ...steps], classOf: (cell) => Math.ceil((counts.get(cell.id) ?? 0) / step), weight: (cell) => counts.get(cell.id) ?? 0 };
}
