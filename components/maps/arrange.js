// Keeps a Leaflet map readable as it moves: names find room or give way, and sites on one spot fan out.
function arrange(map) {
  const APART = 9, MOST_FANNED = 1500, box = map.getContainer();
  const touches = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

  function fanOut() {
    const taken = new Set(), circles = [];
    map.eachLayer((layer) => layer.feature && layer.getRadius && circles.push(layer));
    for (const circle of circles.length > MOST_FANNED ? [] : circles) {
      const home = map.project((circle.home ??= circle.getLatLng()));
      const cell = (at, x = 0, y = 0) => `${Math.round(at.x / (APART / 2)) + x} ${Math.round(at.y / (APART / 2)) + y}`;
      let at = home;
      for (let n = 1; n < 30 && taken.has(cell(at)); n++) at = home.add(L.point(Math.cos(2.4 * n), Math.sin(2.4 * n)).multiplyBy(APART * (0.5 + Math.sqrt(n))));
      for (const x of [-1, 0, 1]) for (const y of [-1, 0, 1]) taken.add(cell(at, x, y));
      circle.setLatLng(at === home ? circle.home : map.unproject(at));
    }
    return circles.slice(0, 200).map((circle) => {
      const { x, y } = map.latLngToContainerPoint(circle.getLatLng()), { left, top } = box.getBoundingClientRect(), reach = 0.8 * circle.getRadius();
      return { left: left + x - reach, right: left + x + reach, top: top + y - reach, bottom: top + y + reach };
    });
  }

  function layOut() {
    const edge = box.getBoundingClientRect(), taken = [...fanOut(), ...[...box.querySelectorAll(".leaflet-control")].map((control) => control.getBoundingClientRect())];
    const chosen = box.querySelector(".chosen span");
    for (const name of [".chosen", ".name:not(.chosen, .town)", ".town"].flatMap((kind) => [...box.querySelectorAll(`${kind} span`)])) {
      const reach = Number(name.dataset.reach), { offsetWidth: width, offsetHeight: height } = name;
      const places = [[reach, -height / 2], [-reach - width, -height / 2], [-width / 2, -reach - height], [-width / 2, reach]];
      const isTwice = chosen && name !== chosen && name.parentNode.style.transform === chosen.parentNode.style.transform && name.textContent === chosen.textContent;
      const fits = !isTwice && places.some(([x, y]) => {
        Object.assign(name.style, { left: `${x}px`, top: `${y}px` });
        const at = name.getBoundingClientRect();
        const isInside = at.left >= edge.left && at.right <= edge.right && at.top >= edge.top && at.bottom <= edge.bottom;
        return isInside && (name === chosen || !taken.some((other) => touches(at, other))) && taken.push(at);
      });
      name.style.visibility = fits ? "" : "hidden";
    }
  }

  let waiting;
  map.on("moveend resize layeradd", () => (clearTimeout(waiting), (waiting = setTimeout(layOut, 30))));
  map.eachLayer((layer) => layer.on("tileload", () => box.classList.add("has-tiles")));
  map.fire("moveend");
}
