/** A learner's episodes, a page at a time. */
/** @import { Episode } from "./api.js" */

import { getEpisodes } from "./api.js";
import { html, show } from "./dom.js";
import { number } from "./format.js";
import { alarm, badge, card, empty, table } from "./widgets.js";

const STATUSES = ["open", "completed", "expired", "skipped", "imported"];
const PAGE_SIZE = 10;

/** It reads only when asked, because a page costs the server more than a status does. @param {string} learner */
export function episodesCard(learner) {
  const status = html(
    "select",
    { "aria-label": "Status" },
    html("option", { value: "" }, "Any status"),
    ...STATUSES.map((name) => html("option", {}, name)),
  );
  const newest = html("button", { type: "button" }, "Newest");
  const older = html("button", { type: "button", disabled: "" }, "Older");
  const list = html("div");
  let next = "";
  let asked = 0;

  /** @param {string} cursor */
  async function load(cursor) {
    const request = ++asked;
    try {
      const page = await getEpisodes(learner, { status: status.value, limit: String(PAGE_SIZE), cursor });
      if (request === asked) {
        next = page.next ?? "";
        older.disabled = page.next === null;
        show(list, page.episodes.length > 0 ? episodeTable(page.episodes) : empty("No episode matches."));
      }
    } catch (problem) {
      show(list, alarm(problem));
    }
  }

  status.addEventListener("change", () => void load(""));
  newest.addEventListener("click", () => void load(""));
  older.addEventListener("click", () => void load(next));
  void load("");
  return card("Episodes", "Newest first.", html("div", { class: "pager" }, status, newest, older), list);
}

/** @param {Episode[]} episodes */
function episodeTable(episodes) {
  return table("Episodes", ["Id", "Status", "Started", "Actions", "Return", "Context"], episodes.map((episode) => [
    episode.id,
    badge(episode.status, episode.status === "open" ? "busy" : ""),
    new Date(episode.startedAt).toLocaleString(),
    episode.steps.map((step) => step.action).join(", "),
    number(episode.return),
    JSON.stringify(episode.context),
  ]));
}
