import { html } from "./dom.js";
import { alarm, brand } from "./widgets.js";

/** @param {(key: string) => void} signIn @param {string} [problem] */
export function signInPage(signIn, problem) {
  const key = html("input", { type: "password", name: "key", required: "", autocomplete: "off", spellcheck: "false" });
  const form = html(
    "form",
    { class: "card" },
    brand(),
    html("h1", {}, "Sign in"),
    html("p", { class: "hint" }, "A reader key is enough. It stays in this tab, and goes only to this server."),
    html("label", {}, "Tenant key", key),
    problem !== undefined && alarm(problem),
    html("button", {}, "Sign in"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    signIn(key.value.trim());
  });
  return html("main", { class: "sign-in" }, form);
}
