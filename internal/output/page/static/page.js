// Words reach the document only as text nodes. The one thing that is parsed is
// the server's own SVG.
import { Camera } from "./camera.js";

const pollInterval = 1000;
const hiddenInterval = 5000; // a tab in the background still shows the verdict in its title
const detailInterval = 10000;
const hoverTime = 20000;
const answerTimeout = 15000;
const foldKey = "fold";

const $ = (id) => document.getElementById(id);
const camera = new Camera($("map"));

let shown = {}; // the view on the screen
let drawn = new Map(); // the map's elements, by key
let hovered = ""; // a key, as is the choice, which lives in the URL
let hoverEnds;
let clockError = 0; // how far the daemon's clock is ahead of this one
let lastAnswer;
let lastDetail = 0;
let unfolded = false; // whether a long section shows all its items

const chosen = () => location.hash.slice(1);
const hasDetail = (key) => /^(link|site)=/.test(key);
const parseSVG = (markup) => new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// get returns null for what has not changed since it had the tag.
async function get(path, tag) {
  // A relative URL would inherit a password from the address bar, which fetch refuses.
  const response = await fetch(new URL(path, location.origin + location.pathname), {
    cache: "no-store",
    headers: tag ? { "If-None-Match": tag } : {},
    signal: AbortSignal.timeout?.(answerTimeout),
  });
  clockError = Date.parse(response.headers.get("Date")) - Date.now() || 0;
  if (response.status === 304) return null;
  if (!response.ok) throw new Error(await response.text());
  return Object.assign(await response.json(), { tag: response.headers.get("ETag") });
}

function span(seconds) {
  const [size, unit] = [[2 * 86400, "d"], [2 * 3600, "h"], [2 * 60, "min"], [-Infinity, "s"]].find(([least]) => seconds >= least);
  return `${Math.max(0, Math.floor(seconds / Math.max(1, size / 2)))} ${unit}`;
}

// keepUnits keeps a line from breaking between a number and its unit.
const keepUnits = (words) => words.replace(/(\d) (?=[a-z]{1,3}\b)/g, "$1\u00a0");

function drawItem(item) {
  const figure = element("span", "figure", item.figure ?? "");
  const button = element("button", `item ${item.tone ?? ""}`, element("span", "lines", ...item.lines.map((line) => element("span", "", line))), figure);
  if (item.note) button.append(element("span", "note", item.note));
  for (const [name, value] of item.facts ?? []) button.append(element("span", "fact", element("span", "", name), element("span", "", keepUnits(value))));
  if (item.since) figure.dataset.since = item.since;
  button.dataset.key = item.key ?? "";
  return button;
}

function drawFold(count) {
  const button = element("button", "fold", unfolded ? "Show only the worst" : `Show all ${count}`);
  button.dataset.key = foldKey;
  button.setAttribute("aria-expanded", unfolded);
  return button;
}

function drawSection({ title, empty, items, shown: limit }) {
  if (!items && !empty) return "";
  if (items?.length > limit) {
    const listed = unfolded ? items : items.slice(0, limit);
    return element("section", "", element("h2", "", title), ...listed.map(drawItem), drawFold(items.length));
  }
  return element("section", "", element("h2", "", title), ...(items?.map(drawItem) ?? [element("p", "empty", empty)]));
}

// refill replaces what a container holds, without taking the keyboard's place in it.
function refill(container, children) {
  const focused = container.contains(document.activeElement) && document.activeElement.dataset.key;
  container.replaceChildren(...children);
  [...container.querySelectorAll("button")].find((button) => button.dataset.key === focused)?.focus({ preventScroll: true });
}

function drawView(view) {
  document.title = `${view.name}: ${view.verdict}`;
  document.body.className = view.tone;
  for (const id of ["name", "verdict", "inventory"]) {
    if ($(id).textContent !== view[id]) $(id).textContent = view[id];
  }
  $("caveats").replaceChildren(...(view.caveats ?? []).map((caveat) => element("p", "", caveat)));
  refill($("sections"), view.sections.map(drawSection));
  if (view.map !== shown.map) {
    camera.show(parseSVG(view.map));
    drawn = new Map([...$("map").querySelectorAll("[data-key]")].map((part) => [part.dataset.key, part]));
    $("sites").replaceChildren(...[...$("map").querySelectorAll(".site:not(.junction)")].map((site) => new Option("", siteName(site))));
  }
  shown = view;
  light();
}

const siteName = (site) => new URLSearchParams(site.dataset.key).get("site");

function partsOf(key) {
  const item = shown.sections?.flatMap((section) => section.items ?? []).find((other) => other.key === key);
  return [...new Set(item?.lights ?? [key])].map((part) => drawn.get(part)).filter(Boolean);
}

function light() {
  const lit = new Set(partsOf(hovered || chosen()));
  for (const [key, part] of drawn) {
    part.classList.toggle("lit", lit.has(part));
    part.classList.toggle("chosen", key === chosen());
  }
  $("map").classList.toggle("lighting", lit.size > 1);
  $("map").classList.toggle("few", lit.size <= 6);
  for (const button of document.querySelectorAll(".item")) button.setAttribute("aria-pressed", !!chosen() && button.dataset.key === chosen());
}

