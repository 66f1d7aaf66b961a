// What is kept on the phone, and how it leaves.
import { asCsv, stampOf } from "./count.js";

const PREFIX = `screenline ${location.pathname.replace(/index\.html$/, "")} `;
const RETRY_SECONDS = 20;

export const recall = (name) => JSON.parse(localStorage.getItem(PREFIX + name));
export const keep = (name, value) => localStorage.setItem(PREFIX + name, JSON.stringify(value));
export const forget = (name) => localStorage.removeItem(PREFIX + name);
export const allCounts = () =>
  Object.keys(localStorage).filter((key) => key.startsWith(`${PREFIX}count `)).map((key) => JSON.parse(localStorage[key])).sort((a, b) => b.begins - a.begins);

/** The time by a clock that runs on from the last tap, should the phone's be set back during a count. */
export function now() {
  const behind = Math.max(recall("behind") ?? 0, (recall("changed") ?? 0) - Date.now());
  if (behind !== recall("behind")) keep("behind", behind);
  return Date.now() + behind;
}

/** The organiser's sites and choices: fresh if there is signal, and else as last seen. `error` if the link is refused. */
export async function program(token) {
  try {
    const answer = await fetch(`program.json${token ? `?project=${encodeURIComponent(token)}` : ""}`, { signal: AbortSignal.timeout(4000) });
    const told = await answer.json();
    if (answer.status === 404 && told.error) return { sites: [], profiles: {}, error: told.error };
    if (answer.ok && told.sites) keep(`program ${token}`, told);
  } catch { /* no signal */ }
  return recall(`program ${token}`) ?? { sites: [], profiles: {} };
}

export const fileName = (count) => `${count.name.replace(/[^\p{L}\p{N}]+/gu, " ").trim()} ${stampOf(new Date(count.begins)).replace(":", "")}.csv`;

let isSending = false;

/** The project knows each count by its version, so sending one twice does no harm. */
async function sendWaiting(changed) {
  if (isSending) return;
  isSending = true;
  for (const count of allCounts().filter((count) => count.state === "waiting")) {
    try {
      const answer = await fetch(count.sendTo, { method: "POST", body: JSON.stringify({ name: fileName(count), content: asCsv(count) }), signal: AbortSignal.timeout(60_000) });
      // A page that a hotel's network puts in the way is no answer.
      const { version, error, meaning, questions } = await answer.json(), held = recall(`count ${count.id}`);
      if (held?.version === count.version && (version === count.version || error)) {
        keep(`count ${count.id}`, { ...held, state: error ? "refused" : "sent", error, meaning, questions });
      }
    } catch { /* it is tried again */ }
  }
  isSending = false;
  changed();
}

export function keepSending(changed) {
  const send = () => sendWaiting(changed);
  addEventListener("online", send);
  setInterval(send, 1000 * RETRY_SECONDS);
  send();
  return send;
}

export async function share(count) {
  const file = new File(["\ufeff", asCsv(count)], fileName(count), { type: "text/csv" });
  if (navigator.canShare?.({ files: [file] })) return navigator.share({ files: [file] }).catch(() => {});
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: file.name }).click();
}
