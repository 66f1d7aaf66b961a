// Draws the sites of `site_map.marks`. Their names are escaped already.
function drawMarks(map, { styles, sites }) {
  const features = sites.map(([site, at, radius, pattern, name, volume]) => ({
    type: "Feature", geometry: { type: "Point", coordinates: at }, properties: { site }, radius, pattern, name, volume,
  }));
  L.geoJson(features, {
    pointToLayer: ({ radius, pattern, name, volume }, at) =>
      L.circleMarker(at, { ...styles[pattern], radius }).bindTooltip(`<b>${name}</b><br>${volume} a day<br>Pattern: ${pattern}`),
  }).addTo(map);
}
