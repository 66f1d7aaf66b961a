// A map of sites. `data` is from `web_page.map_data`, and `pick` is called with the id of a site that is clicked.
// A slide gives the `size` of its symbols, and keeps the arrow keys for itself.
function drawMap(holder, data, pick, size) {
  const map = L.map(holder, { zoomSnap: 0.25, scrollWheelZoom: false, keyboard: !size, dragging: !L.Browser.mobile, preferCanvas: true, zoomAnimation: false });
  size ??= Math.min(1, holder.offsetWidth / 600);
  const text = (words, tag = "span") => Object.assign(document.createElement(tag), { textContent: words });
  const name = (words, at, reach, kind = "") => {
    const label = text(words);
    label.dataset.reach = reach;
    label.style.visibility = "hidden";
    L.marker(at, { icon: L.divIcon({ html: label, className: `name ${kind}`, iconSize: [0, 0] }), interactive: false, keyboard: false }).addTo(map);
  };
  const fit = () => map.invalidateSize().fitBounds(data.sites.map((site) => site.at), { paddingTopLeft: [44 + 26 * size, 34 * size], paddingBottomRight: [34 * size, 34 * size], maxZoom: 17, animate: false });
  fit();
  map.attributionControl.setPrefix(false);
  if (data.tiles) L.tileLayer(data.tiles, { attribution: text(data.credit).innerHTML, opacity: 0.6, maxZoom: 19, referrerPolicy: "origin" }).addTo(map);
  map.createPane("backdrop").style.zIndex = 350;
  L.polyline(data.streets, { color: "#7c8591", weight: size, opacity: 0.6, interactive: false, pane: "backdrop", attribution: text(data.streets_credit).innerHTML }).addTo(map);
  L.control.scale().addTo(map);
  data.sites.forEach((site, rank) => {
    const circle = L.circleMarker(site.at, { radius: size * site.radius, color: "#fff", weight: 1.5, fillColor: data.colour, fillOpacity: 0.85 });
    Object.assign(circle, { feature: site }).bindTooltip(text(`${site.name}: ${site.figure} a day`, "div")).on("click", () => pick(site.id)).addTo(map);
    if (rank < 40) name(site.name.length > 30 ? `${site.name.slice(0, 29)}…` : site.name, site.at, size * site.radius + 3);
  });
  for (const town of data.towns) name(town.name, town.at, 2, "town");
  arrange(map);
  new ResizeObserver(() => holder.offsetWidth && fit()).observe(holder);
  return map;
}
