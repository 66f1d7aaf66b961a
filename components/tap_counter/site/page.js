// The three screens. Each is drawn from what is kept on the phone, so a reload or a second tab loses nothing.
import { MINUTE, NAMES, QUARTER, WAYS, averageDay, clockOf, dateOf, doubts, named, people, periods } from "./count.js";
import { allCounts, forget, keep, keepSending, now, program, recall, share } from "./phone.js";

const TITLES = { bicycle: "Bicycle", pedestrian: "Walking", other: "Other" };
const ARROWS = { northbound: "↑ North", southbound: "↓ South", eastbound: "East →", westbound: "← West", "": "" };
const DETAILS = { gender: { female: "Woman", male: "Man" }, helmet: { yes: "Helmet", no: "No helmet" } };
const LONG_AWAY = 2 * MINUTE, EARLY = 45 * MINUTE;

const $ = (id) => document.getElementById(id);
const made = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
const asked = new URLSearchParams(location.search), token = asked.get("project") ?? "";
const shift = asked.has("from") ? new Date(asked.get("from")).getTime() : NaN;
let organiser = recall(`program ${token}`) ?? { sites: [], profiles: {} }, laidOut;

const current = () => recall(`count ${recall("current")}`);
const isRunning = (count) => count.spans.at(-1)?.[1] === null;

function change(edit) {
  const count = current();
  edit(count);
  keep(`count ${count.id}`, count);
  keep("changed", now());
  draw();
}

function stop(count, at) {
  if (isRunning(count)) count.spans.at(-1)[1] = Math.max(Math.min(at, count.ends), count.spans.at(-1)[0]);
}

function finish(count) {
  stop(count, now());
  newVersion(count);
}

function newVersion(count) {
  count.versioned = Math.max(now(), (count.versioned ?? 0) + 1);
  count.version = `${count.id}/${new Date(count.versioned).toISOString().replace(/[-:.Z]/g, "")}000`;
  count.state = ["waiting", "sent"].includes(count.state) ? "waiting" : "finished";
}

/** One of the organiser's sites, however it was capitalised or spaced, or else a new one. */
function placeNamed(typed) {
  const plain = (name) => name.trim().replace(/\s+/g, " ").toLowerCase();
  const known = [...(asked.has("name") ? [{ name: asked.get("name"), site: asked.get("site") ?? asked.get("name") }] : []), ...organiser.sites];
  return known.find(({ name }) => name === typed) ?? known.find(({ name }) => plain(name) === plain(typed)) ?? { name: typed, site: typed };
}

