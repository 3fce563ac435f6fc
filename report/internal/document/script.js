// Adds the interactions to a page that is whole without them. Text from the data only ever goes into textContent.
"use strict";
(async () => {
  /** How near the pointer must be to a point to read it, in screen pixels. */
  const reach = 28;
  /** Tables with fewer rows are not worth sorting. */
  const fewestSorted = 3;

  /** @type {(tag: string, className?: string, text?: string) => HTMLElement} */
  const make = (tag, className = "", text = "") =>
    Object.assign(document.createElement(tag), { className, textContent: text });

  /** @type {(text: string, className: string, action: () => void) => HTMLElement} */
  const button = (text, className, action) =>
    Object.assign(make("button", className, text), { type: "button", onclick: action });

  // One dialog shows an enlarged figure, and another a record, so that a point can be opened from an enlarged figure.

  /** @type {(className: string) => HTMLDialogElement} */
  function makeDialog(className) {
    const dialog = make("dialog", className);
    dialog.append(button("Close", "close", () => dialog.close()));
    dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
    return document.body.appendChild(dialog);
  }
  const enlarged = makeDialog("enlarged");
  const viewer = makeDialog("record");
  const viewerBody = viewer.appendChild(make("div"));

  /** @param {HTMLElement} figure */
  function enlarge(figure) {
    if (figure.closest("dialog")) return;
    const place = make("div");
    place.style.height = figure.offsetHeight + "px";
    figure.replaceWith(place);
    enlarged.append(figure);
    enlarged.addEventListener("close", () => place.replaceWith(figure), { once: true });
    enlarged.showModal();
  }

  // Tables.

  /** A cell's data-v or leading number if it has one, else its text. @type {(cell: HTMLElement) => number | string} */
  function sortKey(cell, numeric) {
    const text = cell.dataset.v ?? cell.textContent.trim();
    const number = parseFloat(text.replace(/^[<>≥] /, "").replaceAll("−", "-").replace(/,(?=\d{3})/g, ""));
    return (numeric || "v" in cell.dataset) && !isNaN(number) ? number : text;
  }

  /** Empty cells go last, and text after numbers, in either direction. @param {HTMLTableCellElement} head */
  function sortBy(head) {
    const sign = head.ariaSort === "ascending" ? -1 : 1;
    for (const other of head.parentElement.cells) other.ariaSort = null;
    head.ariaSort = sign > 0 ? "ascending" : "descending";
    const natural = new Intl.Collator("en", { numeric: true });
    const kind = (key) => (typeof key === "number" ? 0 : key ? 1 : 2);
    const body = head.closest("table").tBodies[0];
    const rows = [...body.rows].map((row) => ({ row, key: sortKey(row.cells[head.cellIndex], head.matches(".n")) }));
    rows.sort((a, b) => kind(a.key) - kind(b.key) || sign * (kind(a.key) ? natural.compare(a.key, b.key) : a.key - b.key));
    for (const { row } of rows) body.append(row);
  }

  for (const table of document.querySelectorAll("table:not(.fixed)")) {
    if (table.tBodies[0].rows.length < fewestSorted) continue;
    table.classList.add("sortable");
    for (const head of table.tHead.rows[0].cells) head.replaceChildren(button(head.textContent, "", () => sortBy(head)));
  }

  // Folded sections open when a link leads to them, and for printing.

  /** @param {string} id */
  function reveal(id) {
    const section = document.getElementById(id);
    if (section instanceof HTMLDetailsElement) section.open = true;
    section?.scrollIntoView();
  }
  document.addEventListener("click", (event) => {
    const link = event.target.closest('a[href^="#"]');
    if (link) reveal(link.hash.slice(1));
  });
  addEventListener("hashchange", () => reveal(location.hash.slice(1)));
  reveal(location.hash.slice(1));
  addEventListener("beforeprint", () => {
    const folded = document.querySelectorAll("details:not([open])");
    folded.forEach((section) => (section.open = true));
    addEventListener("afterprint", () => folded.forEach((section) => (section.open = false)), { once: true });
  });

  // The page's data are gzipped JSON: see payload in payload.go, and Readings in the chart package.

  async function loadData() {
    const packed = Uint8Array.from(atob(document.getElementById("data").dataset.gzip), (c) => c.charCodeAt(0));
    return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  }
  const data = await loadData();

  // Records.

  /** @type {(list: string, item: number) => void} */
  function open(list, item) {
    const records = data.lists[list];
    if (!records) {
      enlarged.close();
      return reveal(`${list}-${item}`);
    }
    const record = records[item];
    const steps = make("p", "steps");
    for (const [text, next] of [["Previous", item - 1], ["Next", item + 1]])
      steps.append(Object.assign(button(text, "", () => open(list, next)), { disabled: !records[next] }));
    const facts = make("dl", "facts");
    for (const [name, text] of record.facts) facts.appendChild(make("div")).append(make("dt", "", name), make("dd", "", text));
    viewerBody.replaceChildren(make("h3", "", record.title), steps, facts);
    if (record.svg) {
      // The chart package has escaped the SVG's text, as it does for the figures of the page.
      const figure = make("figure");
      figure.innerHTML = record.svg;
      activate(figure, record.chart);
      facts.before(figure);
    }
    if (!viewer.open) viewer.showModal();
  }

  for (const place of document.querySelectorAll("[data-list]")) {
    const list = place.dataset.list;
    const menu = make("select");
    menu.ariaLabel = place.dataset.prompt;
    menu.append(new Option(place.dataset.prompt, ""));
    data.lists[list].forEach((record, item) => menu.append(new Option(record.title, item)));
    menu.onchange = () => {
      open(list, Number(menu.value));
      menu.value = "";
    };
    place.append(menu);
  }
  for (const cell of document.querySelectorAll("[data-opens]"))
    cell.replaceChildren(button(cell.textContent, "link", () => open(cell.dataset.opens, Number(cell.dataset.item))));

  // Figures.

  /** @typedef {{label: string, log?: boolean, low: number, high: number, from: number, to: number, zone?: number, ticks?: {value: number, label: string}[]}} Axis */

  /** @type {(axis: Axis, value: number) => number} */
  const toPixel = (axis, value) =>
    axis.from + (((axis.log ? Math.log10(value) : value) - axis.low) / (axis.high - axis.low)) * (axis.to - axis.from);

  /** The value at a pixel, to the digits that a pixel supports. @type {(axis: Axis, pixel: number) => number} */
  function toValue(axis, pixel) {
    const span = axis.high - axis.low;
    const value = axis.low + ((pixel - axis.from) / (axis.to - axis.from)) * span;
    if (axis.log) return Number((10 ** value).toPrecision(3));
    const step = 10 ** Math.floor(Math.log10(span / 300));
    return Number((Math.round(value / step) * step).toPrecision(12));
  }

  /** @type {(axis: Axis, value: number) => string} */
  function show(axis, value) {
    if (axis.zone !== undefined) return new Date((value + axis.zone) * 1000).toISOString().slice(0, 19).replace("T", " ");
    if (!axis.ticks) return String(value).replace("-", "−");
    return axis.ticks.reduce((a, b) => (Math.abs(b.value - value) < Math.abs(a.value - value) ? b : a)).label;
  }

  /** The visible point nearest to a place in the SVG. A lower bound stands at its low end. */
  function nearestPoint(chart, hidden, place) {
    let nearest = { distance: Infinity };
    for (const series of chart.series) {
      if (hidden.has(series.index)) continue;
      const vertical = series.onRight ? chart.right : chart.y;
      series.x?.forEach((x, i) => {
        const y = series.y[i] ?? series.low?.[i] ?? null;
        if (x === null || y === null) return;
        const at = new DOMPoint(toPixel(chart.x, x), toPixel(vertical, y));
        const distance = Math.hypot(at.x - place.x, at.y - place.y);
        if (distance < nearest.distance) nearest = { distance, at, series, vertical, i };
      });
    }
    return nearest;
  }

  /** @returns {string[]} */
  function describe(chart, { series, vertical, i }) {
    const lines = [series.name, `${chart.x.label}: ${show(chart.x, series.x[i])}`];
    if (series.z) lines.push(`${vertical.label}: ${show(vertical, series.y[i])}`);
    const axis = series.z ? chart.z : vertical;
    const value = (series.z ?? series.y)[i];
    const low = series.low?.[i] ?? null;
    const high = series.high?.[i] ?? null;
    let text = value !== null ? show(axis, value) : low !== null ? `> ${show(axis, low)}` : "not known";
    if (value !== null && low !== null && high !== null) text += ` (${show(axis, low)} to ${show(axis, high)})`;
    return [...lines, `${axis.label}: ${text}`];
  }

  const tip = make("div", "tip");
  const ring = make("div", "ring");
  const hideTip = () => [tip, ring].forEach((element) => element.remove());
  addEventListener("scroll", hideTip, true);

  /** Shows what lies under the pointer, and returns the point there, if any. */
  function read(svg, chart, hidden, event) {
    hideTip();
    const toScreen = svg.getScreenCTM();
    const place = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
    if (place.x < chart.x.from || place.x > chart.x.to || place.y < chart.y.to || place.y > chart.y.from) return null;
    const holder = svg.closest("dialog") ?? document.body;
    const nearest = nearestPoint(chart, hidden, place);
    const point = nearest.series && (nearest.series.z || nearest.distance * toScreen.a <= reach) ? nearest : null;
    let lines = [[chart.x, place.x], [chart.y, place.y]].map(([axis, pixel]) => `${axis.label}: ${show(axis, toValue(axis, pixel))}`);
    lines.unshift("Pointer position");
    if (point) {
      lines = describe(chart, point);
      const { x, y } = point.at.matrixTransform(toScreen);
      Object.assign(holder.appendChild(ring).style, { left: x + "px", top: y + "px" });
    }
    if (point?.series.items) lines.push("Click to open");
    tip.replaceChildren(...lines.filter(Boolean).map((line) => make("div", "", line)));
    holder.append(tip);
    const left = Math.min(event.clientX + 14, document.documentElement.clientWidth - tip.offsetWidth - 4);
    const above = event.clientY - tip.offsetHeight - 14;
    Object.assign(tip.style, { left: Math.max(0, left) + "px", top: (above < 0 ? event.clientY + 20 : above) + "px" });
    return point;
  }

  /** @type {(figure: HTMLElement, chart: object) => void} */
  function activate(figure, chart) {
    const svg = figure.querySelector("svg");
    const hidden = new Set();
    for (const key of svg.querySelectorAll("[data-key]")) {
      const index = Number(key.dataset.key);
      Object.assign(key, { role: "button", tabIndex: 0, ariaPressed: "true" });
      const toggle = (event) => {
        event.stopPropagation();
        event.preventDefault();
        if (!hidden.delete(index)) hidden.add(index);
        key.ariaPressed = String(!hidden.has(index));
        svg.querySelector(`[data-series="${index}"]`).classList.toggle("off", hidden.has(index));
      };
      key.onclick = toggle;
      key.onkeydown = (event) => {
        if (event.key === "Enter" || event.key === " ") toggle(event);
      };
    }
    svg.role = "group";
    svg.onpointermove = (event) => read(svg, chart, hidden, event);
    svg.onpointerleave = (event) => event.pointerType === "mouse" && hideTip();
    svg.onclick = (event) => {
      const point = read(svg, chart, hidden, event);
      if (point?.series.items) {
        hideTip();
        open(chart.opens, point.series.items[point.i]);
      } else if (event.pointerType !== "touch") {
        hideTip();
        enlarge(figure);
      }
    };
    figure.querySelector("h4")?.append(button("Enlarge", "enlarge", () => enlarge(figure)));
  }

  for (const figure of document.querySelectorAll("figure[data-chart]")) activate(figure, data.charts[figure.dataset.chart]);
  document.documentElement.classList.add("live");
})();
