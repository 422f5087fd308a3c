/** Signs in, then keeps the page that the address names up to date. */
/** @import { Identity, Tenant } from "./api.js" */

import { ApiError, getIdentity, getTenant, session } from "./api.js";
import { html, show } from "./dom.js";
import { jobPage } from "./job.js";
import { learnerPage } from "./learner.js";
import { navigation, overviewPage } from "./overview.js";
import { signInPage } from "./sign-in.js";
import { alarm, brand } from "./widgets.js";

/** @typedef {{ title: string, element: HTMLElement, update: (tenant: Tenant) => void | Promise<void> }} Page */

const REFRESH_MS = 3000;

/** Ends the timer and the listeners of the last sign-in. */
let signedIn = new AbortController();

/** @param {string} [problem] */
function signOut(problem) {
  signedIn.abort();
  session.end();
  document.title = "Sign in · Lolipop";
  document.body.replaceChildren(signInPage(signIn, problem));
  document.querySelector("input")?.focus();
}

/** @param {string} key */
async function signIn(key) {
  session.begin(key);
  try {
    run(await getIdentity());
  } catch (error) {
    const reasons = new Map([
      [401, "That key isn't known here. It may be mistyped or revoked."],
      [403, "That is not a tenant's key. Make one with “lolipop keys create”."],
    ]);
    signOut(error instanceof ApiError ? (reasons.get(error.status) ?? error.message) : String(error));
  }
}

/** @returns {Page} */
function pageInAddress() {
  const [, kind, name = ""] = location.hash.split("/");
  return kind === "learners" ? learnerPage(name) : kind === "jobs" ? jobPage(name) : overviewPage();
}

/** @param {Identity} identity */
function account({ tenant, role }) {
  const button = html("button", { type: "button", class: "quiet" }, "Sign out");
  button.addEventListener("click", () => signOut());
  return html("div", { class: "account" }, html("p", {}, html("strong", {}, tenant), html("span", {}, `${role} key`)), button);
}

/** @param {Identity} identity */
function run(identity) {
  signedIn.abort();
  signedIn = new AbortController();
  const { signal } = signedIn;
  const [nav, notice, content] = [html("nav", { "aria-label": "Learners and jobs" }), html("div"), html("div")];
  const main = html("main", { tabindex: -1 }, notice, content);
  const side = html("header", { class: "side" }, html("a", { href: "#/" }, brand()), nav, account(identity));
  document.body.replaceChildren(html("div", { class: "shell" }, side, main));

  let page = pageInAddress();
  let timer = 0;

  async function refresh() {
    try {
      const tenant = await getTenant();
      show(nav, ...navigation(tenant));
      await page.update(tenant);
      show(notice);
    } catch (error) {
      if (error instanceof ApiError && error.status === 401 && !signal.aborted) {
        signOut("The key no longer works. It may have been revoked.");
      }

      show(notice, alarm(error));
    }

    clearTimeout(timer);
    timer = setTimeout(refreshIfWatched, REFRESH_MS);
  }

  function refreshIfWatched() {
    if (!signal.aborted && !document.hidden) {
      refresh();
    }
  }

  function open() {
    document.title = `${page.title} · Lolipop`;
    content.replaceChildren(page.element);
    refresh();
  }

  document.addEventListener("visibilitychange", refreshIfWatched, { signal });
  addEventListener("hashchange", () => {
    page = pageInAddress();
    open();
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, { signal });
  open();
}

/** A link may carry a key after its "#", which browsers never send. It is taken out of the address and the history at once. */
function keyInAddress() {
  const [route = "", key] = location.hash.split("?key=");
  if (key) {
    history.replaceState(null, "", route);
  }

  return key;
}

const key = keyInAddress() ?? session.key();
if (key) {
  signIn(key);
} else {
  signOut();
}
