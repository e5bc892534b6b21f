// Shows the scenario that the controls pick. Every figure was computed and worded beforehand;
// only the change from the pinned scenario is worked out here. Text never becomes markup.
"use strict";
const data = JSON.parse(document.getElementById("scenarios").textContent);
const panel = document.getElementById("what-if");
const inputs = [...panel.querySelectorAll("input, select")];
const [pin, unpin] = panel.querySelectorAll("button");
const byPlace = new Map(data.scenarios.map((each) => [each.at.join(), each]));
const text = (index) => data.texts[index];
const inDecibels = data.unit.startsWith("dB"); // a bar would start at a zero that means nothing
const MOST_ROWS = 15;
let pinned = null;
let moved = Math.max(0, data.controls.findIndex((control) => control.choices.length > 1));

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

// One scale for all scenarios, so that a bar's length means the same in each.
const scales = new Map();
function widen(name, value) {
  const [low, high] = scales.get(name) ?? (name === "figures" && inDecibels ? [value, value] : [0, 0]);
  scales.set(name, [Math.min(low, value), Math.max(high, value)]);
}
for (const each of data.scenarios) {
  for (const value of [each.value, each.limit]) if (value != null) widen("figures", value);
  for (const chart of each.charts ?? []) {
    for (const row of chart.rows) widen(chart.kind === "figures" ? chart.kind : chart.caption, row[1]);
  }
}

function track(scale, value, pinnedValue, limit) {
  const [low, high] = scales.get(scale) ?? [0, 1];
  const percent = (x) => (high > low ? (100 * (x - low)) / (high - low) : 50);
  const asDot = scale === "figures" && inDecibels;
  const shape = (className, x, isPoint) => {
    const element = make("span", className);
    element.style.left = `${percent(isPoint ? x : Math.min(x, 0))}%`;
    if (!isPoint) element.style.width = `${Math.abs(percent(x) - percent(0))}%`;
    return element;
  };
  const shapes = [];
  if (pinnedValue != null) shapes.push(shape(asDot ? "dot pinned" : "bar pinned", pinnedValue, asDot));
  if (value != null) shapes.push(shape(asDot ? "dot" : "bar", value, asDot));
  if (limit != null) shapes.push(shape("limit", limit, true));
  return make("td", "track", make("div", "", ...shapes));
}

// A row has a label, and maybe `own` and `other` as [value, words], `limit` and `chosen`.
function chart(caption, kind, scale, rows) {
  const compares = rows.some((row) => row.other);
  const lines = rows.map(({ label, own, other, limit, chosen }) => {
    const name = make("th", "", label);
    name.scope = "row";
    const cells = [make("td", "number", own?.[1] ?? "none")];
    if (compares) cells.push(make("td", "number faint", other?.[1] ?? "none"));
    const bar = kind === "lines" ? make("td") : track(scale, own?.[0], other?.[0], limit);
    return make("tr", chosen ? "chosen" : "", name, bar, ...cells);
  });
  const table = make("table", "", make("tbody", "", ...lines));
  if (compares) {
    const headers = ["Chosen", "Pinned"].map((words) => make("th", "number faint", words));
    table.prepend(make("thead", "", make("tr", "", make("td"), make("td"), ...headers)));
  }
  const limits = [...new Set(rows.map((row) => row.limit).filter((limit) => limit != null))];
  const level = limits.length === 1 ? `, ${Number(limits[0].toPrecision(6))} ${data.unit}` : "";
  const note = limits.length ? [make("p", "rest", `Dashed: ${data.limit}${level}`)] : [];
  return make("figure", kind, make("figcaption", "", caption), table, ...note);
}

function ownCharts(scenario) {
  return (scenario.charts ?? []).map(({ caption, kind, rows }) => {
    const others = pinned?.charts?.find((each) => each.caption === caption)?.rows ?? [];
    const find = (among, label) => among.find((row) => row[0] === label)?.slice(1);
    const labels = [...new Set([...rows, ...others].map((row) => row[0]))];
    const row = (label) => {
      const own = find(rows, label);
      return { label: text(label), own, other: find(others, label), limit: own?.[2] };
    };
    return chart(text(caption), kind, kind === "figures" ? kind : caption, labels.map(row));
  });
}

// The answer along the control that was moved last, with the others held.
function alongControl(at) {
  const { title, choices } = data.controls[moved];
  const first = Math.max(0, Math.min(at[moved] - (MOST_ROWS >> 1), choices.length - MOST_ROWS));
  const rows = choices.slice(first, first + MOST_ROWS).map((label, offset) => {
    const each = byPlace.get(at.map((place, i) => (i === moved ? first + offset : place)).join());
    const own = each.value == null ? null : [each.value, each.figure];
    return { label, own, limit: each.limit, chosen: first + offset === at[moved] };
  });
  const caption = [`${data.title} against ${title}`, data.unit].filter(Boolean).join(", ");
  return chart(caption, "along", "figures", rows);
}

function tile(value, unit, label, tone) {
  return make("p", `tile ${tone}`, make("strong", "", value), ` ${unit}`, make("small", "", label));
}

function changeTile(scenario) {
  if (pinned?.value == null || scenario.value == null) return [];
  const change = scenario.value - pinned.value;
  const figures = [scenario.figure, pinned.figure];
  // Decibels have the digits that their error earns, so the coarser figure decides.
  const places = figures.map((each) => (each.split(".")[1] ?? "").length);
  const decimals = (inDecibels ? Math.min : Math.max)(...places);
  const size = Math.abs(change);
  const rounded = figures.join().includes("e") ? size.toPrecision(3) : size.toFixed(decimals);
  const sign = Number(rounded) === 0 ? "" : change > 0 ? "+" : "-";
  const label = `from the pinned ${pinned.figure} ${data.unit}`.trim();
  return [tile(sign + rounded, inDecibels ? "dB" : data.unit, label, "change")];
}

function show() {
  const at = inputs.map((input) => Number(input.value));
  const scenario = byPlace.get(at.join());
  const fill = (name, ...children) => panel.querySelector(name).replaceChildren(...children);
  inputs.forEach((input, i) => {
    const choice = data.controls[i].choices[at[i]];
    if (input.type === "range") input.setAttribute("aria-valuetext", choice);
    input.parentElement.querySelector(".choice").textContent = choice;
  });
  fill(".lead", text(scenario.sentence));
  fill(".tiles", ...(scenario.tiles ?? []).map((each) => tile(...each.map(text))), ...changeTile(scenario));
  fill(".warnings", ...(scenario.warnings ?? []).map((each) => make("p", "bad", text(each))));
  fill(".charts", ...ownCharts(scenario), alongControl(at));
  fill(".remarks", ...(scenario.remarks ?? []).map((each) => make("li", "", text(each))));
  const named = pinned?.at.map((place, i) => `${data.controls[i].title} ${data.controls[i].choices[place]}`);
  fill(".pin", pinned ? `Pinned: ${named.join(", ")}` : "");
  unpin.hidden = !pinned;
}

inputs.forEach((input, i) => {
  input.value = data.scenarios[data.start].at[i];
  input.addEventListener("input", () => {
    moved = i;
    show();
  });
});
pin.addEventListener("click", () => {
  pinned = byPlace.get(inputs.map((input) => input.value).join());
  show();
});
unpin.addEventListener("click", () => {
  pinned = null;
  show();
  pin.focus();
});
show();
panel.hidden = false;
