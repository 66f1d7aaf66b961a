// Keeps the page's own files, so that it opens without signal. Newer ones are fetched for the next time.
const FILES = ["./", "style.css", "page.js", "phone.js", "count.js"].map((file) => new URL(file, location).href);
const opened = () => caches.open(`tap-counter ${registration.scope}`);
const renew = async () => (await opened()).addAll(FILES.map((file) => new Request(file, { cache: "no-cache" })));

addEventListener("install", (event) => event.waitUntil(renew().then(() => skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  const file = event.request.url.replace(/(index\.html)?([?#].*)?$/, "");
  if (!FILES.includes(file)) return;
  event.respondWith(opened().then(async (cache) => (await cache.match(file)) ?? fetch(event.request)));
  if (file === FILES[0]) event.waitUntil(renew().catch(() => {}));
});
