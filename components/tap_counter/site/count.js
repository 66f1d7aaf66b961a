// A count's arithmetic. `spans` are the [from, until] times counted, in milliseconds, and the last may still be open.
export const MINUTE = 60_000, QUARTER = 15;
export const NAMES = { bicycle: "bicycles", pedestrian: "people walking", other: "others" };
const ONE = { bicycle: "bicycle", pedestrian: "person walking", other: "other" };
export const WAYS = { "north-south": ["northbound", "southbound"], "east-west": ["eastbound", "westbound"], "": [""] };
const COLUMNS = ["site", "mode", "direction", "start", "minutes", "count", "gender", "helmet", "observer", "weather", "tally_version"];

const two = (number) => String(number).padStart(2, "0");
export const dateOf = (time) => `${time.getFullYear()}-${two(time.getMonth() + 1)}-${two(time.getDate())}`;
export const stampOf = (time) => `${dateOf(time)} ${two(time.getHours())}:${two(time.getMinutes())}`;
export const clockOf = (time) => new Date(time).toLocaleTimeString("en-US", { hour: "numeric", minute: "2-digit" }).toLowerCase();

/** The parts of each quarter hour that were counted, in whole minutes, each with its taps. */
export function periods(count) {
  const parts = [];
  for (const [from, until] of count.spans) {
    const taps = count.taps.filter((tap) => from <= tap.at && tap.at <= until), last = parts.at(-1);
    let start = Math.max(Math.round(from / MINUTE), last ? last.start + last.minutes : 0);
    const end = Math.max(Math.round(until / MINUTE), taps.length && !last ? start + 1 : 0), first = parts.length;
    while (start < end) {
      const minutes = Math.min(QUARTER - (start % QUARTER), end - start);
      parts.push({ start, minutes, taps: [] });
      start += minutes;
    }
    // A tap in the odd seconds at either end goes with the nearest minute that is counted.
    for (const tap of taps) (parts.slice(first).find((part) => tap.at / MINUTE < part.start + part.minutes) ?? parts.at(-1)).taps.push(tap);
  }
  return parts;
}

export const named = (number, mode) => `${number} ${number === 1 ? ONE[mode] : NAMES[mode]}`;
export const people = (taps, mode) => taps.filter((tap) => tap.mode === mode).length;

/** The counts table. Every mode and direction has a row for every period, so that nobody passing is a zero. */
export function asCsv(count) {
  const rows = [COLUMNS];
  for (const { start, minutes, taps } of periods(count)) {
    for (const mode of count.modes) for (const way of WAYS[count.ways]) {
      const kinds = new Map();
      for (const tap of taps.filter((tap) => tap.mode === mode && tap.way === way)) {
        const kind = `${tap.gender ?? ""},${tap.helmet ?? ""}`;
        kinds.set(kind, (kinds.get(kind) ?? 0) + 1);
      }
      for (const [kind, passed] of kinds.size ? kinds : [[",", 0]]) {
        rows.push([count.site, mode, way, stampOf(new Date(start * MINUTE)), minutes, passed, ...kind.split(","), count.observer, count.weather, count.version]);
      }
    }
  }
  // A spreadsheet would run what begins like a formula. Screenline takes the apostrophe off again.
  const cell = (value) => `"${String(value).replace(/^('*[=+\-@\t\r])/, "'$1").replaceAll('"', '""')}"`;
  return rows.map((row) => row.map(cell).join(",")).join("\n") + "\n";
}

export function doubts(count) {
  const parts = periods(count), counted = parts.reduce((sum, part) => sum + part.minutes, 0), found = [];
  if (counted < count.minutes - 2) found.push(`You counted for ${counted} of the ${count.minutes} minutes. The rest is recorded as not counted.`);
  for (const mode of count.modes) {
    const each = parts.map((part) => people(part.taps, mode)), [most, next = 0] = [...each].sort((a, b) => b - a);
    if (!most) found.push(`You saw no ${NAMES[mode]} at all. That is recorded as zero.`);
    if (each.length > 3 && most > 4 * next + 10) {
      found.push(`The ${most} ${NAMES[mode]} from ${clockOf(parts[each.indexOf(most)].start * MINUTE)} are far above the rest. If no group passed, tell the organiser.`);
    }
  }
  return found;
}

/** The count over the usual share of an average day that its minutes stand for. Null where that would be a wild guess. */
export function averageDay(count, mode, profile) {
  const parts = periods(count);
  let share = 0;
  for (const part of profile ? parts : []) {
    const time = new Date(part.start * MINUTE), month = time.getMonth(), weekday = (time.getDay() + 6) % 7;
    if (profile.holidays.includes(dateOf(time)) || time.getHours() < 6 || time.getHours() > 20) return null;
    share += (profile.days[month][weekday] * profile.hours[month][profile.days_off[weekday]][time.getHours()] * part.minutes) / 60;
  }
  const passed = people(count.taps, mode), minutes = parts.reduce((sum, part) => sum + part.minutes, 0);
  if (!share || minutes < 60 || passed < 5) return null;
  return [1, ...profile.reach].map((times) => Number(((times * passed) / share).toPrecision(2)).toLocaleString("en-US"));
}
