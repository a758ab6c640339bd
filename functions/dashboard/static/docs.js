// The reference reads the same without this script. It adds "Try it".
"use strict";

{
  const filled = (form, where) =>
    [...form.querySelectorAll(`[data-${where}]`)]
      .flatMap((input) => ("list" in input.dataset ? input.value.split(" ") : [input.value]).map((value) => [input.dataset[where], value.trim()]))
      .filter(([, value]) => value);

  const readable = (text) => {
    try {
      return JSON.stringify(JSON.parse(text), null, 2);
    } catch {
      return text || "No body";
    }
  };

  const send = (form) => {
    const ids = Object.fromEntries(filled(form, "path"));
    const url = new URL(location.origin + form.dataset.path.replace(/{(\w+)}/g, (_, name) => encodeURIComponent(ids[name])));
    url.search = new URLSearchParams(filled(form, "query"));
    const headers = new Headers(filled(form, "header"));
    for (const [, credential] of filled(form, "credential")) headers.set("Authorization", `Bearer ${credential}`);
    const body = form.querySelector("textarea")?.value.trim() || undefined;
    if (body) headers.set("Content-Type", "application/json");
    return fetch(url, { method: form.dataset.method, headers, body, credentials: "omit" });
  };

  for (const form of document.querySelectorAll(".ref-try form")) {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (form.ariaBusy) return;
      const [status, output] = form.querySelectorAll(".ref-code > *");
      [form.ariaBusy, status.parentElement.hidden, status.textContent, output.textContent] = ["true", false, "Sending…", ""];
      try {
        const response = await send(form);
        [status.textContent, output.textContent] = [`Response · ${response.status}`, readable(await response.text())];
      } catch (error) {
        [status.textContent, output.textContent] = ["The request failed", error.message];
      }
      form.ariaBusy = null;
    });
  }

  // A credential is typed once a page, and is stored nowhere.
  const credentials = document.querySelectorAll("[data-credential]");
  const setCredential = (value) => credentials.forEach((input) => input.value === value || (input.value = value));
  for (const input of credentials) input.addEventListener("input", () => setCredential(input.value));
  addEventListener("pagehide", () => setCredential(""));

  for (const each of document.querySelectorAll("[data-needs-script]")) each.hidden = false;

  // Links such as /docs#/keys/mint_key are from when the reference was one page.
  const linked = location.hash.match(/^#\/\w+\/(\w+)$/)?.[1];
  const section = linked && document.querySelector(`[data-operations~="${linked}"]`);
  if (section) location.replace(`${section.href}#${linked}`);
  else if (linked && location.pathname === "/docs") location.replace(`/docs/operator${location.hash}`);
}
