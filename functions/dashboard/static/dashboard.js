// Every page works without this script. It only makes them quicker and more local.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

// Dialogs and menus

on("click", "[commandfor]", (button, event) => {
  event.preventDefault(); // some browsers know these commands, and some do not
  const dialog = document.getElementById(button.getAttribute("commandfor"));
  button.getAttribute("command") === "close" ? dialog.close() : dialog.showModal();
});

const OPEN_MENUS = ".switcher[open], .row-menu > [open]";

function closeMenus(except) {
  for (const menu of all(OPEN_MENUS)) menu.open = menu.closest(".switcher, .row-menu").contains(except);
}

function leaveMenu() {
  document.querySelector(OPEN_MENUS)?.querySelector("summary").focus();
  closeMenus(null);
}

document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("close", leaveMenu, true); // of a dialog that a row's menu opened
document.addEventListener("keydown", (event) => event.key === "Escape" && !event.target.closest("dialog") && leaveMenu());

on("keydown", ".switcher, .row-menu", (menu, event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || event.target.closest("dialog")) return;
  event.preventDefault();
  const stops = all("summary, .menu :is(input, a), .items > .button", menu);
  stops[stops.indexOf(event.target) + step]?.focus();
});

on("click", "[data-expand]", (button) => {
  button.setAttribute("aria-expanded", document.getElementById(button.dataset.expand).classList.toggle("expanded"));
});

// Forms

on("submit", "form[method=post]", (form, event) => {
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  if (form.elements.utc_offset) form.elements.utc_offset.value = utcOffsetAt(form.elements.expires_at.value);
  setTimeout(() => (form.ariaBusy = null), 5000); // the person may have stopped the request
});

const FALLBACK_SUFFIX = Math.random().toString(36).slice(2, 6);

function slugOf(name) {
  const words = name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/[a-z0-9]+/g) ?? [];
  // A name in another script has no such letters.
  return words.join("-").slice(0, 64) || (name.trim() && `project-${FALLBACK_SUFFIX}`);
}

on("input", "input", (input) => {
  delete input.dataset.slugOf; // typed by hand, so it no longer follows the name
  const slug = input.form?.querySelector(`[data-slug-of="${input.name}"]`);
  if (slug) slug.value = slugOf(input.value);
});

function unfold(field) {
  field?.closest("details")?.setAttribute("open", "");
  return field;
}

document.addEventListener("invalid", (event) => unfold(event.target), true);

on("change", "[data-select-all]", (box) => {
  for (const each of all("td.select > input")) each.checked = box.checked;
});

on("click", "[data-copy]", async (button) => {
  const source = document.getElementById(button.dataset.copy);
  try {
    await navigator.clipboard.writeText(source.textContent);
    button.textContent = "Copied";
  } catch {
    // There is no clipboard on plain http, or without permission.
    getSelection().selectAllChildren(source);
    button.textContent = "Selected";
  }
});

// A button beside a field's label, which switches the field between two states.
function addToggle(field, texts, apply) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "reveal", textContent: texts[0] });
  button.addEventListener("click", () => {
    const isOn = button.textContent === texts[0];
    button.textContent = texts[Number(isOn)];
    apply(isOn);
  });
  field.after(button);
}

function offerToShow(password) {
  addToggle(password, ["Show", "Hide"], (isShown) => (password.type = isShown ? "text" : "password"));
  password.form.addEventListener("submit", () => (password.type = "password")); // or the browser would keep it as text
}

// A phone shows its number pad, which has no letters for a recovery code.
function offerNumberPad(code) {
  const setUp = (isRecovery) => Object.assign(code, isRecovery ? { inputMode: "text", placeholder: "" } : { inputMode: "numeric", placeholder: "000000" });
  addToggle(code, ["Use a recovery code", "Use your app"], (isRecovery) => setUp(isRecovery).focus());
  setUp(false);
}

// Searching as one types

const SECRET = /^(\s*[a-z0-9]+_(?:test|live)_(?:sk_)?[a-z0-9]{6})[a-z0-9]{20,}\s*$|…\s*$/i;
const searches = new WeakMap();

async function search(form, signal) {
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  const url = new URL(form.dataset.source ?? location.pathname, location);
  query.forEach((value, name) => url.searchParams.set(name, value));
  const answer = await fetch(url, { signal });
  const results = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById(form.dataset.live);
  if (!results) return form.submit(); // which shows what went wrong
  document.getElementById(form.dataset.live).replaceChildren(...results.children);
  localizeTimes(document.getElementById(form.dataset.live));
  if (!form.dataset.source) history.replaceState(null, "", url);
}

on("input", "form[data-live]", (form, { target }) => {
  // A whole key that is pasted is cut to its prefix, so that its secret gets into no address or log.
  if (target.name === "q" && SECRET.test(target.value)) target.value = target.value.replace(SECRET, "$1");
  searches.get(form)?.abort();
  const { signal } = searches.set(form, new AbortController()).get(form);
  setTimeout(() => signal.aborted || search(form, signal).catch(() => {}), 200);
});

on("click", "#project-switcher > summary", (summary) => {
  setTimeout(() => summary.parentElement.querySelector("input").focus());
});

// The first request of a new key

async function watch(sign, triesLeft = 300) {
  const answer = document.hidden ? null : await fetch(sign.dataset.waitFor, { redirect: "manual" }).catch(() => null);
  if (answer?.status === 200) {
    sign.classList.add("arrived");
    sign.replaceChildren(sign.querySelector("template").content);
    for (const cell of all(`[data-last-use-of="${sign.dataset.key}"]`)) cell.textContent = "Just now";
  } else if (triesLeft && sign.isConnected) {
    setTimeout(watch, 2000, sign, answer ? triesLeft - 1 : triesLeft);
  } else {
    sign.querySelector("h2").textContent = "No request yet. Reload this page to keep waiting.";
  }
}

// Times

const TIME_STYLES = { date: { dateStyle: "medium" }, full: { dateStyle: "medium", timeStyle: "short" } };

function utcOffsetAt(day) {
  const behind = new Date(`${day}T23:59:59`).getTimezoneOffset() || 0;
  const [hours, minutes] = [Math.trunc(behind / 60), behind % 60].map((part) => `${Math.abs(part)}`.padStart(2, "0"));
  return `${behind > 0 ? "-" : "+"}${hours}:${minutes}`;
}

function localizeTimes(root) {
  for (const time of all("time[data-style]", root)) {
    const moment = new Date(time.dateTime);
    const style = TIME_STYLES[time.dataset.style];
    time.title = moment.toLocaleString(undefined, { dateStyle: "full", timeStyle: "long" });
    if (style) time.textContent = moment.toLocaleString(undefined, style);
  }
}

// On arrival

// The back button may restore a page from memory, and a secret is shown only once.
addEventListener("pagehide", () => all("[data-shown-once]").forEach((each) => each.remove()));

// A short address such as /dashboard/members gains its org, so that a reload stays there.
const canonical = document.querySelector("link[rel=canonical]");
if (canonical) history.replaceState(null, "", canonical.href + location.hash);

for (const dialog of all("dialog[open]")) {
  dialog.close();
  dialog.showModal();
}
for (const slug of all("[data-slug-of]")) if (slug.value) delete slug.dataset.slugOf;
unfold(document.querySelector("[aria-invalid]"))?.focus();
all("input[type=password]").forEach(offerToShow);
all("[data-or-recovery]").forEach(offerNumberPad);
localizeTimes(document);
for (const sign of all("[data-wait-for]")) watch(sign);
