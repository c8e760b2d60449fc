"use strict";
// Users' names only ever become text nodes.
const data = JSON.parse(document.getElementById("data").textContent);
const COLOURS = ["#0072b2", "#d55e00", "#007a5a"];
const HEIGHT = 280, LEFT = 62, RIGHT = 14, TOP = 10, BOTTOM = 42;

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

const sliders = data.sliders.map(([name, values], number) => {
  const form = document.getElementById("sliders");
  const label = add(form, "label", { for: `slider${number}` });
  const input = add(form, "input", { id: `slider${number}`, type: "range", min: 0, max: values.length - 1, value: 0 });
  input.hidden = values.length === 1;
  input.addEventListener("input", show);
  return { name: name.trim(), values, label, input };
});

function list(id, pairs = []) {
  const section = document.getElementById(id), terms = section.querySelector("dl");
  section.hidden = pairs.length === 0;
  terms.replaceChildren();
  for (const [term, text] of pairs) {
    add(terms, "dt", {}, term);
    add(terms, "dd", {}, text);
  }
}

// Round numbers that cover a range, about `count` of them.
function ticks(low, high, count, leastStep) {
  const rough = Math.max((high - low) / count, leastStep), power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
  const first = Math.floor(low / step), last = Math.max(first + 1, Math.ceil(high / step));
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

function scale(marks, from, to) {
  return (value) => from + ((to - from) * (value - marks[0])) / (marks.at(-1) - marks[0]);
}

function draw(curves) {
  const section = document.getElementById("curves"), svg = section.querySelector("svg");
  const legend = document.getElementById("legend");
  section.hidden = !curves;
  if (!curves) return;
  section.querySelector("h2").textContent = curves.title;
  svg.setAttribute("aria-label", `${curves.title}, against ${curves.counter}`);
  svg.replaceChildren();
  legend.replaceChildren();

  const width = svg.getBoundingClientRect().width, points = curves.by_state.flatMap(([, own]) => own);
  svg.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`); // a scroll bar may yet take some of the width
  const counters = points.map(([counter]) => counter), ends = points.flatMap(([, ...both]) => both);
  const size = Math.max(...ends.map(Math.abs)) || 1;
  const across = ticks(Math.min(...counters), Math.max(...counters), width / 80, 1);
  const up = ticks(Math.min(...ends), Math.max(...ends), 5, size / 1000);
  const x = scale(across, LEFT, width - RIGHT), y = scale(up, HEIGHT - BOTTOM, TOP);
  for (const mark of up) {
    const text = Math.abs(mark) >= 1e6 || (mark && Math.abs(mark) < 1e-3) ? mark.toExponential() : mark;
    add(svg, "line", { x1: LEFT, x2: width - RIGHT, y1: y(mark), y2: y(mark), stroke: "#ddd" });
    add(svg, "text", { x: LEFT - 6, y: y(mark) + 4, "text-anchor": "end" }, text);
  }
  for (const mark of across) add(svg, "text", { x: x(mark), y: HEIGHT - 24, "text-anchor": "middle" }, mark);
  add(svg, "text", { x: (LEFT + width) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, curves.counter);

  // Each point is a bar from the lower bound to the upper, with round ends.
  curves.by_state.forEach(([state, own], number) => {
    const pen = { stroke: COLOURS[number], "stroke-width": 7 - 2 * number, "stroke-linecap": "round" };
    for (const [counter, lower, upper] of own) {
      add(svg, "line", { x1: x(counter), x2: x(counter), y1: y(lower), y2: y(upper), class: "point", ...pen });
    }
    add(legend, "span", { style: `color: ${COLOURS[number]}` }, `● ${state}`);
  });
}

function show() {
  for (const { name, values, label, input } of sliders) {
    label.textContent = `${name} = ${values[input.value]}`;
    input.setAttribute("aria-valuetext", values[input.value]);
  }
  const row = data.rows[sliders.map(({ input }) => input.value).join()] ?? { value: "This setting was not solved" };
  for (const id of ["value", "remarks", "question"]) document.getElementById(id).textContent = row[id] ?? "";
  list("strategy", row.strategy);
  list("measures", row.measures);
  draw(row.curves);
}

document.getElementById("sliders").addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("resize", show);
show();