function start(at) {
  const { name, site } = placeNamed($("place").value.trim()), modes = [...document.querySelectorAll("[name=mode]:checked")].map((box) => box.value);
  if (!name || !modes.length) return tell("Name the place, and tick what you are counting.");
  const minutes = Number($("minutes").value), shiftEnds = shift + minutes * MINUTE;
  const id = `t${[...crypto.getRandomValues(new Uint8Array(6))].map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
  const ends = shift - EARLY < at && at < shiftEnds - QUARTER * MINUTE ? shiftEnds : at + minutes * MINUTE;
  const sendTo = token && `send?project=${encodeURIComponent(token)}`;
  const details = Object.keys(DETAILS).filter((detail) => organiser[detail]);
  keep(`count ${id}`, {
    id, name, site, modes, minutes, ends, sendTo, details, token, begins: at, ways: $("ways").value,
    observer: $("observer").value.trim(), weather: "", spans: [[at, null]], taps: [], away: [], state: "counting",
  });
  keep("current", id);
  keep("seen", Date.now());
  keep("changed", Date.now());
  keep("behind", 0);
  navigator.storage?.persist?.();
  tell("");
  draw();
}

function tell(trouble) {
  Object.assign($("trouble"), { textContent: trouble, hidden: !trouble });
}

function drawSetup() {
  const isSoon = shift > Date.now() && shift - Date.now() < EARLY, isOtherDay = shift && dateOf(new Date(shift)) !== dateOf(new Date());
  $("shift").textContent = shift ? `Your shift is at ${clockOf(shift)}${isOtherDay ? ` on ${new Date(shift).toDateString()}, which is not today` : " today"}.` : "";
  Object.assign($("start-later"), { hidden: !isSoon, textContent: isSoon ? `Start at ${clockOf(shift)}` : "" });
  $("start").className = isSoon ? "" : "main";
  const states = { sent: "sent", waiting: "waiting for signal" };
  const labels = allCounts().map((count) => [count.id, `${count.name}, ${new Date(count.begins).toDateString()}: ${states[count.state] ?? "not sent"}`]);
  if (laidOut === (laidOut = JSON.stringify(labels))) return;
  $("earlier").replaceChildren(...labels.map(([id, label]) => made("button", { type: "button", onclick: () => (keep("current", id), draw()) }, label)));
}

function layOut(count) {
  const tap = (mode, way) => change((count) => {
    const at = now();
    if (isRunning(count) && count.begins <= at && at < count.ends) count.taps.push({ at, mode, way });
    navigator.vibrate?.(mode === "bicycle" ? 30 : [20, 50, 20]);
  });
  const button = (mode, way) => made("button", { className: mode, id: `${mode}-${way}`, onclick: () => tap(mode, way) }, `${TITLES[mode]}\n${ARROWS[way]}`, made("b"));
  $("taps").replaceChildren(...count.modes.map((mode) => made("div", { className: "row" }, ...WAYS[count.ways].map((way) => button(mode, way)))));
  const note = (detail, value) => change(({ taps }) => (taps.at(-1)[detail] = taps.at(-1)[detail] === value ? undefined : value));
  $("details").replaceChildren(...count.details.flatMap((detail) =>
    Object.entries(DETAILS[detail]).map(([value, label]) => made("button", { name: detail, value, onclick: () => note(detail, value) }, label))));
}

function drawCounting(count) {
  if (laidOut !== (laidOut = count.id)) layOut(count);
  const time = now(), last = count.taps.at(-1), isOn = isRunning(count) && count.begins <= time && time < count.ends;
  $("where").textContent = count.name;
  $("clock").textContent = time < count.begins ? `Starts at ${clockOf(count.begins)}`
    : `${clockOf(time)} · ${isRunning(count) ? `${Math.max(Math.ceil((count.ends - time) / MINUTE), 0)} min left` : "paused, not counted"}`;
  $("progress").value = (time - count.begins) / (count.ends - count.begins);
  for (const mode of count.modes) for (const way of WAYS[count.ways]) {
    $(`${mode}-${way}`).disabled = !isOn;
    $(`${mode}-${way}`).lastChild.textContent = count.taps.filter((tap) => tap.mode === mode && tap.way === way).length;
  }
  for (const button of $("details").children) {
    button.disabled = !last || (button.name === "helmet" && last.mode !== "bicycle");
    button.ariaPressed = last?.[button.name] === button.value;
  }
  Object.assign($("undo"), { disabled: !last, textContent: last ? `Undo: ${TITLES[last.mode]} ${ARROWS[last.way]}` : "Undo" });
  Object.assign($("pause"), { disabled: time < count.begins, textContent: isRunning(count) ? "Pause" : "Resume" });
  $("finish").disabled = !($("away").hidden = !count.away.length);
  for (const [from, until] of count.away.slice(0, 1)) $("away-text").textContent = `This page was closed from ${clockOf(from)} to ${clockOf(until)}. What happened?`;
}

function meaningOf(count) {
  const { profiles } = recall(`program ${count.token}`) ?? organiser;
  const days = count.modes.flatMap((mode) => {
    const [middle, low, high] = averageDay(count, mode, profiles[mode]) ?? [];
    return middle ? [`about ${middle} ${NAMES[mode]} (probably ${low} to ${high})`] : [];
  });
  return days.length ? `As a rough first figure, that suggests ${days.join(" and ")} on an average day of the year.` : "";
}

function drawDone(count) {
  const parts = periods(count), isFixed = count.state === "waiting" || count.state === "sent";
  $("totals").textContent = `You counted ${new Intl.ListFormat("en-GB").format(count.modes.map((mode) => named(people(count.taps, mode), mode)))} at ${count.name}.`;
  $("when").textContent = `${new Date(count.begins).toDateString()}, from ${clockOf(count.begins)}`;
  if (document.activeElement !== $("corrected")) $("corrected").value = count.name;
  $("meaning").textContent = count.meaning ?? meaningOf(count);
  $("doubts").replaceChildren(...[...doubts(count), ...(count.questions ?? []).map((question) => `Your organiser is asked: ${question}`)].map((doubt) => made("li", {}, doubt)));
  $("weather").value = count.weather;
  $("sending").textContent = !parts.length ? "Less than a minute was counted, so there is nothing to send." : {
    finished: count.sendTo ? "It is saved on this phone, and not sent yet." : "It is saved on this phone. Share it with your organiser as a file.",
    waiting: "It will be sent as soon as there is signal. Keep this page open, or open it again later.",
    sent: "It has been sent.",
    refused: `It was not taken: ${count.error} Share it as a file instead.`,
  }[count.state];
  $("send").hidden = !count.sendTo || isFixed || !parts.length;
  Object.assign($("share"), { hidden: !parts.length, className: count.sendTo ? "" : "main" });
  $("discard").hidden = isFixed;
  $("resume").hidden = isFixed || now() > count.ends + 2 * QUARTER * MINUTE;
  const line = (tag, ...cells) => made("tr", {}, ...cells.map((cell) => made(tag, {}, String(cell))));
  $("quarters").replaceChildren(line("th", "From", "Minutes", ...count.modes.map((mode) => TITLES[mode])),
    ...parts.map((part) => line("td", clockOf(part.start * MINUTE), part.minutes, ...count.modes.map((mode) => people(part.taps, mode)))));
}

let wakeLock;

function draw() {
  const count = current(), screen = !count ? "setup" : count.state === "counting" ? "counting" : "done";
  for (const id of ["setup", "counting", "done"]) $(id).hidden = id !== screen;
  ({ setup: drawSetup, counting: drawCounting, done: drawDone })[screen](count);
  if (screen === "counting" && !document.hidden) {
    wakeLock ??= navigator.wakeLock?.request("screen").then((lock) => ((lock.onrelease = () => (wakeLock = undefined)), lock), () => {});
  } else wakeLock?.then((lock) => lock?.release());
}

/** Nobody can tap while the page is closed, so only the volunteer knows whether that time was counted. */
function comeBack() {
  const count = current(), from = Math.max(recall("seen") ?? 0, count?.spans.at(-1)[0]), until = Math.min(now(), count?.ends);
  if (count?.state === "counting" && isRunning(count) && until - from > LONG_AWAY) change(({ away }) => away.push([from, until]));
  tick();
}

function tick() {
  if (document.hidden) return;
  keep("seen", now());
  const count = current();
  if (count?.state === "counting" && now() >= count.ends && !count.away.length) change(finish);
  else if (count?.state !== "sent") draw();
}

function leaveOut(count) {
  const [from, until] = count.away.shift();
  count.spans = count.spans.flatMap(([first, last]) => (first <= from && until <= (last ?? Infinity) ? [[first, from], [until, last]] : [[first, last]]));
}

/** A practice run, or a count that was left open, must not run on into a later shift. It ends where it was last seen. */
function setAside() {
  change((count) => {
    while (count.away.length) leaveOut(count);
    stop(count, recall("seen"));
    newVersion(count);
  });
  keep("current", null);
}

function correctPlace(typed) {
  change((count) => newVersion(Object.assign(count, placeNamed(typed))));
  send();
}

$("setup").onsubmit = (event) => (event.preventDefault(), start(event.submitter === $("start-later") && !event.submitter.hidden ? shift : Date.now()));
$("undo").onclick = () => change(({ taps }) => taps.pop());
$("pause").onclick = () => change((count) => (isRunning(count) ? stop(count, now()) : count.spans.push([now(), null])));
$("finish").onclick = () => change(finish);
$("away-counted").onclick = () => (change(({ away }) => away.shift()), tick());
$("away-missed").onclick = () => (change(leaveOut), tick());
$("weather").onchange = ({ target: { value } }) => (change((count) => ((count.weather = value), newVersion(count))), send());
$("corrected").onchange = ({ target: { value } }) => value.trim() && correctPlace(value.trim());
// Leaving that box can move the buttons, so it is left only once the press has landed.
$("done").onmousedown = (event) => void (event.target.matches("button") && event.preventDefault());
$("done").addEventListener("click", ({ target }) => target.matches("button") && $("corrected").blur(), true);
$("discard").onclick = () => confirm("Discard this count for good?") && (forget(`count ${current().id}`), draw());
$("send").onclick = () => (change((count) => (count.state = "waiting")), send());
$("share").onclick = () => share(current());
$("another").onclick = () => (keep("current", null), draw());
$("resume").onclick = () => change((count) => {
  count.spans.push([Math.max(now(), count.begins), null]);
  Object.assign(count, { state: "counting", ends: count.ends > now() ? count.ends : now() + QUARTER * MINUTE });
});
addEventListener("error", ({ error }) => tell(`Something went wrong, and the last tap may not be saved: ${error?.message}`));
addEventListener("storage", draw);
addEventListener("pagehide", () => document.hidden || keep("seen", now()));
document.addEventListener("visibilitychange", () => (document.hidden ? keep("seen", now()) : comeBack()));

$("place").value = asked.get("name") ?? "";
if (asked.get("ways") in WAYS) $("ways").value = asked.get("ways");
if (token) {
  const sheet = shift ? { place: asked.get("place") ?? asked.get("name"), date: dateOf(new Date(shift)), start: clockOf(shift).replace(":00", "").replace(/\s/, " ") } : {};
  Object.assign($("paper"), { hidden: false, href: `../check-my-count?${new URLSearchParams({ project: token, ...sheet })}` });
}
const isShiftNear = now() > shift - EARLY, beganLongBefore = current()?.state === "counting" && current().begins < shift - EARLY;
if (isShiftNear && beganLongBefore) setAside();
// The code on another shift's sheet begins another count, once the last is over.
if (location.search !== recall("address") && current()?.state !== "counting") keep("current", null);
keep("address", location.search);
const send = keepSending(draw);
comeBack();
setInterval(tick, 1000);
navigator.serviceWorker?.register("worker.js").then(() => navigator.serviceWorker.ready).then(() => ($("offline-ready").textContent = "This page now works without signal."));
organiser = await program(token);
if (organiser.error) tell(`${organiser.error} You can still count, and share the count as a file.`);
$("places").replaceChildren(...organiser.sites.map(({ name }) => made("option", { value: name })));
