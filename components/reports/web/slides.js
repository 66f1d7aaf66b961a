// The meeting view. All the slides are here already, so a clicker never waits for the server.
const STEPS = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity, End: Infinity };

export default function ({ data, parentElement }) {
  const deck = parentElement.querySelector(".deck"), address = new URL(location);
  if (deck.html !== data.html) deck.innerHTML = deck.html = data.html;
  const slides = [...deck.querySelectorAll(".slide")], [back, next] = deck.querySelectorAll("[data-step]");
  const find = (name, site, mode) => {
    const named = slides.filter(({ dataset }) => dataset.name === name), there = named.filter(({ dataset }) => dataset.site === site);
    const choices = there.length ? there : named;
    return slides.indexOf(choices.find(({ dataset }) => dataset.mode === mode) ?? choices[0]);
  };

  function show(wanted) {
    const at = Math.max(0, Math.min(wanted, slides.length - 1)), slide = slides[at], { name, site, mode } = slide.dataset;
    for (const other of slides) other.hidden = other !== slide;
    deck.at = [name, site, mode];
    deck.querySelector(".place").textContent = `${at + 1} of ${slides.length}`;
    [back.disabled, next.disabled] = [at === 0, at === slides.length - 1];
    const holder = slide.querySelector(".map:empty");
    if (holder) {
      holder.classList.toggle("dark", getComputedStyle(deck).colorScheme === "dark");
      drawMap(holder, data.maps[holder.dataset.map], (id) => find("site", id, mode) >= 0 && show(find("site", id, mode)), Math.min(innerHeight / 620, innerWidth / 620));
    }
    for (const [key, value] of Object.entries({ screen: name, site, mode })) if (value) address.searchParams.set(key, value);
    history.replaceState(history.state, "", address);
  }

  const step = (by) => show(find(...deck.at) + by);
  const fullScreen = () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen());

  function press(event) {
    const { key, target } = event, isInMenu = target.closest?.("[aria-expanded=true], [role=dialog], .behind");
    if (event.altKey || event.ctrlKey || event.metaKey || (isInMenu && !key.startsWith("Page"))) return;
    // A clicker's own button for starting a show sends F5.
    if (key in STEPS) step(key === " " && event.shiftKey ? -1 : STEPS[key]);
    else if (key === "F5" || (key === "f" && !target.matches("input"))) fullScreen();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  for (const button of [back, next]) button.onclick = () => step(Number(button.dataset.step));
  deck.querySelector(".to-table").onclick = ({ target }) => (target.ariaPressed = deck.classList.toggle("has-table"));
  deck.querySelector(".to-full-screen").onclick = fullScreen;
  // A new year keeps the slide. Picking a site goes to it.
  show(find(...(deck.turn === data.turn ? deck.at : data.start)));
  deck.turn = data.turn;
  removeEventListener("keydown", deck.press, true);
  addEventListener("keydown", (deck.press = press), true);
  return () => removeEventListener("keydown", press, true);
}