// A day is hatched, and filled as far as it was watched. Its silence and outages stand in front, on a log scale.
function drawDays(days) {
  const bar = (kind, share) => {
    const part = element("i", kind);
    part.style.height = `${100 * share}%`;
    return part;
  };
  const height = (seconds) => 0.2 + 0.8 * Math.log1p(seconds) / Math.log1p(86400);
  const bars = days.map(({ observed_seconds: observed, down_seconds: down, silent_seconds: silent }) => {
    const watched = observed + silent;
    const day = element("i", "");
    day.title = watched > 0 ? `Watched for ${span(Math.ceil(watched))}` : "Not watched";
    if (watched > 0) day.append(bar("watched", watched / 86400));
    if (silent > 0) {
      day.append(bar("silent", height(silent)));
      day.title += `, silent for ${span(Math.ceil(silent))}`;
    }
    if (down > 0) {
      day.append(bar("bad", height(down)));
      day.title += `, down for ${span(Math.ceil(down))}`;
    }
    return day;
  });
  const key = [
    days.some((day) => day.observed_seconds + day.silent_seconds < 0.99 * 86400) && "hatched: not watched",
    days.some((day) => day.silent_seconds > 0) && "barred: silent",
  ].filter(Boolean).join("; ");
  return [element("div", "days", ...bars), element("div", "axis", element("span", "", `${days.length} days ago`), element("span", "", key), element("span", "", "now"))];
}

const drawPairs = (pairs) => element("dl", "", ...pairs.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));

async function drawDetail() {
  const key = chosen();
  lastDetail = Date.now();
  const detail = hasDetail(key) && await get(`detail?${key}`).catch(() => null);
  if (key !== chosen()) return;
  $("detail").hidden = !detail;
  if (!detail) return;
  const close = element("button", "close", "\u00d7");
  close.setAttribute("aria-label", "Close");
  close.dataset.key = key;
  const when = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
  refill($("detail"), [
    element("h3", "", detail.title), close, drawPairs(detail.facts),
    element("h2", "", "History"), element("p", "", detail.history), ...(detail.days ? drawDays(detail.days) : []),
    drawPairs((detail.outages ?? []).map((outage) => [when(outage.start), outage.reason ? `${outage.length} (${outage.reason})` : outage.length])),
    drawSection(detail.links),
  ]);
}

// choose makes key the choice, or drops it if it already is.
async function choose(key, reveal) {
  history.replaceState(null, "", key && key !== chosen() ? `#${key}` : location.pathname);
  hovered = "";
  light();
  if (reveal) camera.reveal(partsOf(chosen()));
  await drawDetail();
  if (chosen()) $(hasDetail(chosen()) ? "detail" : "chart").scrollIntoView({ block: "nearest" });
}

async function drawLegend() {
  $("legend").replaceChildren(...(await get("legend")).map(({ title, entries }) =>
    element("div", "", element("b", "", title), ...entries.map(({ symbol, meaning }) => element("span", "", parseSVG(symbol), meaning)))));
}

async function poll() {
  try {
    if (!$("legend").hasChildNodes()) await drawLegend();
    const view = await get("view", shown.tag);
    if (view) drawView(view);
    if (view || Date.now() - lastDetail > detailInterval) await drawDetail();
    lastAnswer = new Date();
    $("stale").hidden = true;
  } catch (error) {
    // A screen on a wall must never pass old news for new.
    $("stale").textContent = `No answer from reliad${lastAnswer ? ` since ${lastAnswer.toLocaleString()}` : ""}, so this is out of date. Trying again.`;
    $("stale").title = error.message;
    $("stale").hidden = false;
    document.title = "reliad: no answer";
    shown.tag = null;
  }
  document.body.classList.toggle("stale", !$("stale").hidden);
  for (const figure of document.querySelectorAll("[data-since]")) {
    figure.textContent = span((Date.now() + clockError - Date.parse(figure.dataset.since)) / 1000);
  }
  setTimeout(poll, document.hidden ? hiddenInterval : pollInterval);
}

const keyAt = (event) => event.target.closest("[data-key]")?.dataset.key ?? "";

// hover lets go after a while, since a wall's mouse lies wherever it was left.
function hover(key) {
  clearTimeout(hoverEnds);
  if (key) hoverEnds = setTimeout(hover, hoverTime, "");
  if (key === hovered) return;
  hovered = key;
  light();
}

function find(event) {
  event.preventDefault();
  const wanted = $("find").value.trim().toLowerCase();
  const sites = [...$("map").querySelectorAll(".site")];
  const site = sites.find((other) => siteName(other).toLowerCase() === wanted) ?? sites.find((other) => siteName(other).toLowerCase().includes(wanted));
  if (wanted && site && site.dataset.key !== chosen()) choose(site.dataset.key, true);
}

const panel = document.querySelector("aside");
panel.addEventListener("click", (event) => {
  if (keyAt(event) === foldKey) {
    unfolded = !unfolded;
    drawView(shown);
  } else if (keyAt(event)) {
    choose(keyAt(event), true);
  }
});
panel.addEventListener("pointermove", (event) => hover(event.pointerType === "mouse" ? keyAt(event) : ""));
panel.addEventListener("pointerleave", () => hover(""));
$("map").addEventListener("click", (event) => camera.dragged || choose(keyAt(event)));
$("tools").addEventListener("submit", find);
$("find").addEventListener("change", find);
$("closer").addEventListener("click", () => camera.zoomBy(1.5));
$("farther").addEventListener("click", () => camera.zoomBy(1 / 1.5));
$("whole").addEventListener("click", () => camera.fit());
addEventListener("keydown", (event) => event.key === "Escape" && choose(""));
addEventListener("hashchange", () => { light(); drawDetail(); });
poll();
