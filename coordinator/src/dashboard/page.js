// Text from the run enters the page only through text nodes, never as markup.
"use strict";

const REFRESH_MS = 2000;
const TIMEOUT_MS = 10000;

const element = (id) => document.getElementById(id);
const whole = (number) => Math.round(number).toLocaleString("en");
const roughly = new Intl.NumberFormat("en", { notation: "compact", compactDisplay: "long", maximumSignificantDigits: 3 }).format;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
// Rounded down, so that 100% means finished.
const percent = (part, all) => `${(Math.floor((1000 * part) / all) / 10).toFixed(1)}%`;
// A share of 0% would read as if two computations had disagreed.
const checked = (part, all) => (part === 0 ? "not yet" : 1000 * part < all ? "< 0.1%" : percent(part, all));

function duration(seconds) {
  const units = [["d", 86400], ["h", 3600], ["min", 60]];
  const [unit, size] = units.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${whole(seconds / size)} ${unit}`;
}

// A cell takes its heading's class, and its text as a label for narrow screens.
// An unchanged table is left alone, so that a selection in it survives.
function fill(id, rows) {
  const headings = element(id).closest("table").tHead.rows[0].cells;
  const body = document.createElement("tbody");
  body.id = id;
  for (const cells of rows) {
    const row = body.insertRow();
    cells.forEach((content, column) => {
      const cell = row.insertCell();
      cell.className = headings[column].className;
      cell.dataset.label = headings[column].textContent;
      cell.append(content);
    });
  }
  if (rows.length === 0) {
    Object.assign(body.insertRow().insertCell(), { colSpan: headings.length, textContent: "None" });
  }
  if (!body.isEqualNode(element(id))) element(id).replaceWith(body);
}

function fillOrHide(id, rows) {
  fill(id, rows);
  element(id).closest("section").hidden = rows.length === 0;
}

function withDetail(text, ...detail) {
  const small = document.createElement("small");
  small.append(...detail);
  const both = document.createDocumentFragment();
  both.append(text, small);
  return both;
}

function warn(messages) {
  element("alert").textContent = messages.join("\n");
  element("alert").hidden = messages.length === 0;
}

function showTotals(status) {
  const total = (field) => sum(status.levels.map((level) => level[field]));
  const done = percent(status.share_done, 1);
  const left = status.seconds_left === null ? "–" : duration(status.seconds_left);
  document.title = `${done} · minham`;
  document.body.dataset.kind = status.kind;
  element("goal").textContent = `${status.kind === "primes" ? "primes " : ""}up to 2^${status.last_level}`;
  element("agreed").textContent = checked(total("independent"), total("total"));
  element("done").textContent = done;
  element("rate").textContent = status.rate === null ? "–" : roughly(status.rate);
  element("left").textContent = status.finished ? "finished" : left;
  element("count").textContent = status.workers.length;
  warn([
    status.write_error && `The checkpoint cannot be written: ${status.write_error}`,
    status.disputes && `Ranges whose results differ and wait for another: ${status.disputes}`,
    ...status.waiting_for.map((what) => `The run is waiting for ${what}.`),
  ].filter(Boolean));
}

// One row for each unfinished level, but for one that the untouched levels at the end share.
function showProgress(levels) {
  const unfinished = levels.filter((level) => level.done < level.total);
  const apart = Math.max(1, unfinished.findLastIndex((level) => level.done > 0) + 1);
  const groups = [...unfinished.slice(0, apart).map((level) => [level]), unfinished.slice(apart)];
  fill("progress", groups.filter((group) => group.length > 0).map((group) => {
    const [done, total] = ["done", "total"].map((field) => sum(group.map((level) => level[field])));
    const bar = Object.assign(document.createElement("progress"), { value: done / total });
    return [group.length > 1 ? `${group[0].k}–${group.at(-1).k}` : group[0].k, bar, percent(done, total), whole(total)];
  }));
}

function showWork(status) {
  showProgress(status.levels);
  fill("workers", status.workers.map((worker) => [
    withDetail(worker.name, `on ${worker.machine ?? "an unknown machine"}`),
    worker.threads, `${roughly(worker.rate)}/s`, whole(worker.results), `${duration(worker.seconds_silent)} ago`,
  ]));
  fillOrHide("quarantined", [
    ...status.quarantined_machines.map(({ name, reason }) => [`machine ${name}`, reason]),
    ...status.quarantined.map(({ name, reason }) => [`worker ${name}`, reason]),
  ]);
  fillOrHide("aside", status.set_aside.map(({ n, attempts }) => [n, attempts]));
}

// The table of finished levels, highest first, with `cells` between the two measures of checking.
function fillLevels(id, rows, status, cells) {
  const share = (level, field) => (level ? checked(level[field], level.total) : "–");
  fill(id, rows.toReversed().map((row) => {
    const level = status.levels[row.k - 1];
    return [row.k, share(level, "independent"), ...cells(row), share(level, "confirmed")];
  }));
}

// The decimal above the exact fraction, which may break after its slash.
function mean(decimal, fraction) {
  const parts = fraction.split(/(?<=\/)/).flatMap((part) => [part, document.createElement("wbr")]);
  return withDetail(decimal.toFixed(6), ...parts);
}

function showAverages(rows, status) {
  fillLevels("levels", rows, status, (row) => [mean(row.c_av_decimal, row.c_av), mean(row.co_av_decimal, row.co_av)]);
  const plot = element("plot");
  const source = `plot.svg?last=${rows.at(-1)?.c_av_decimal}`;
  plot.closest("section").hidden = rows.length === 0;
  if (rows.length > 0 && plot.getAttribute("src") !== source) plot.src = source;
}

function showPrimes(rows, status) {
  fillLevels("primes", rows, status, ({ prime_count: count, primes }) => {
    const share = (weight) => (count ? `${((100 * (primes[weight] ?? 0)) / count).toFixed(3)}%` : "–");
    const heavy = Object.entries(primes).filter(([weight]) => weight >= 4);
    return [whole(count), share(2), share(3), whole(sum(heavy.map(([, found]) => found)))];
  });
  // A prime is known to be the least only if no level below it is missing.
  const unbroken = rows.filter((row, index) => row.k === index + 1);
  fill("least", Object.entries(Object.assign({}, ...unbroken.toReversed().map((row) => row.least_primes))));
}

async function get(path) {
  // `fetch` refuses a relative path if the page's address holds a password.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response.json();
}

async function refresh() {
  try {
    const [status, levels] = await Promise.all([get("status.json"), get("levels.json")]);
    showTotals(status);
    showWork(status);
    (status.kind === "primes" ? showPrimes : showAverages)(levels, status);
  } catch (error) {
    warn([`The coordinator does not answer (${error.message}). It may have finished; this is the last state seen.`]);
  }
  setTimeout(refresh, REFRESH_MS);
}

refresh();
