// What Streamlit leaves undone in the browser: the box being typed in, a grid's last edit, and starting a download.
(() => {
  if (window.screenlineTyping) return;
  window.screenlineTyping = true;

  const BOXES = ".stTextInput input, .stNumberInput input, .stTextArea textarea";
  const DRAFT = "screenline-draft";
  const SENT_MS = 2000;
  // A grid waits a moment before it sends an edit.
  const GRID_MS = 400;
  const PAUSE_MS = 1500;

  const placeOf = (box) =>
    [location.pathname, new URLSearchParams(location.search).get("project"), box.ariaLabel].join(" ");

  // Streamlit sends a box only when it is left, so until then its text is kept here, for a refresh to bring back.
  let draft = JSON.parse(sessionStorage.getItem(DRAFT));
  let draftBox = null;
  let valueAtFocus = "";

  function keep(newDraft) {
    draft = newDraft;
    sessionStorage.setItem(DRAFT, JSON.stringify(draft));
  }

  function sent(box) {
    if (!draft || box !== draftBox || !box.isConnected) return;
    const text = JSON.stringify(draft);
    [draft, valueAtFocus] = [null, box.value];
    setTimeout(() => sessionStorage.getItem(DRAFT) === text && sessionStorage.removeItem(DRAFT), SENT_MS);
  }

  function restore() {
    if (!draft || draftBox?.isConnected) return;
    const box = [...document.querySelectorAll(BOXES)].find((own) => placeOf(own) === draft.place && own.offsetParent);
    if (!box) return;
    const { text, before } = draft;
    const isParagraphs = box.tagName === "TEXTAREA";
    const theirs = isParagraphs && box.value !== before ? box.value : "";
    if (box.disabled || box.value === text || (text && theirs.includes(text))) return keep(null);
    box.focus();
    // React does not notice a plain assignment.
    Object.getOwnPropertyDescriptor(box.constructor.prototype, "value").set.call(box, `${theirs}\n\n${text}`.trimStart());
    box.dispatchEvent(new Event("input", { bubbles: true }));
    if (box.closest(".stTextInput")) return; // half a town's name must not be searched for
    setTimeout(() => {
      box.blur();
      box.focus();
    });
  }

  addEventListener("focusin", ({ target }) => (valueAtFocus = target.value));
  addEventListener("input", ({ target }) => {
    if (!target.matches(BOXES)) return;
    draftBox = target;
    keep({ place: placeOf(target), text: target.value, before: valueAtFocus });
  });
  addEventListener("focusout", ({ target }) => queueMicrotask(() => sent(target)));
  addEventListener("keydown", ({ target, key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (target.tagName === "INPUT" || ctrlKey || metaKey)) sent(target);
  }, true);

  // A button or a link that is pressed straight from a grid waits for the grid's edit.
  let gridEditedAt = -GRID_MS;
  for (const kind of ["pointerdown", "keydown", "paste"]) {
    addEventListener(kind, () => {
      if (document.activeElement?.closest(".stDataFrame, .gdg-clip-region")) gridEditedAt = performance.now();
    }, true);
  }
  addEventListener("click", (event) => {
    const pressed = event.target.closest?.(".stButton button, a[href]");
    // The second click of a double click would land on whatever took the button's place.
    if (event.detail > 1 && pressed?.matches("button") && !pressed.closest(".st-key-steps")) return event.stopPropagation();
    if (!event.isTrusted || !pressed || performance.now() - gridEditedAt >= GRID_MS) return;
    event.preventDefault();
    event.stopPropagation();
    setTimeout(() => pressed.click(), GRID_MS);
  }, true);

  // The page asks for two things by a hidden button, whose label is new each time.
  const pressedLabels = new Set();
  function press(kind) {
    for (const button of document.querySelectorAll(`[class*="st-key-${kind}"] button`)) {
      if (!button.textContent || pressedLabels.has(button.textContent)) continue;
      pressedLabels.add(button.textContent);
      button.click();
    }
  }

  // A grid that is out of date is drawn afresh once nobody is typing in it.
  setInterval(() => {
    if (performance.now() - gridEditedAt > PAUSE_MS && !document.querySelector(".gdg-clip-region")) press("at-a-pause");
  }, GRID_MS);

  const look = () => {
    restore();
    press("ready-file");
  };
  new MutationObserver(look).observe(document.body, { childList: true, characterData: true, subtree: true });
  look();
})();
