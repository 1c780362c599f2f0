// Text from the run enters the page only through text nodes, never as markup.
"use strict";

const REFRESH_MS = 2000;
const TIMEOUT_MS = 10000;

const element = (id) => document.getElementById(id);
const whole = (number) => Math.round(number).toLocaleString("en");
// Rounded down, so that 100% means finished.
const percent = (part, all) => `${(Math.floor((1000 * part) / all) / 10).toFixed(1)}%`;

function duration(seconds) {
  const units = [["d", 86400], ["h", 3600], ["min", 60]];
  const [unit, size] = units.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${whole(seconds / size)} ${unit}`;
}

// Leaves an unchanged table alone, so that a selection in it survives.
function fill(id, rows) {
  const body = document.createElement("tbody");
  body.id = id;
  for (const cells of rows) {
    const row = body.insertRow();
    cells.forEach((cell) => row.insertCell().append(cell));
  }
  if (rows.length === 0) {
    Object.assign(body.insertRow().insertCell(), { colSpan: 9, textContent: "None" });
  }
  if (!body.isEqualNode(element(id))) element(id).replaceWith(body);
}

function warn(messages) {
  element("alert").textContent = messages.join("\n");
  element("alert").hidden = messages.length === 0;
}

function showStatus(status) {
  const sum = (field) => status.levels.reduce((total, level) => total + level[field], 0);
  const done = percent(sum("done"), sum("total"));
  const left = status.seconds_left === null ? "–" : duration(status.seconds_left);
  document.title = `${done} · minham`;
  element("goal").textContent = `up to 2^${status.last_level}`;
  element("done").textContent = done;
  element("rate").textContent = status.rate === null ? "–" : whole(status.rate);
  element("left").textContent = status.finished ? "finished" : left;
  element("count").textContent = status.workers.length;
  warn([
    status.write_error && `The checkpoint cannot be written: ${status.write_error}`,
    status.disputes && `Chunks whose results differ and wait for another: ${status.disputes}`,
  ].filter(Boolean));

  const bar = (level) => Object.assign(document.createElement("progress"), { value: level.done / level.total });
  const unfinished = status.levels.filter((level) => level.done < level.total);
  fill("progress", unfinished.map((level) => [level.k, bar(level), percent(level.done, level.total), whole(level.total)]));
  fill("workers", status.workers.map((worker) => [
    worker.name, worker.threads, `${whole(worker.rate)}/s`, whole(worker.results), `${duration(worker.seconds_silent)} ago`,
  ]));
  fill("quarantined", status.quarantined.map(({ name, reason }) => [name, reason]));
  element("quarantined").closest("section").hidden = status.quarantined.length === 0;
  fill("aside", status.set_aside.map(({ n, attempts }) => [n, attempts]));
}

function showLevels(levels, status) {
  const confirmed = (level) => (level ? percent(level.confirmed, level.total) : "–");
  fill("levels", levels.toReversed().map((row) => [
    row.k, row.c_av, row.c_av_decimal.toFixed(6), row.co_av, row.co_av_decimal.toFixed(6), confirmed(status.levels[row.k - 1]),
  ]));
  const plot = element("plot");
  const source = `plot.svg?last=${levels.at(-1)?.c_av_decimal}`;
  plot.closest("section").hidden = levels.length === 0;
  if (levels.length > 0 && plot.getAttribute("src") !== source) plot.src = source;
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
    showStatus(status);
    showLevels(levels, status);
  } catch (error) {
    warn([`The coordinator does not answer (${error.message}). It may have finished; this is the last state seen.`]);
  }
  setTimeout(refresh, REFRESH_MS);
}

refresh();
