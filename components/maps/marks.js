// Draws the sites of `site_map.marks`. Their names are escaped already.
function drawMarks(map, { styles, sites }) {
  const features = sites.map(([site, at, radius, pattern, name, volume]) => ({
    type: "Feature", geometry: { type: "Point", coordinates: at }, properties: { site }, radius, pattern, name, volume,
  }));
  L.geoJson(features, {
    pointToLayer: ({ radius, pattern, name, volume }, at) =>
      L.circleMarker(at, { ...styles[pattern], radius }).bindTooltip(`<b>${name}</b><br>${volume} a day<br>Pattern: ${pattern}`),
  }).addTo(map);

  // Another year's figures are another map, which opens where the user had moved the last.
  const views = (parent.screenlineViews ??= {}), whole = `${parent.location.pathname} ${map.getBounds().toBBoxString()}`;
  if (views[whole]) map.setView(...views[whole], { animate: false });
  map.on("moveend", () => (views[whole] = [[map.getCenter().lat, map.getCenter().lng], map.getZoom()]));
}
